"""`tune`: the selection of gamma and C for an estimator, which it knows only by scikit-learn's conventions."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone, is_regressor
from sklearn.utils import check_X_y

from gramless.arrays import Array
from gramless.kernels.names import KernelChoice
from gramless.learning.folds import stratified_folds
from gramless.learning.neighbourhoods import refine
from gramless.learning.tuning import ALONG_C, PLANE, Setting, resolved, select
from gramless.sparse import as_rows

_MOST_ROWS = 15_000  # with 20 trials of 3 folds, more would take many times as long as the fit itself
_FOLDS = 3
_TRIALS = 20
_DIGITS = 3  # so that the printed setting gives the same model


def tune(estimator: Any, X: ArrayLike, y: ArrayLike) -> Any:
    """An unfitted copy of `estimator`, with the gamma and C (or alpha) that cross-validation selects.

    It climbs from the estimator's own values through up to 20 pairs, by three-fold cross-validation on at most 15,000
    random rows. From 30,000 dense rows on, it then climbs further on a few whole neighbourhoods, which show what a
    narrow kernel gains from all rows. It minimises the log-loss, the squared error, or for an SVM the share of errors.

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
    rows = np.random.default_rng(0).permutation(len(targets))
    tuned = clone(estimator)
    tune_in_place(tuned, points[rows], targets[rows], tell=lambda message: None)
    return tuned


def tune_in_place(estimator: Any, X: Any, y: Array, tell: Callable[[str], None], unit: float = 1.0) -> Setting:
    """Set and return the selection, whose gamma is NaN for a kernel without one. The rows must be in random order.

    `tell` hears of each trial. The estimator's C is `unit` times the one that is told and returned.
    """
    all_rows, all_targets = X, y
    X, y = X[:_MOST_ROWS], y[:_MOST_ROWS]
    regression = is_regressor(estimator)
    folds = stratified_folds(y, regression, _FOLDS)
    if not folds:
        raise ValueError("There are too few rows to tune on.")
    has_alpha = "alpha" in estimator.get_params()
    if has_alpha and np.ndim(estimator.alpha):
        raise ValueError("Tuning selects one alpha for all targets. Start it from one.")
    penalty = estimator.alpha if has_alpha else 1 / estimator.C
    if not penalty > 0:
        raise ValueError("Tuning needs a penalty to start from: a finite C, or an alpha above 0.")
    gamma = KernelChoice(estimator.kernel, "auto" if estimator.gamma is None else estimator.gamma).gamma_to_tune(
        as_rows(X, "X")
    )
    start = Setting(gamma or math.nan, C=1 / penalty if has_alpha else estimator.C / unit)

    def parameters(setting: Setting) -> dict[str, float]:
        width = {"gamma": setting.gamma} if gamma else {}
        return width | ({"alpha": 1 / setting.C} if has_alpha else {"C": setting.C * unit})

    def loss_over(setting: Setting, splits: list[tuple[Array, Array]], where: str) -> float:
        candidate = clone(estimator).set_params(verbose=False, **parameters(setting))
        # A poor setting may well draw a warning, and its loss then says as much. The final fit gives its own.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            models = ((candidate.fit(all_rows[kept], all_targets[kept]), held) for kept, held in splits)
            losses = [_row_losses(model, all_rows[held], all_targets[held]) for model, held in models]
        mean = float(np.concatenate(losses).mean())
        tell(f"  {setting.in_words(', ')}: loss {mean:.4g}{where}")
        return resolved(mean, sum(map(len, losses))) if hasattr(estimator, "predict_log_proba") else mean

    def loss(setting: Setting) -> float:
        return loss_over(setting, [(np.flatnonzero(~held), np.flatnonzero(held)) for held in folds], "")

    def dense_loss(setting: Setting, kept: Array, held: Array) -> float:
        if not regression:  # the fit must know every class, which is certain if it has a row of each
            firsts = np.unique(all_targets, return_index=True)[1]
            kept, held = np.union1d(kept, firsts), np.setdiff1d(held, firsts)
        return loss_over(setting, [(kept, held)], " in dense neighbourhoods")

    def gamma_for(rows: Array) -> float:
        return KernelChoice(estimator.kernel, "median").gamma_to_tune(rows) or start.gamma

    tell(f"Selecting {'gamma and C' if gamma else 'C'} by {len(folds)}-fold cross-validation on {len(y):,} rows.")
    best = select(loss, start, _TRIALS, digits=_DIGITS, moves=PLANE if gamma else ALONG_C)
    if gamma and isinstance(all_rows, np.ndarray):
        best = refine(dense_loss, best, all_rows, np.arange(len(y)), gamma_for, digits=_DIGITS)
    estimator.set_params(**parameters(best))
    return best


def _row_losses(model: Any, X: Array, y: Array) -> Array:
    """The squared error; the log-loss; or, for a classifier without probabilities, the errors."""
    if is_regressor(model):
        return (model.predict(X) - y) ** 2
    if not hasattr(model, "predict_log_proba"):
        return model.predict(X) != y
    return -model.predict_log_proba(X)[np.arange(len(y)), np.searchsorted(model.classes_, y)]
