"""A committee for a regression, and its errors."""

from typing import NamedTuple

import numpy as np

from gramless.arrays import Array
from gramless.learning.folds import Split
from gramless.learning.kernel.borrowing import Borrowing, Loan, best_loan
from gramless.learning.kernel.clock import Clock
from gramless.learning.kernel.intervals import Errors, Residuals
from gramless.learning.kernel.left_out import left_out_residuals
from gramless.learning.kernel.members import Committee, Member
from gramless.learning.kernel.novelty import Novelty
from gramless.learning.kernel.objectives import Evidence, LeftOutError, Objective
from gramless.learning.kernel.sample import Sample
from gramless.learning.kernel.solving import Learned, Task
from gramless.learning.kernel.workshop import Workshop, chance_of_a_signal
from gramless.losses import Squared

_LEFT_OUT_ROWS = 1000  # from which the left-out error is the better guide. With fewer, the kernel overfits it.
_TOL = 0.001  # with little noise, a looser one blurs the left-out residuals, and so the intervals
_PRIOR_ROWS = 4.0  # the precision of the prior that the committee's weight is 1
_CHECKED_ROWS = 20_000  # of a fold, at most, which are enough to calibrate on
_SOLVING_SHARE = 0.7  # of the time that is left after learning. The rest is for the left-out rows.


class Regression(NamedTuple):
    """The parts of a fitted regressor."""

    committee: Committee
    errors: Errors
    novelty: Novelty
    borrowing: Borrowing | None = None
    twin_errors: Errors | None = None  # of the rows that borrow


def fit_regression(workshop: Workshop, targets: Array, actual: Array, clock: Clock) -> Regression:
    """Fit and calibrate on standardised `targets`. The `actual` ones differ where Huber's loss has clipped them."""
    task = least_squares(targets)
    workshop = workshop.with_groups_as_rows() if workshop.twins else workshop
    splits, kernels, members, forecasts = [], [], [], []
    for index, split in enumerate(clock.while_time_lasts(workshop.splits(targets, regression=True))):
        learned = learn_kernel(workshop, targets, split, index, clock.part(workshop.learning_share))
        member, forecast = _solve_and_forecast(workshop, learned, split, task, clock)
        splits.append(split)
        kernels.append(learned)
        members.append(member)
        forecasts.append(forecast)

    helds = [split.held for split in splits]
    forecast = np.select(helds, forecasts, default=forecasts[0])
    rows = np.flatnonzero(~np.isnan(forecast))
    forecast, sample, is_honest = forecast[rows], workshop.sample[rows], np.any(helds, axis=0)[rows]
    weight = _shrinkage(forecast[is_honest], targets[rows][is_honest], sample.weights[is_honest])
    committee = Committee(workshop.warps, [member.scaled(weight / len(members)) for member in members], np.zeros(1))
    residuals = Residuals(weight * forecast, targets[rows], actual[rows], workshop.places[rows], sample, is_honest)
    errors = Errors.of(residuals)
    regression = Regression(committee, errors, Novelty.of(kernels[0], workshop.X, splits[0], workshop.rng))
    if (twins := workshop.twins) is None:
        return regression
    correlation, of_twins = _borrowed(residuals, twins.groups[rows])
    borrowing = Borrowing.of(twins, targets[:, None] - committee.decision(workshop.X), correlation)
    has_enough = len(of_twins.targets) >= Errors.USEFUL_ROWS
    return regression._replace(borrowing=borrowing, twin_errors=Errors.of(of_twins) if has_enough else None)


def least_squares(targets: Array) -> Task:
    """Return the task of fitting these targets by least squares."""
    return Task(targets[:, None], Squared(), _TOL)


def learn_kernel(workshop: Workshop, targets: Array, split: Split, member: int, clock: Clock) -> Learned:
    """Learn one kernel. Groups need the evidence, since a row that is left out is predicted from its group."""

    def judge(rows: Array, sample: Sample) -> Objective:
        kind = Evidence if split.kept.sum() < _LEFT_OUT_ROWS or sample.has_effects else LeftOutError
        return kind(targets[rows, None], sample)

    return workshop.learn(judge, split, member, clock)


def _solve_and_forecast(
    workshop: Workshop, learned: Learned, split: Split, task: Task, clock: Clock
) -> tuple[Member, Array]:
    """Fit all rows, and predict some of them by a fit without them. The others get NaN."""
    everything = np.arange(len(workshop.X))
    if not workshop.sample.ties or not split.held.any():
        solved = workshop.solve(learned, everything, task, clock.part(_SOLVING_SHARE))
        return solved.member, task.targets[:, 0] - left_out_residuals(solved.regions, len(everything), workshop.rng)
    trial = workshop.solve(learned, everything[split.kept], task, clock.part(_SOLVING_SHARE / 2)).member
    checked = workshop.rng.permutation(everything[split.held])[:_CHECKED_ROWS]
    forecast = np.full(len(everything), np.nan)
    forecast[checked] = trial.decision(workshop.places[checked])[:, 0]
    return workshop.solve(learned, everything, task, clock.part(_SOLVING_SHARE)).member, forecast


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

    def loss(loan: Loan) -> float:
        return float(np.square(errors - loan.shares * loan.means).sum())

    correlation, loan = best_loan(errors, groups, loss)
    moved = residuals._replace(predictions=residuals.predictions + (loan.shares * loan.means)[:, 0])
    return correlation, moved.of_rows(loan.shares[:, 0] > 0)
