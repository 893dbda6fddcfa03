"""`tune`: the selection of gamma and C for an estimator, which it knows only by scikit-learn's conventions."""

from __future__ import annotations  # so that help() shows ArrayLike, and not all that it stands for

import math
from collections.abc import Callable
from functools import partial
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
from gramless.learning.folds import Grouping, Split, group_codes
from gramless.learning.neighbourhoods import prescreen_of, refine
from gramless.learning.trials import Trials, Validator, last_step
from gramless.learning.tuning import ALONG_C, PLANE, Fold, Race, Setting, select
from gramless.sparse import as_rows

_MAX_ROWS = 15_000  # with 20 trials of 3 folds, more would take many times as long as the fit itself
_FOLDS = 3
_TRIALS = 20
_MIN_GAIN = 0.003  # of the loss. A smaller one is not worth the other folds.


def tune(
    estimator: Any, X: Any, y: ArrayLike, scoring: Any = None, cv: Any = None, groups: ArrayLike | None = None
) -> Any:
    """Return an unfitted copy of `estimator`, with the gamma and C (or alpha) that score best.

    It climbs from the estimator's own values through up to 20 pairs, by three-fold cross-validation
    on at most 15,000 random rows. A pair is dropped as soon as it lags behind the best one. From
    30,000 dense rows on, it then climbs further on a few whole neighbourhoods, which show what a
    narrow kernel gains from all rows.

    Parameters
    ----------
    estimator : an estimator with a plain kernel, or a pipeline that ends in one
        A pipeline's other steps are fitted anew in each fold.
    scoring : str or callable, optional
        As in scikit-learn, such as "roc_auc". By default the log-loss, the squared error, or for an
        SVM the share of errors is minimised.
    cv : int, splitter or list of index pairs, optional
        As in scikit-learn. Its folds are used as they are, however many rows they have, and no
        neighbourhoods follow.
    groups : array of shape (n,), optional
        The rows of a group stay in one fold, and no neighbourhoods follow. A splitter in `cv` is
        handed the groups.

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
    if not {"kernel", "gamma"} <= last_step(tuned).get_params().keys():
        raise TypeError(f"A {type(last_step(tuned)).__name__} has no gamma and C to tune.")
    regression = is_regressor(tuned)
    X, y, groups = indexable(X, y, groups)
    points = _as_the_kernel_sees(tuned, X, y)
    points, targets = check_X_y(points, y, accept_sparse="csr", multi_output=regression, y_numeric=regression)
    order = np.random.default_rng(0).permutation(len(targets))
    points, shuffled = points[order], targets[order]
    grouping = Grouping(None if groups is None else group_codes(groups))[order]
    if cv is None:
        folds = own_folds(shuffled, grouping, regression)
    elif grouping and isinstance(cv, int):
        folds = _numbered(grouping.folds(shuffled, regression, cv))
    else:
        splitter, places = check_cv(cv, targets, classifier=not regression), np.argsort(order)
        folds = [(places[kept], places[held]) for kept, held in splitter.split(X, targets, groups)]
    scorer = None if scoring is None else check_scoring(tuned, scoring)
    validator = Validator(_safe_indexing(X, order) if isinstance(tuned, Pipeline) else points, shuffled, scorer=scorer)
    tune_in_place(tuned, points, validator, folds, may_refine=cv is None and not grouping)
    return tuned


def own_folds(y: Array, grouping: Grouping, regression: bool, rows: int = _MAX_ROWS, count: int = _FOLDS) -> list[Fold]:
    """Return folds of the first rows, which must be in random order."""
    return _numbered(grouping[:rows].folds(y[:rows], regression, count))


def tune_in_place(
    estimator: Any,
    points: Any,
    validator: Validator,
    folds: list[Fold],
    *,
    may_refine: bool,
    tell: Callable[[str], None] = lambda message: None,
    unit: float = 1.0,
    trials: int = _TRIALS,
) -> Setting:
    """Set and return the selection, whose gamma is NaN for a kernel without one.

    `points` are the validator's rows as the kernel sees them, and `tell` hears of each trial. The estimator's C is
    `unit` times the one that is told and returned.
    """
    if not folds:
        raise ValueError("There are too few rows to tune on.")
    machine, sample = last_step(estimator), np.union1d(*folds[0])
    start = _own_setting(machine, points[sample], unit)
    has_gamma = not math.isnan(start.gamma)
    has_neighbourhoods = has_gamma and isinstance(points, np.ndarray)

    def parameters(setting: Setting) -> dict[str, float]:
        width = {"gamma": setting.gamma} if has_gamma else {}
        return width | ({"alpha": 1 / setting.C} if hasattr(machine, "alpha") else {"C": setting.C * unit})

    losses = Trials(estimator, validator, parameters).losses

    def completed(fold: Fold, source: Array) -> Fold:
        return fold if is_regressor(machine) else validator.with_every_class(fold, source)

    def race_on(folds: list[Fold], min_gain: float) -> Race:
        prescreen = prescreen_of(folds[0], points) if has_neighbourhoods and not validator.scorer else None
        prescreen = prescreen and completed(prescreen, folds[0][0])
        return Race(losses, folds, prescreen, min_gain, partial(validator.floor, machine), tell)

    def dense_race(fold: Fold, min_gain: float) -> Race:
        tell("Looking again in dense neighbourhoods.")
        return race_on([completed(fold, np.arange(len(points)))], min_gain)

    def gamma_for(rows: Array) -> float:
        return KernelChoice(machine.kernel, "median").gamma_to_tune(rows) or start.gamma

    subject = "gamma and C" if has_gamma else "C"
    tell(f"Selecting {subject} by {len(folds)}-fold cross-validation on {len(sample):,} rows.")
    best = select(race_on(folds, _MIN_GAIN), start, trials, PLANE if has_gamma else ALONG_C)
    if may_refine and has_neighbourhoods:
        best = refine(dense_race, best, points, sample, gamma_for)
    machine.set_params(**parameters(best))
    return best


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
