"""An ensemble of logistic fits. Rows that their kernels never saw decide how much each kind of member counts."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from gramless.arrays import Array
from gramless.learning.kernel.borrowing import Borrowing, TwinMeans, select_correlation
from gramless.learning.kernel.clock import TimeBudget
from gramless.learning.kernel.context import TrainingContext, chance_of_a_signal
from gramless.learning.kernel.ensemble import Ensemble
from gramless.learning.kernel.novelty import Novelty
from gramless.learning.kernel.objectives import LeftOutSoftmax, LogisticEvidence, Objective
from gramless.learning.kernel.sample import Sample
from gramless.learning.kernel.solving import Hyperparameters, Task, in_turn_by_class
from gramless.learning.kernel.trial import try_out
from gramless.learning.kernel.twins import Twins
from gramless.losses import Logistic, Loss, Softmax, log_probabilities, one_versus_all

_MAX_ONE_VERSUS_REST_CLASSES = 12  # with more, a batch holds too few rows of each
_CHECKED_ROWS = 6000  # at most, on which a trial is scored
_TOL = 0.01
_WEIGHT_PRECISION = 4.0  # of the prior that the kinds share a weight of 1 equally, and that no class needs an offset
_MIN_SHARE = 0.15  # of the weight. A kind with less is not worth its fit.
_SUBJECT_AGREEMENT = 0.8  # Cohen's kappa between two rows of a group, from which the group counts as one row
_LEARNING_SHARE = 0.75  # of the time for one kernel and its trial

_Kind = Callable[[Array, int, Sample], Objective]  # from the classes' codes, their number and the rows' weights


class Classification(NamedTuple):
    """The parts of a fitted classifier."""

    ensemble: Ensemble
    baseline: Array  # the log-odds that the classes' shares give
    novelty: Novelty
    borrowing: Borrowing | None


class _Blend(NamedTuple):
    weights: Array  # of each kind's moves from the baseline
    offsets: Array  # of the log-odds


def fit_classes(context: TrainingContext, codes: Array, clock: TimeBudget) -> Classification:
    """Learn kernels, weigh them on held-out rows, and fit all rows with those that count."""
    classes = int(codes.max()) + 1
    task = Task(one_versus_all(codes, classes), Logistic() if classes == 2 else Softmax(), _TOL)
    logs = np.log(np.bincount(codes, context.sample.weights))
    baseline = logs[1:] - logs[0] if classes == 2 else logs - logs.mean()

    if _label_is_the_groups(codes, context.sample.grouping.groups):
        context = context.with_groups_as_rows()

    kinds = _kinds(classes)
    kernels: list[list[Hyperparameters]] = [[] for _ in kinds]
    trials: list[list[Array]] = [[] for _ in kinds]
    checked = []
    splits, trying = context.splits(codes, regression=False), clock.part(context.learning_share)
    for member, split in enumerate(trying.while_time_lasts(splits)):
        rows = np.flatnonzero(split.kept)
        rows = rows[in_turn_by_class(codes[rows], context.rng)]
        checked.append(context.rng.permutation(np.flatnonzero(split.held))[:_CHECKED_ROWS])
        for index, kind in enumerate(kinds):
            own_time = trying.part(1 / (len(kinds) - index))
            make_objective, labels = partial(_objective, kind, codes), codes if classes == 2 else None
            learned = context.learn(make_objective, split, member, own_time.part(_LEARNING_SHARE), labels)
            trial = try_out(context, learned, rows, checked[-1], task, own_time)
            kernels[index].append(trial.learned)
            trials[index].append(trial.values - baseline)

    rows, moves = np.concatenate(checked), np.array([np.concatenate(values) for values in trials])
    truth, sample = task.targets[rows], context.sample[rows]
    weights, _ = _blend(moves, baseline, truth, sample, task.loss)
    kept = np.flatnonzero(weights >= _MIN_SHARE * weights.sum())
    weights, offsets = _blend(moves[kept], baseline, truth, sample, task.loss)
    chosen = [
        (learned, weight / len(checked)) for k, weight in zip(kept, weights, strict=True) for learned in kernels[k]
    ]
    members = [
        context.solve(learned, np.arange(len(codes)), task, clock.part(1 / (len(chosen) - done))).member.scaled(weight)
        for done, (learned, weight) in enumerate(chosen)
    ]
    ensemble = Ensemble(context.warps, members, (1 - weights.sum()) * baseline + offsets)
    novelty = Novelty.of(kernels[kept[weights.argmax()]][0], context.X, splits[0], context.rng)
    forecasts = baseline + offsets + np.tensordot(weights, moves[kept], 1)
    borrowing = _borrowing(context.twins, codes, rows, forecasts) if context.twins else None
    return Classification(ensemble, baseline, novelty, borrowing)


def with_loan(values: Array, twin_means: TwinMeans) -> Array:
    """Return the log-odds once the probabilities have moved towards the classes of each row's twins."""
    with np.errstate(divide="ignore"):
        logs = np.logaddexp(np.log1p(-twin_means.shares) + _logs(values), np.log(twin_means.shares * twin_means.means))
    moved = np.diff(logs, axis=1) if values.shape[1] == 1 else logs - logs.mean(axis=1, keepdims=True)
    return np.where(twin_means.shares > 0, moved, values)


