"""Newton's method in a finite basis, for all columns of the targets at once, on the rows that still have a loss.

Coefficients have one row for each basis function and a last one for the intercept. The basis is orthonormal
in the kernel's space, so the penalty is ridge |coef|^2 / 2.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from gramless.arrays import Array, dot
from gramless.losses import Softmax, Squared
from gramless.solvers.base import CONVERGED, NO_DESCENT, Problem, Run
from gramless.solvers.newton.armijo import Function
from gramless.solvers.newton.loop import Derivatives, Move, State, descend

MAX_ITER = 300  # steps in all, over every sample and basis of one fit

_COARSE_ROWS = 40_000  # with fewer, samples save less than they cost
_COARSENING = 16  # each sample has this many times fewer rows than the next
_COARSE_TOL = 0.02  # a sample's optimum is no nearer than this to the next one's
_UNIFORM_DRAWS = 0.5  # their share in a sample. The others go by the constant's error, so that no rare class is lost.
_SLACK = 8  # most rows that are left out lie far below the bar, so it can be above their fair share of the tolerance
_WORTH_SCREENING = 0.7  # the most rows that may be left
_MAX_HALVINGS = 8  # of a round that went too far. A shorter move would gain next to nothing.
_MIN_SHARE = 1e-12  # of a class, to keep its log-odds finite
_MIN_TOL = 1e-14  # an objective's rounding
# Where the line search fails, a promised gain below either of these is put down to the rounding of the products.
_STUCK_TOLS = 100
_STUCK_SHARE = 1e-6


class Design:
    """The basis functions at some rows, as a `System` of the loop. A subclass has the two products."""

    def values(self, coef: Array) -> Array:
        """Return the values of the function with these coefficients."""
        raise NotImplementedError

    def newton_step(self, coef: Array, derivatives: Derivatives) -> Array:
        """Return Newton's step in the coefficients, or an approximation to it."""
        raise NotImplementedError

    def inner(self, a: Function, b: Function) -> float:
        return dot(a.coef[:-1], b.coef[:-1])

    def direction(self, point: Function, derivatives: Derivatives) -> Function:
        change = self.newton_step(point.coef, derivatives)
        return Function(change, 0.0, self.values(change))


class Basis(Protocol):
    """A finite basis that is orthonormal in the kernel's space."""

    @property
    def size(self) -> int: ...

    def at(self, rows: Array) -> Design:
        """Return the design matrix at these rows."""

    def values(self, coef: Array) -> Array:
        """Return the function's values at all rows."""


@dataclass
class Iterate:
    """A function in the basis, with the steps that led to it."""

    coef: Array
    values: Array  # at all rows
    steps: int = 0
    stop: str = CONVERGED


class Standardised(NamedTuple):
    """The original targets are `scale` times those of `problem`, plus `shift`."""

    problem: Problem
    scale: Array
    shift: Array


def standardised(problem: Problem) -> Standardised:
    """Scale the targets of least squares to size 1. It is linear in them, so nothing is lost."""
    if problem.loss.name != Squared.name:
        return Standardised(problem, np.ones(problem.columns), np.zeros(problem.columns))
    shift = np.average(problem.targets, axis=0, weights=problem.weights) * problem.fit_intercept
    centred = problem.targets - shift
    scale = np.abs(centred).max(axis=0)
    scale[scale == 0] = 1
    return Standardised(replace(problem, targets=centred / scale), scale, shift)


def constant_start(problem: Problem, size: int) -> Iterate:
    """Return the best constant function."""
    coef = np.zeros((size + 1, problem.columns))
    if problem.fit_intercept and problem.loss.name != Squared.name:
        shares = np.einsum("i,ij->j", problem.weights, problem.targets > 0) / problem.weights.sum()
        shares = np.clip(shares, _MIN_SHARE, 1 - _MIN_SHARE)
        odds = shares if problem.loss.name == Softmax.name else shares / (1 - shares)
        coef[-1] = np.log(odds)
    return Iterate(coef, np.broadcast_to(coef[-1], problem.targets.shape))


def coarse_start(basis: Basis, problem: Problem, run: Run) -> Iterate:
    """Return the optimum on nested samples of the rows, which saves most of the steps on all of them."""
    start = constant_start(problem, basis.size)
    n = len(problem.X)
    if n < _COARSE_ROWS or problem.loss.name == Squared.name:
        return start
    chances = _chances_in_a_sample(problem.targets)
    draws = run.rng.random(n)
    levels = math.ceil(math.log(n / _COARSE_ROWS, _COARSENING) + 1e-9)  # an exact power gets the next level too
    unrecorded = Run(run.rng, observer=run.observer)
    coef = start.coef
    for size in n / _COARSENING ** np.arange(levels, 0, -1):
        rows = np.flatnonzero(draws < size * chances)
        sample = _on_rows(problem, rows)
        inclusion = np.minimum(size * chances[rows], 1)
        sample = replace(sample, weights=sample.weights / inclusion)
        design = basis.at(rows)
        coef = descend_in(design, sample, Iterate(coef, design.values(coef)), unrecorded, _COARSE_TOL).coef
    return Iterate(coef, basis.values(coef))


def _chances_in_a_sample(targets: Array) -> Array:
    """Return each row's probability in a sample. They sum to 1."""
    is_positive = targets > 0
    shares = is_positive.mean(axis=0)
    errors = np.einsum("ij->i", np.where(is_positive, 1 - shares, shares))
    return (_UNIFORM_DRAWS + (1 - _UNIFORM_DRAWS) * errors / errors.mean()) / len(targets)


