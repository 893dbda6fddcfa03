"""An ensemble for a regression, and its errors."""

from typing import NamedTuple

import numpy as np

from gramless.arrays import Array
from gramless.learning.folds import Split
from gramless.learning.kernel.borrowing import Borrowing, TwinMeans, select_correlation
from gramless.learning.kernel.clock import TimeBudget
from gramless.learning.kernel.context import TrainingContext, chance_of_a_signal
from gramless.learning.kernel.ensemble import Ensemble, EnsembleMember
from gramless.learning.kernel.intervals import Errors, Residuals
from gramless.learning.kernel.left_out import left_out_residuals
from gramless.learning.kernel.novelty import Novelty
from gramless.learning.kernel.objectives import Evidence, LeftOutError, Objective
from gramless.learning.kernel.sample import Sample
from gramless.learning.kernel.solving import Hyperparameters, Task
from gramless.losses import Squared

_LEFT_OUT_ROWS = 1000  # from which the left-out error is the better guide. With fewer, the kernel overfits it.
_TOL = 0.001  # with little noise, a looser one blurs the left-out residuals, and so the intervals
_PRIOR_ROWS = 4.0  # the precision of the prior that the ensemble's weight is 1
_CHECKED_ROWS = 20_000  # of a fold, at most, which are enough to calibrate on
_SOLVING_SHARE = 0.7  # of the time that is left after learning. The rest is for the left-out rows.


class Regression(NamedTuple):
    """The parts of a fitted regressor."""

    ensemble: Ensemble
    errors: Errors
    novelty: Novelty
    borrowing: Borrowing | None = None
    twin_errors: Errors | None = None  # of the rows that borrow


def fit_regression(context: TrainingContext, targets: Array, actual: Array, clock: TimeBudget) -> Regression:
    """Fit and calibrate on standardised `targets`. The `actual` ones differ where Huber's loss has clipped them."""
    task = least_squares(targets)
    context = context.with_groups_as_rows() if context.twins else context
    splits, kernels, members, forecasts = [], [], [], []
    for index, split in enumerate(clock.while_time_lasts(context.splits(targets, regression=True))):
        learned = learn_kernel(context, targets, split, index, clock.part(context.learning_share))
        member, forecast = _solve_and_forecast(context, learned, split, task, clock)
        splits.append(split)
        kernels.append(learned)
        members.append(member)
        forecasts.append(forecast)

    helds = [split.held for split in splits]
    forecast = np.select(helds, forecasts, default=forecasts[0])
    rows = np.flatnonzero(~np.isnan(forecast))
    forecast, sample, is_honest = forecast[rows], context.sample[rows], np.any(helds, axis=0)[rows]
    weight = _shrinkage(forecast[is_honest], targets[rows][is_honest], sample.weights[is_honest])
    ensemble = Ensemble(context.warps, [member.scaled(weight / len(members)) for member in members], np.zeros(1))
    residuals = Residuals(weight * forecast, targets[rows], actual[rows], context.places[rows], sample, is_honest)
    errors = Errors.of(residuals)
    regression = Regression(ensemble, errors, Novelty.of(kernels[0], context.X, splits[0], context.rng))
    if (twins := context.twins) is None:
        return regression
    correlation, of_twins = _borrowed(residuals, twins.groups[rows])
    borrowing = Borrowing.of(twins, targets[:, None] - ensemble.decision(context.X), correlation)
    has_enough = len(of_twins.targets) >= Errors.USEFUL_ROWS
    return regression._replace(borrowing=borrowing, twin_errors=Errors.of(of_twins) if has_enough else None)


def least_squares(targets: Array) -> Task:
    """Return the task of fitting these targets by least squares."""
    return Task(targets[:, None], Squared(), _TOL)


def learn_kernel(
    context: TrainingContext, targets: Array, split: Split, member: int, clock: TimeBudget
) -> Hyperparameters:
    """Learn one kernel. Groups need the evidence, since a row that is left out is predicted from its group."""

    def make_objective(rows: Array, sample: Sample) -> Objective:
        kind = Evidence if split.kept.sum() < _LEFT_OUT_ROWS or sample.has_effects else LeftOutError
        return kind(targets[rows, None], sample)

    return context.learn(make_objective, split, member, clock)


def _solve_and_forecast(
    context: TrainingContext, learned: Hyperparameters, split: Split, task: Task, clock: TimeBudget
) -> tuple[EnsembleMember, Array]:
    """Fit all rows, and predict some of them by a fit without them. The others get NaN."""
    everything = np.arange(len(context.X))
    if not context.sample.grouping or not split.held.any():
        solved = context.solve(learned, everything, task, clock.part(_SOLVING_SHARE))
        return solved.member, task.targets[:, 0] - left_out_residuals(solved.regions, len(everything), context.rng)
    trial = context.solve(learned, everything[split.kept], task, clock.part(_SOLVING_SHARE / 2)).member
    checked = context.rng.permutation(everything[split.held])[:_CHECKED_ROWS]
    forecast = np.full(len(everything), np.nan)
    forecast[checked] = trial.decision(context.places[checked])[:, 0]
    return context.solve(learned, everything, task, clock.part(_SOLVING_SHARE)).member, forecast


def _shrinkage(predictions: Array, targets: Array, weights: Array) -> float:
    """Return the factor that shrinks predictions towards the mean, in case the kernel has learned noise."""
    if not len(targets):
        return 1.0
    variance = float(np.average(np.square(targets - predictions), weights=weights)) + np.finfo(float).eps
    predictions, targets = np.sqrt(weights) * [predictions, targets]
    prior = _PRIOR_ROWS * variance
    weight = float(np.clip((predictions @ targets + prior) / (predictions @ predictions + prior), 0, 1))
    gain = targets @ targets - np.square(targets - weight * predictions).sum() - prior * (1 - weight) ** 2
    return weight * chance_of_a_signal(gain / (2 * variance))


def _borrowed(residuals: Residuals, groups: Array) -> tuple[float, Residuals]:
    """Return the correlation of twins, and the residuals that rows have once they borrow from theirs."""
    errors = (residuals.targets - residuals.predictions)[:, None]

    def loss(twin_means: TwinMeans) -> float:
        return float(np.square(errors - twin_means.shares * twin_means.means).sum())

    correlation, twin_means = select_correlation(errors, groups, loss)
    moved = residuals._replace(predictions=residuals.predictions + (twin_means.shares * twin_means.means)[:, 0])
    return correlation, moved.of_rows(twin_means.shares[:, 0] > 0)