def _logs(values: Array) -> Array:
    return log_probabilities(values, "logistic" if values.shape[1] == 1 else "softmax")


def _borrowing(twins: Twins, codes: Array, checked: Array, forecasts: Array) -> Borrowing:
    indicators = np.eye(codes.max() + 1)[codes]

    def loss(twin_means: TwinMeans) -> float:
        return -float(np.vdot(indicators[checked], _logs(with_loan(forecasts, twin_means))))

    correlation, _ = select_correlation(indicators[checked], twins.groups[checked], loss)
    return Borrowing.of(twins, indicators, correlation)


def _label_is_the_groups(codes: Array, groups: Array | None) -> bool:
    """Tell whether a group's rows nearly always agree. They then count as one, and its effect has no finite size."""
    if groups is None:
        return False
    sizes = np.bincount(groups)[groups]
    _, cells, counts = np.unique(groups * (codes.max() + 1) + codes, return_inverse=True, return_counts=True)
    others_disagree = ((sizes - counts[cells]) / np.maximum(sizes - 1, 1))[sizes > 1]
    strangers_disagree = 1 - np.square(np.bincount(codes) / len(codes)).sum()
    return others_disagree.sum() < (1 - _SUBJECT_AGREEMENT) * strangers_disagree * len(others_disagree)


def _objective(kind: _Kind, codes: Array, rows: Array, sample: Sample) -> Objective:
    return kind(codes[rows], int(codes.max()) + 1, sample)


def _kinds(classes: int) -> list[_Kind]:
    """Choose the objectives. The evidence suits noisy or rare classes, and the left-out softmax many separable ones."""
    if classes == 2:
        return [LogisticEvidence]
    return [LogisticEvidence, LeftOutSoftmax] if classes <= _MAX_ONE_VERSUS_REST_CLASSES else [LeftOutSoftmax]


def _blend(moves: Array, baseline: Array, targets: Array, sample: Sample, loss: Loss) -> _Blend:
    """Find the weights with the least loss. Only groups call for offsets, as their effects take part of the shares."""
    kinds = len(moves)
    prior = np.concatenate([np.full(kinds, 1 / kinds), np.zeros(len(baseline))])
    row_weights = sample.weights[:, None]

    def total(values: Array) -> float:
        return float((row_weights * loss.value(values, targets).reshape(len(values), -1)).sum())

    def objective(point: Array) -> tuple[float, Array]:
        values = baseline + point[kinds:] + np.tensordot(point[:kinds], moves, 1)
        slope = row_weights * loss.derivatives(values, targets)[0]
        pull = _WEIGHT_PRECISION * (point - prior)
        gradient = np.concatenate([np.tensordot(moves, slope), slope.sum(axis=0)])
        return total(values) + pull @ (point - prior) / 2, gradient + pull

    if not len(targets):
        return _Blend(prior[:kinds], prior[kinds:])
    bounds = [(0, None)] * kinds + [(None, None) if sample.has_effects else (0, 0)] * len(baseline)
    best = minimize(objective, prior, jac=True, bounds=bounds)
    point = best.x * chance_of_a_signal(total(np.broadcast_to(baseline, targets.shape)) - best.fun)
    return _Blend(point[:kinds], point[kinds:])