def minimise_in(basis: Basis, problem: Problem, start: Iterate, run: Run, tol: float) -> Iterate:
    """Go on from `start` until a step gains less than `tol` of the objective.

    This is an active set method: rows whose loss has vanished are left out. No loss is negative, so that costs at
    most their loss at the result. They are brought back until that is within `tol` too.
    """
    n = len(problem.X)
    point = start
    losses = problem.losses(point.values)
    objective = _objective(problem, point, losses)
    active = np.zeros(n, bool)
    slack = _SLACK
    while True:
        bar = slack * tol * objective / n
        active |= losses >= min(bar, losses.max())
        if problem.loss.name != Squared.name:
            active |= _of_missing_classes(problem.targets, active)
        if problem.loss.name == Squared.name or np.count_nonzero(active) > _WORTH_SCREENING * n:
            return descend_in(basis.at(np.arange(n)), problem, point, run, tol)

        rows = np.flatnonzero(active)
        found = descend_in(basis.at(rows), _on_rows(problem, rows), replace(point, values=point.values[rows]), run, tol)
        found = replace(found, values=basis.values(found.coef))
        losses = problem.losses(found.values)
        reached = _objective(problem, found, losses)
        if losses[~active].sum() <= tol * reached:
            return found
        # Under a weak penalty, a fit to the active rows can ruin the others.
        point, objective = (found, reached) if reached <= objective else _retreat(problem, point, objective, found)
        if point.stop != CONVERGED:
            return point
        slack = 1


def _retreat(problem: Problem, start: Iterate, lowest: float, end: Iterate) -> tuple[Iterate, float]:
    """Return the best point between `end` and `start`, whose objective is `lowest`, with its own objective."""
    best = replace(end, coef=start.coef, values=start.values)
    for _ in range(_MAX_HALVINGS):
        end = replace(end, coef=(start.coef + end.coef) / 2, values=(start.values + end.values) / 2)
        objective = _objective(problem, end, problem.losses(end.values))
        if objective < lowest:
            best, lowest = end, objective
    return best, lowest


def _objective(problem: Problem, point: Iterate, losses: Array) -> float:
    return float(losses.sum()) + problem.ridge * dot(point.coef[:-1], point.coef[:-1]) / 2


def _of_missing_classes(targets: Array, active: Array) -> Array:
    """Return a mask of the rows whose class has no active row. Without them, the intercept would have no optimum."""
    is_positive = targets > 0
    seen = is_positive[active]
    is_unseen = np.where(is_positive, ~seen.any(axis=0), seen.all(axis=0))
    return np.asarray(is_unseen.any(axis=1))


def part_objectives(problem: Problem, coef: Array, values: Array) -> Array:
    """Return the objective of each of the problem's parts."""
    squared_norms = np.einsum("ij,ij->j", coef[:-1], coef[:-1])
    return problem.risks(values) + problem.ridge * problem.by_part(squared_norms) / 2


def descend_in(design: Design, problem: Problem, start: Iterate, run: Run, tol: float) -> Iterate:
    """Run Newton's method on one design matrix, until a step gains less than `tol` of the objective."""
    _, max_iter = run.limits(tol, MAX_ITER)
    state, stop = descend(
        design,
        problem,
        problem.targets,
        Function(start.coef, 0.0, start.values),
        _SmallGain(problem, run, tol),
        max_iter=max_iter,
        steps=start.steps,
        longer=problem.loss.name != Squared.name,
    )
    return Iterate(state.point.coef, state.point.values, state.steps, stop)


@dataclass(frozen=True)
class _SmallGain:
    problem: Problem
    run: Run
    tol: float

    def is_met_at(self, state: State, derivatives: Derivatives) -> bool:
        """Return False, since only a step can tell."""
        return False

    def is_met_by(self, move: Move) -> bool:
        objective = move.after.objective
        rank = len(move.step.coef) - 1
        self.run.record(column=0, iteration=move.after.steps, objective=objective, rank=rank, rows=len(move.slope))
        gain = max(move.before.objective - objective, -move.rate / 2)
        is_small = gain <= self._share * objective or objective <= self._rounding
        return is_small and (self.problem.parts == 1 or self._is_met_in_each_part(move))

    def stop_when_stuck(self, state: State, rate: float) -> str:
        is_rounding = abs(rate) <= max(_STUCK_TOLS * self.tol, _STUCK_SHARE) * state.objective
        return CONVERGED if is_rounding else NO_DESCENT

    def _is_met_in_each_part(self, move: Move) -> bool:
        """Test each target apart, since a noisy one's large objective would hide a smooth one's gains."""
        point, step = move.after.point, move.step
        in_the_loss = np.einsum("ij,ij->j", move.slope, step.values)
        in_the_penalty = np.einsum("ij,ij->j", point.coef[:-1] - step.coef[:-1], step.coef[:-1])
        promised = -(in_the_loss + self.problem.ridge * in_the_penalty) / 2
        objectives = part_objectives(self.problem, point.coef, point.values)
        return bool(np.all(promised <= self._share * objectives + self._rounding))

    @property
    def _share(self) -> float:
        return max(self.tol, _MIN_TOL)

    @property
    def _rounding(self) -> float:
        """An objective this small is an exact fit."""
        return _MIN_TOL * float(self.problem.weights.sum())


def _on_rows(problem: Problem, rows: Array) -> Problem:
    """Restrict the targets and weights to some rows. X is left whole, since a design knows its own rows."""
    return replace(problem, targets=problem.targets[rows], weights=problem.weights[rows])
