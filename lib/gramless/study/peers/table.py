"""A model that takes a table as it is, with its categories and missing values: the learned kernel, or boosted trees."""

import warnings
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from gramless.arrays import Array
from gramless.estimators.learned.classifier import LearnedKernelClassifier
from gramless.estimators.learned.regressor import LearnedKernelRegressor
from gramless.learning.folds import NO_GROUPING, Grouping
from gramless.study.data.split import load_frame
from gramless.study.errors import NotRun
from gramless.study.methods import why_not_installed
from gramless.study.peers import boosting
from gramless.study.results import Outcome
from gramless.study.running.deadline import limited_fit
from gramless.study.running.fitting import Spec, metered

_WARM_UP_ROWS = 1500  # a fit to so many loads the compiled code that a larger one needs
_MIN_PROBABILITY = 1e-15
_FEW_TREES = 200  # a fifth of CatBoost's default. It raises its learning rate to match.


def fit_learned(
    X: pd.DataFrame, y: Array, regression: bool, seed: int, grouping: Grouping = NO_GROUPING, **settings: Any
) -> Any:
    """Fit the learned kernel, without its advice to the user."""
    model = (LearnedKernelRegressor if regression else LearnedKernelClassifier)(random_state=seed, **settings)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # advice for a user, on twins and outliers
        return model.fit(X, y, **grouping.as_arguments())


# Each with the optional package that it needs.
_MODELS: dict[str, tuple[boosting.Fitter, str | None]] = {
    "learned": (fit_learned, None),
    "histogram": (boosting.fit_histogram, None),
    "histogram-stopped": (boosting.fit_stopped_histogram, None),
    "lightgbm": (boosting.fit_lightgbm, "lightgbm"),
    "lightgbm-stopped": (boosting.fit_stopped_lightgbm, "lightgbm"),
    "catboost-short": (partial(boosting.fit_catboost, trees=_FEW_TREES), "catboost"),
    "catboost": (boosting.fit_catboost, "catboost"),
}


def run(spec: Spec) -> Outcome:
    """Time and score the model that the settings name."""
    fit, package = _MODELS[spec["settings"]["model"]]
    if reason := why_not_installed(package):
        raise NotRun(reason)
    if package:
        import_module(package)  # outside the time, and in the process that records the versions
    split = load_frame(spec["data"], spec["seed"])
    regression = not split.classes

    def stages() -> Iterator[dict[str, Any]]:
        if fit is fit_learned:
            warm_up(fit, split.X, split.y, regression)
        yield {}
        model, meter = metered(lambda: fit(split.X, split.y, regression, spec["seed"]))
        yield {"fit_seconds": meter.seconds, "peak_mb": meter.peak_mb, "stop": "converged"}
        (losses, score), meter = metered(lambda: losses_and_score(model, split.X_test, split.y_test, regression))
        if regression:
            yield {"rmse": np.sqrt(losses.mean()), "r2": 100 * score, "predict_seconds": meter.seconds}
        else:
            yield {"log_loss": losses.mean(), "accuracy": 100 * score, "predict_seconds": meter.seconds}
        if hasattr(model, "predict_interval"):
            lower, upper = model.predict_interval(split.X_test).T
            yield {"coverage": 100 * np.mean((lower <= split.y_test) & (split.y_test <= upper))}

    return Outcome([split.sizes() | limited_fit(spec["shared"]["time_limit"], stages)])


def warm_up(fit: boosting.Fitter, X: pd.DataFrame, y: Array, regression: bool) -> None:
    """Fit a few rows first, so that loading compiled code stays out of the time."""
    rows = np.unique(np.linspace(0, len(y) - 1, _WARM_UP_ROWS).astype(int))
    y = y[rows] if regression else np.minimum(y[rows], 2)  # three classes take the paths of any number
    if len(np.unique(y)) > 1:
        with warnings.catch_warnings(action="ignore"):
            fit(X.iloc[rows], y, regression, 0)


def losses_and_score(model: Any, X: pd.DataFrame, truth: Array, regression: bool) -> tuple[Array, float]:
    """Return each row's squared error and R2, or each row's log-loss and the accuracy.

    A class that the training rows lacked has the probability 0, which counts as a very small one.
    """
    if regression:
        losses = np.square(model.predict(X) - truth)
        return losses, 1 - losses.mean() / (truth.var() or np.nan)
    probabilities, classes = model.predict_proba(X), np.asarray(model.classes_)
    of_the_truth = np.where(classes == truth[:, None], probabilities, 0).sum(axis=1)
    accuracy = float(np.mean(classes[probabilities.argmax(axis=1)] == truth))
    return -np.log(np.maximum(of_the_truth, _MIN_PROBABILITY)), accuracy
