"""Boosted trees on a data frame, as the rivals of a learned kernel. Only scikit-learn's are always installed."""

import warnings
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingClassifier, HistGradientBoostingRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from gramless.arrays import Array
from gramless.learning.folds import places_in_class
from gramless.machine import thread_count

# It takes numbers and columns of the type "category", the target, whether that is a regression, and a seed.
Fitter = Callable[[pd.DataFrame, Array, bool, int], Any]

_LIGHTGBM = {"learning_rate": 0.04, "colsample_bytree": 0.7, "subsample": 0.8, "subsample_freq": 1, "verbose": -1}
_STOPPING_SHARE = 0.15  # of the training rows
_MOST_TREES, _PATIENCE = 5000, 100


def fit_histogram(X: pd.DataFrame, y: Array, regression: bool, seed: int) -> Any:
    """At its defaults. A column without any value would stop it, and so would a class of one row on a large table."""
    kind = HistGradientBoostingRegressor if regression else HistGradientBoostingClassifier
    can_stop = regression or np.unique(y, return_counts=True)[1].min() > 1
    filled = X.columns[X.notna().any()]
    trees = kind(early_stopping="auto" if can_stop else False, random_state=seed)
    return make_pipeline(FunctionTransformer(lambda table: table[filled]), trees).fit(X, y)


def fit_lightgbm(X: pd.DataFrame, y: Array, regression: bool, seed: int) -> Any:
    """Stopped early on some of the rows, and then refitted to all. The rows must be in random order."""
    lightgbm = import_module("lightgbm")
    kind = lightgbm.LGBMRegressor if regression else lightgbm.LGBMClassifier
    settings = _LIGHTGBM | {"random_state": seed, "n_jobs": thread_count()}
    numbers, class_sizes = places_in_class(y, regression)
    held = numbers < np.floor(_STOPPING_SHARE * class_sizes)
    trees = _PATIENCE
    if held.any():
        stopping = {"eval_set": [(X[held], y[held])], "callbacks": [lightgbm.early_stopping(_PATIENCE, verbose=False)]}
        with warnings.catch_warnings(action="ignore"):  # newer versions prefer another name for eval_set
            trees = kind(n_estimators=_MOST_TREES, **settings).fit(X[~held], y[~held], **stopping).best_iteration_
    return kind(n_estimators=trees, **settings).fit(X, y)


def fit_catboost(X: pd.DataFrame, y: Array, regression: bool, seed: int) -> Any:
    """At its defaults."""
    catboost = import_module("catboost")
    kind = catboost.CatBoostRegressor if regression else catboost.CatBoostClassifier
    names = X.select_dtypes("category").columns.tolist()
    trees = kind(
        cat_features=names or None, random_seed=seed, thread_count=thread_count(), verbose=0, allow_writing_files=False
    )
    coded = FunctionTransformer(lambda table: table.assign(**{name: table[name].cat.codes for name in names}))
    return make_pipeline(coded, trees).fit(X, y)


def installed() -> dict[str, Fitter]:
    """By their names."""
    further = {"LightGBM": fit_lightgbm, "CatBoost": fit_catboost}
    return {"HistGradientBoosting": fit_histogram} | {
        name: fit for name, fit in further.items() if find_spec(name.lower())
    }
