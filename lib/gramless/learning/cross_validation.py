"""`tune`: the selection of gamma and C for an estimator, which it knows only by scikit-learn's conventions."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone, is_regressor
from sklearn.utils import check_X_y

from gramless.arrays import Array, as_points
from gramless.kernels.rules import resolve_gamma, rule_columns
from gramless.learning.folds import stratified_folds
from gramless.learning.tuning import Setting, select

_MOST_ROWS = 15_000  # with 20 trials of 3 folds, more would take many times as long as the fit itself
_FOLDS = 3
_TRIALS = 20
_DIGITS = 3  # so that the printed setting gives the same model


def tune(estimator: Any, X: ArrayLike, y: ArrayLike) -> Any:
    """An unfitted copy of `estimator`, with the gamma and C (or alpha) that cross-validation selects.

    It climbs from the estimator's own values through up to 20 pairs, by three-fold cross-validation on at most 15,000
    random rows. It minimises the log-loss, the squared error, or for an SVM the share of errors.

    Examples
    --------
    >>> from sklearn.datasets import make_moons
    >>> from gramless import KernelSVC
    >>> X, y = make_moons(300, noise=0.1, random_state=0)
    >>> model = tune(KernelSVC(C=0.1, gamma=0.3), X, y).fit(X, y)
    >>> model.score(X, y) > 0.99
    True
    """
    regression = is_regressor(estimator)
    points, targets = check_X_y(X, y, accept_sparse="csr", multi_output=regression, y_numeric=regression)
    rows = np.random.default_rng(0).permutation(len(targets))[:_MOST_ROWS]
    tuned = clone(estimator)
    tune_in_place(tuned, as_points(points[rows], "X"), targets[rows], tell=lambda message: None)
    return tuned


def tune_in_place(estimator: Any, X: Array, y: Array, tell: Callable[[str], None]) -> Setting:
    """Set and return the selection. The rows must be in random order. `tell` hears of each trial."""
    X, y = X[:_MOST_ROWS], y[:_MOST_ROWS]
    regression = is_regressor(estimator)
    folds = stratified_folds(y, regression, _FOLDS)
    if not folds:
        raise ValueError("There are too few rows to tune on.")
    penalty = estimator.alpha if regression else 1 / estimator.C
    if not penalty > 0:
        raise ValueError("Tuning needs a penalty to start from: a finite C, or an alpha above 0.")
    gamma = resolve_gamma(estimator.gamma, rule_columns(estimator.kernel, X))
    start = Setting(gamma, C=1 / penalty if regression else estimator.C)

    def parameters(setting: Setting) -> dict[str, float]:
        return {"gamma": setting.gamma} | ({"alpha": 1 / setting.C} if regression else {"C": setting.C})

    def loss(setting: Setting) -> float:
        candidate = clone(estimator).set_params(verbose=False, **parameters(setting))
        # A poor setting may well draw a warning, and its loss then says as much. The final fit gives its own.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            losses = [_row_losses(candidate.fit(X[~held], y[~held]), X[held], y[held]) for held in folds]
        mean = float(np.concatenate(losses).mean())
        tell(f"  gamma {setting.gamma:g}, C {setting.C:g}: loss {mean:.4g}")
        return mean

    tell(f"Selecting gamma and C by {len(folds)}-fold cross-validation on {len(y):,} rows.")
    best = select(loss, start, _TRIALS, digits=_DIGITS)
    estimator.set_params(**parameters(best))
    return best


def _row_losses(model: Any, X: Array, y: Array) -> Array:
    """The squared error; the log-loss; or, for a classifier without probabilities, the errors."""
    if is_regressor(model):
        return (model.predict(X) - y) ** 2
    if not hasattr(model, "predict_log_proba"):
        return model.predict(X) != y
    return -model.predict_log_proba(X)[np.arange(len(y)), np.searchsorted(model.classes_, y)]
