"""Boosted trees on a data frame, as the rivals of a learned kernel. Only scikit-learn's are always installed."""

import warnings
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingClassifier, HistGradientBoostingRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from gramless.arrays import Array
from gramless.learning.folds import NO_GROUPING, Grouping
from gramless.machine import thread_count

# It takes numbers and columns of the type "category", the target, whether that is a regression, and a seed.
# Those that are `installed` also take `grouping`, by which they hold rows out.
Fitter = Callable[..., Any]

# A common recipe for a better fit than the defaults give: small steps, and as many trees as held-out rows allow.
_LEARNING_RATE = 0.04
_COLUMN_SHARE, _ROW_SHARE = 0.7, 0.8
_STOPPING_SHARE = 0.15  # of the training rows
_MAX_TREES, _PATIENCE = 5000, 100
_MAX_CATEGORIES = 255  # of a column, that scikit-learn's trees take. The rarer ones become missing.


def fit_histogram(
    X: pd.DataFrame, y: Array, regression: bool, seed: int, grouping: Grouping = NO_GROUPING, **settings: Any
) -> Any:
    """Fit scikit-learn's trees at their defaults, without empty columns, which would stop them.

    It can only hold out random rows, so with grouping it does not stop early.
    """
    kind = HistGradientBoostingRegressor if regression else HistGradientBoostingClassifier
    filled = X.columns[X.notna().any()]
    commonest = {name: own.value_counts().index[:_MAX_CATEGORIES] for name, own in X.select_dtypes("category").items()}

    def prepared(table: pd.DataFrame) -> pd.DataFrame:
        common = {name: table[name].where(table[name].isin(kept)) for name, kept in commonest.items()}
        return table.assign(**common)[filled]

    settings = {"early_stopping": "auto" if _can_hold_out(y, regression) and not grouping else False} | settings
    trees = kind(random_state=seed, **settings)
    return make_pipeline(FunctionTransformer(prepared), trees).fit(X, y)


def fit_stopped_histogram(X: pd.DataFrame, y: Array, regression: bool, seed: int) -> Any:
    """Stop scikit-learn's trees early on some of the rows, and then refit them to all."""
    fit = partial(
        fit_histogram, X, y, regression, seed, NO_GROUPING, learning_rate=_LEARNING_RATE, max_features=_COLUMN_SHARE
    )
    trees = _PATIENCE
    if _can_hold_out(y, regression):
        stopping = {"validation_fraction": _STOPPING_SHARE, "n_iter_no_change": _PATIENCE}
        scores = fit(early_stopping=True, max_iter=_MAX_TREES, **stopping)[-1].validation_score_
        trees = max(int(scores.argmax()), 1)  # the first score is that of no tree
    return fit(early_stopping=False, max_iter=trees)


def _can_hold_out(y: Array, regression: bool) -> bool:
    return regression or np.unique(y, return_counts=True)[1].min() > 1


def fit_lightgbm(X: pd.DataFrame, y: Array, regression: bool, seed: int) -> Any:
    """Fit LightGBM at its defaults."""
    return _lightgbm(regression, seed).fit(X, y)


def fit_stopped_lightgbm(
    X: pd.DataFrame, y: Array, regression: bool, seed: int, grouping: Grouping = NO_GROUPING
) -> Any:
    """Stop LightGBM early on some of the rows, and then refit it to all. The rows must be in random order."""
    sampling = {"colsample_bytree": _COLUMN_SHARE, "subsample": _ROW_SHARE, "subsample_freq": 1}
    model = partial(_lightgbm, regression, seed, learning_rate=_LEARNING_RATE, **sampling)
    kept, held = grouping.split(y, regression, _STOPPING_SHARE)
    trees = _PATIENCE
    if held.any():
        callback = import_module("lightgbm").early_stopping(_PATIENCE, verbose=False)
        stopping = {"eval_set": [(X[held], y[held])], "callbacks": [callback]}
        with warnings.catch_warnings(action="ignore"):  # newer versions prefer another name for eval_set
            trees = model(n_estimators=_MAX_TREES).fit(X[kept], y[kept], **stopping).best_iteration_
    return model(n_estimators=trees).fit(X, y)


def _lightgbm(regression: bool, seed: int, **settings: Any) -> Any:
    lightgbm = import_module("lightgbm")
    kind = lightgbm.LGBMRegressor if regression else lightgbm.LGBMClassifier
    return kind(random_state=seed, n_jobs=thread_count(), verbose=-1, **settings)


def fit_catboost(
    X: pd.DataFrame, y: Array, regression: bool, seed: int, grouping: Grouping = NO_GROUPING, trees: int | None = None
) -> Any:
    """Fit CatBoost at its defaults, unless the number of trees is given. It holds no rows out."""
    catboost = import_module("catboost")
    kind = catboost.CatBoostRegressor if regression else catboost.CatBoostClassifier
    names = X.select_dtypes("category").columns.tolist()
    quietly = {"verbose": 0, "allow_writing_files": False}
    model = kind(iterations=trees, cat_features=names or None, random_seed=seed, thread_count=thread_count(), **quietly)
    coded = FunctionTransformer(lambda table: table.assign(**{name: table[name].cat.codes for name in names}))
    return make_pipeline(coded, model).fit(X, y)


def installed() -> dict[str, Fitter]:
    """Return the rivals that can be imported, by their names."""
    further = {"LightGBM": fit_stopped_lightgbm, "CatBoost": fit_catboost}
    return {"HistGradientBoosting": fit_histogram} | {
        name: fit for name, fit in further.items() if find_spec(name.lower())
    }
