"""`tune`: the selection of gamma and C for an estimator, which it knows only by scikit-learn's conventions."""

from __future__ import annotations  # so that help() shows ArrayLike, and not all that it stands for

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone, is_regressor
from sklearn.metrics import check_scoring
from sklearn.model_selection import check_cv
from sklearn.pipeline import Pipeline
from sklearn.utils import _safe_indexing, check_X_y, indexable

from gramless.arrays import Array
from gramless.kernels.names import KernelChoice
from gramless.learning.folds import Split, Ties, group_codes
from gramless.learning.neighbourhoods import refine
from gramless.learning.tuning import ALONG_C, PLANE, Setting, resolved, select
from gramless.sparse import as_rows

_MOST_ROWS = 15_000  # with 20 trials of 3 folds, more would take many times as long as the fit itself
_FOLDS = 3
_TRIALS = 20
_DIGITS = 3  # so that the printed setting gives the same model

Fold = tuple[Array, Array]  # the numbers of the rows to fit, and of those to score


def tune(
    estimator: Any, X: Any, y: ArrayLike, scoring: Any = None, cv: Any = None, groups: ArrayLike | None = None
) -> Any:
    """An unfitted copy of `estimator`, with the gamma and C (or alpha) that cross-validation selects.

    It climbs from the estimator's own values through up to 20 pairs, by three-fold cross-validation on at most 15,000
    random rows. From 30,000 dense rows on, it then climbs further on a few whole neighbourhoods, which show what a
    narrow kernel gains from all rows.

    Parameters
    ----------
    estimator : an estimator with a plain kernel, or a pipeline that ends in one
        A pipeline's other steps are fitted anew in each fold.
    scoring : str or callable, optional
        As in scikit-learn, such as "roc_auc". By default the log-loss, the squared error, or for an SVM the share of
        errors is minimised.
    cv : int, splitter or list of index pairs, optional
        As in scikit-learn. Its folds are used as they are, on all rows, and no neighbourhoods follow.
    groups : array of shape (n,), optional
        The rows of a group stay in one fold, and no neighbourhoods follow. A splitter in `cv` is handed the groups.

    Examples
    --------
    >>> from sklearn.datasets import make_moons
    >>> from gramless import KernelSVC
    >>> X, y = make_moons(300, noise=0.1, random_state=0)
    >>> model = tune(KernelSVC(C=0.1, gamma=0.3), X, y).fit(X, y)
    >>> model.score(X, y) > 0.99
    True
    """
    tuned = clone(estimator)
    if not {"kernel", "gamma"} <= _last_step(tuned).get_params().keys():
        raise TypeError(f"A {type(_last_step(tuned)).__name__} has no gamma and C to tune.")
    regression = is_regressor(tuned)
    X, y, groups = indexable(X, y, groups)
    points = _as_the_kernel_sees(tuned, X, y)
    points, targets = check_X_y(points, y, accept_sparse="csr", multi_output=regression, y_numeric=regression)
    order = np.random.default_rng(0).permutation(len(targets))
    points, shuffled = points[order], targets[order]
    ties = Ties(None if groups is None else group_codes(groups))[order]
    if cv is None:
        folds = own_folds(shuffled, ties, regression)
    elif ties and isinstance(cv, int):
        folds = _numbered(ties.folds(shuffled, regression, cv))
    else:
        splitter, places = check_cv(cv, targets, classifier=not regression), np.argsort(order)
        folds = [(places[kept], places[held]) for kept, held in splitter.split(X, targets, groups)]
    scorer = None if scoring is None else check_scoring(tuned, scoring)
    judge = Judge(_safe_indexing(X, order) if isinstance(tuned, Pipeline) else points, shuffled, scorer=scorer)
    tune_in_place(tuned, points, judge, folds, may_refine=cv is None and not ties)
    return tuned


@dataclass(frozen=True)
class Judge:
    """The rows on which settings are compared, and the measure."""

    X: Any  # as the estimator takes it
    y: Array
    weights: Array | None = None
    scorer: Callable[..., float] | None = None

    def loss(self, candidate: Any, folds: list[Fold]) -> float:
        # A poor setting may well draw a warning, and its loss then says as much. The final fit gives its own.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            trials = ((self._fit(candidate, kept), _safe_indexing(self.X, held), self.y[held]) for kept, held in folds)
            if self.scorer:
                return -_mean_score([self.scorer(*trial) for trial in trials])
            losses = np.concatenate([_row_losses(*trial) for trial in trials])
        weights = None if self.weights is None else np.concatenate([self.weights[held] for _, held in folds])
        mean = float(np.average(losses, weights=weights))
        return resolved(mean, len(losses)) if hasattr(candidate, "predict_log_proba") else mean

    def _fit(self, candidate: Any, rows: Array) -> Any:
        weighting = {} if self.weights is None else {"sample_weight": self.weights[rows]}
        return candidate.fit(_safe_indexing(self.X, rows), self.y[rows], **weighting)


