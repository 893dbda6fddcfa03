"""A committee of logistic fits. Rows that their kernels never saw decide how much each kind of member counts."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from gramless.arrays import Array
from gramless.learning.folds import places_in_class
from gramless.learning.kernel.members import Committee, Learned, Workshop, chance_of_a_signal
from gramless.learning.kernel.objectives import LeftOutSoftmax, LogisticEvidence, Objective
from gramless.losses import Logistic, Loss, Softmax, one_versus_all

_MOST_CLASSES_ONE_AT_A_TIME = 12  # with more, a batch holds too few rows of each
_TRIAL_ROWS, _CHECKED_ROWS = 5000, 4000  # at most: those that a trial fits, and those that it is scored on
_TOL, _TRIAL_TOL = 0.01, 0.03
_WEIGHT_PRECISION = 4.0  # of the prior that the kinds share a weight of 1 equally
_LEAST_SHARE = 0.15  # of the weight. A kind with less is not worth its fit.


def fit_classes(workshop: Workshop, codes: Array, classes: int) -> Committee:
    targets = one_versus_all(codes, classes)
    loss: Loss = Logistic() if classes == 2 else Softmax()
    logs = np.log(np.bincount(codes))
    baseline = logs[1:] - logs[0] if classes == 2 else logs - logs.mean()

    kinds = _kinds(classes)
    kernels: list[list[Learned]] = [[] for _ in kinds]
    trials: list[list[Array]] = [[] for _ in kinds]
    checked = []
    for held in workshop.folds(codes, regression=False):
        rows = _in_turn_by_class(np.flatnonzero(~held), codes, workshop.rng)
        checked.append(workshop.rng.permutation(np.flatnonzero(held))[:_CHECKED_ROWS])
        for kind, own_kernels, own_trials in zip(kinds, kernels, trials, strict=True):
            own_kernels.append(workshop.learn(kind(codes[rows], classes), rows))
            trial = workshop.solve(own_kernels[-1], rows[: max(_TRIAL_ROWS, classes)], targets, loss, _TRIAL_TOL).member
            places = workshop.places[checked[-1]]
            own_trials.append(trial.decision(places) - baseline if len(places) else np.empty((0, len(baseline))))

    moves, truth = np.array([np.concatenate(values) for values in trials]), targets[np.concatenate(checked)]
    weights = _weights(moves, baseline, truth, loss)
    kept = np.flatnonzero(weights >= _LEAST_SHARE * weights.sum())
    weights = _weights(moves[kept], baseline, truth, loss)
    members = [
        workshop.solve(learned, slice(None), targets, loss, _TOL).member.scaled(weight / len(kernels[index]))
        for index, weight in zip(kept, weights, strict=True)
        for learned in kernels[index]
    ]
    return Committee(workshop.warps, members, (1 - weights.sum()) * baseline)


def _kinds(classes: int) -> list[Callable[[Array, int], Objective]]:
    """The evidence suits noisy or rare classes, and the left-out softmax many that are nearly separable."""
    if classes == 2:
        return [LogisticEvidence]
    return [LogisticEvidence, LeftOutSoftmax] if classes <= _MOST_CLASSES_ONE_AT_A_TIME else [LeftOutSoftmax]


def _in_turn_by_class(rows: Array, codes: Array, rng: np.random.Generator) -> Array:
    """In a random order in which any first part has every class, in about its share."""
    rows = rng.permutation(rows)
    numbers, class_sizes = places_in_class(codes[rows], regression=False)
    return rows[np.argsort(numbers / class_sizes, kind="stable")]


def _weights(moves: Array, baseline: Array, targets: Array, loss: Loss) -> Array:
    """For each kind, the weight of its `moves` from the baseline's log-odds that gives the least loss."""
    even = np.full(len(moves), 1 / len(moves))

    def objective(weights: Array) -> tuple[float, Array]:
        values = baseline + np.tensordot(weights, moves, 1)
        slope, _ = loss.derivatives(values, targets)
        pull = _WEIGHT_PRECISION * (weights - even)
        return float(loss.value(values, targets).sum() + pull @ (weights - even) / 2), np.tensordot(moves, slope) + pull

    if not len(targets):
        return even
    best = minimize(objective, even, jac=True, bounds=[(0, None)] * len(moves))
    of_the_baseline = float(loss.value(np.broadcast_to(baseline, targets.shape), targets).sum())
    return best.x * chance_of_a_signal(of_the_baseline - best.fun)