def own_folds(y: Array, ties: Ties, regression: bool) -> list[Fold]:
    """Of the first rows, which must be in random order."""
    return _numbered(ties[:_MOST_ROWS].folds(y[:_MOST_ROWS], regression, _FOLDS))


def tune_in_place(
    estimator: Any,
    points: Any,
    judge: Judge,
    folds: list[Fold],
    *,
    may_refine: bool,
    tell: Callable[[str], None] = lambda message: None,
    unit: float = 1.0,
) -> Setting:
    """Set and return the selection, whose gamma is NaN for a kernel without one.

    `points` are the judge's rows as the kernel sees them, and `tell` hears of each trial. The estimator's C is `unit`
    times the one that is told and returned.
    """
    if not folds:
        raise ValueError("There are too few rows to tune on.")
    machine, sample = _last_step(estimator), np.union1d(*folds[0])
    start = _own_setting(machine, points[sample], unit)
    has_gamma = not math.isnan(start.gamma)

    def parameters(setting: Setting) -> dict[str, float]:
        width = {"gamma": setting.gamma} if has_gamma else {}
        return width | ({"alpha": 1 / setting.C} if hasattr(machine, "alpha") else {"C": setting.C * unit})

    def loss(setting: Setting, folds: list[Fold] = folds, where: str = "") -> float:
        candidate = clone(estimator)
        _last_step(candidate).set_params(verbose=False, **parameters(setting))
        value = judge.loss(candidate, folds)
        tell(f"  {setting.in_words(', ')}: loss {value:.4g}{where}")
        return value

    def dense_loss(setting: Setting, kept: Array, held: Array) -> float:
        if not is_regressor(machine):  # the fit must know every class, which is certain if it has a row of each
            firsts = np.unique(judge.y, return_index=True)[1]
            kept, held = np.union1d(kept, firsts), np.setdiff1d(held, firsts)
        return loss(setting, [(kept, held)], " in dense neighbourhoods")

    def gamma_for(rows: Array) -> float:
        return KernelChoice(machine.kernel, "median").gamma_to_tune(rows) or start.gamma

    subject = "gamma and C" if has_gamma else "C"
    tell(f"Selecting {subject} by {len(folds)}-fold cross-validation on {len(sample):,} rows.")
    best = select(loss, start, _TRIALS, digits=_DIGITS, moves=PLANE if has_gamma else ALONG_C)
    if may_refine and has_gamma and isinstance(points, np.ndarray):
        best = refine(dense_loss, best, points, sample, gamma_for, digits=_DIGITS)
    machine.set_params(**parameters(best))
    return best


def _last_step(model: Any) -> Any:
    return _last_step(model[-1]) if isinstance(model, Pipeline) else model


def _as_the_kernel_sees(model: Any, X: Any, y: Any) -> Any:
    if not isinstance(model, Pipeline):
        return X
    return _as_the_kernel_sees(model[-1], clone(model[:-1]).fit_transform(X, y) if len(model) > 1 else X, y)


def _numbered(splits: list[Split]) -> list[Fold]:
    return [(np.flatnonzero(kept), np.flatnonzero(held)) for kept, held in splits]


def _own_setting(machine: Any, points: Any, unit: float) -> Setting:
    has_alpha = hasattr(machine, "alpha")
    if has_alpha and np.ndim(machine.alpha):
        raise ValueError("Tuning selects one alpha for all targets. Start it from one.")
    if not (machine.alpha if has_alpha else 1 / machine.C) > 0:
        raise ValueError("Tuning needs a penalty to start from: a finite C, or an alpha above 0.")
    kernel = KernelChoice(machine.kernel, "auto" if machine.gamma is None else machine.gamma)
    gamma = kernel.gamma_to_tune(as_rows(points, "X"))
    return Setting(gamma or math.nan, C=1 / machine.alpha if has_alpha else machine.C / unit)


def _mean_score(scores: list[float]) -> float:
    if np.isnan(scores).any():
        raise ValueError("The score is not defined on one of the folds. Does each hold every class?")
    return float(np.mean(scores))


def _row_losses(model: Any, X: Any, y: Array) -> Array:
    """The squared error; the log-loss; or, for a classifier without probabilities, the errors."""
    if is_regressor(model):
        return np.square(model.predict(X) - y).reshape(len(y), -1).mean(axis=1)
    if not hasattr(model, "predict_log_proba"):
        return model.predict(X) != y
    # A class that the fit lacked has no probability. It counts as one row among as many others.
    is_own = model.classes_ == y[:, None]
    return -np.where(is_own.any(axis=1), np.where(is_own, model.predict_log_proba(X), 0).sum(axis=1), -np.log(len(y)))
