"""Newton's method in a finite basis, for all columns of the targets at once, on the rows that still have a loss.

Coefficients have one row for each basis function and a last one for the intercept. The basis is orthonormal
in the kernel's space, so the penalty is ridge |coef|^2 / 2.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from gramless.arrays import Array, dot
from gramless.losses import log_softmax
from gramless.solvers.base import CONVERGED, NO_DESCENT, OUT_OF_ITERATIONS, Problem, Run
from gramless.solvers.newton import Function, armijo_search

_COARSE_ROWS, _COARSENING = 40_000, 16
_SLACK = 8  # most rows that are left out lie far below the bar, so it can be above their fair share of the tolerance
_WORTH_SCREENING = 0.7  # the most rows that may be left

Map = Callable[[Array], Array]


class Derivatives(NamedTuple):
    """Of the weighted loss, at each row and column."""

    slope: Array
    curvature: Array  # the diagonal
    probabilities: Array | None  # of a softmax, whose Hessian is weights (diag(p) - p p')
    weights: Array

    def bend(self, rows: slice, change: Array) -> Array:
        """The Hessian of these rows' losses, times a change in their values."""
        if self.probabilities is None:
            return self.curvature[rows] * change
        p = self.probabilities[rows]
        return self.weights[rows, None] * p * (change - np.einsum("ij,ij->i", p, change)[:, None])


class Design(Protocol):
    """The basis functions at some rows."""

    def values(self, coef: Array) -> Array: ...

    def direction(self, coef: Array, derivatives: Derivatives) -> Array:
        """The Newton step, or an approximation to it."""


class Basis(Protocol):
    @property
    def size(self) -> int: ...

    def at(self, rows: Array) -> Design: ...

    def values(self, coef: Array) -> Array:
        """At all rows."""


@dataclass
class Iterate:
    coef: Array
    values: Array  # at all rows
    objective: float
    steps: int = 0
    stop: str = CONVERGED


def standardised(problem: Problem) -> tuple[Problem, Array, Array]:
    """Least squares is linear in its targets, so each is solved at unit size. Returns their scales and shifts too."""
    columns = problem.targets.shape[1]
    if problem.loss.name != "squared":
        return problem, np.ones(columns), np.zeros(columns)
    shift = np.average(problem.targets, axis=0, weights=problem.weights) * problem.fit_intercept
    scale = np.abs(problem.targets - shift).max(axis=0)
    scale[scale == 0] = 1
    return replace(problem, targets=(problem.targets - shift) / scale), scale, shift


def constant_start(problem: Problem, size: int) -> Iterate:
    """The best constant function."""
    coef = np.zeros((size + 1, problem.targets.shape[1]))
    if problem.fit_intercept and problem.loss.name != "squared":
        positive = np.einsum("i,ij->j", problem.weights, problem.targets > 0) / problem.weights.sum()
        shares = np.clip(positive, 1e-12, 1 - 1e-12)
        coef[-1] = np.log(shares if problem.loss.name == "softmax" else shares / (1 - shares))
    return Iterate(coef, np.broadcast_to(coef[-1], problem.targets.shape), math.inf)


def coarse_start(basis: Basis, problem: Problem, run: Run) -> Iterate:
    """The optimum on nested samples of the rows, which saves most of the steps on all of them."""
    start, n = constant_start(problem, basis.size), len(problem.X)
    if n < _COARSE_ROWS or problem.loss.name == "squared":
        return start
    # Half of the draws go by the constant's error, so that a rare class is not lost.
    error = np.einsum("ij->i", np.where(problem.targets > 0, 1 - (p := (problem.targets > 0).mean(axis=0)), p))
    chances, draws = (0.5 + 0.5 * error / error.mean()) / n, run.rng.random(n)
    levels = math.ceil(math.log(n / _COARSE_ROWS, _COARSENING) + 1e-9)
    coef, quiet = start.coef, Run(run.rng, observer=run.observer)
    for size in n / _COARSENING ** np.arange(levels, 0, -1):
        rows = np.flatnonzero(draws < size * chances)
        sample = _on_rows(problem, rows)
        sample, design = replace(sample, weights=sample.weights / np.minimum(size * chances[rows], 1)), basis.at(rows)
        coef = _descend(design, sample, Iterate(coef, design.values(coef), math.inf), quiet, 0.02).coef
    return Iterate(coef, basis.values(coef), math.inf)


def minimise_in(
    basis: Basis, problem: Problem, start: Iterate, run: Run, tol: float, *, rough: bool = False
) -> Iterate:
    """Go on from `start` until a step gains less than `tol` of the objective.

    Rows whose loss has vanished are left out. No loss is negative, so that costs at most their loss at the
    result; they are brought back until that is within `tol` too, or if `rough` ten times that.
    """
    point, kept = start, np.zeros(len(problem.X), bool)
    while True:
        losses = problem.losses(point.values)
        objective = float(losses.sum()) + _penalty(problem, point.coef)
        if kept.any() and (point.stop != CONVERGED or losses[~kept].sum() <= (10 if rough else 1) * tol * objective):
            return replace(point, objective=objective)
        slack = 1 if kept.any() else _SLACK
        kept |= losses >= min(slack * tol * objective / len(losses), losses.max())
        if problem.loss.name == "squared" or np.count_nonzero(kept) > _WORTH_SCREENING * len(kept):
            return _descend(basis.at(np.arange(len(kept))), problem, point, run, tol)
        rows = np.flatnonzero(kept)
        point = _descend(basis.at(rows), _on_rows(problem, rows), replace(point, values=point.values[rows]), run, tol)
        point = replace(point, values=basis.values(point.coef))


def _descend(design: Design, problem: Problem, start: Iterate, run: Run, tol: float) -> Iterate:
    _, max_iter = run.limits(tol, max_iter=300)
    y, steps = problem.targets, start.steps

    def objective_at(trial: Function) -> float:
        return problem.risk(trial.values, y) + _penalty(problem, trial.coef)

    point = Function(start.coef, 0.0, start.values)
    objective, stop = objective_at(point), OUT_OF_ITERATIONS
    while steps < max_iter:
        slope, curvature = problem.derivatives(point.values, y)
        p = np.exp(log_softmax(point.values)) if problem.loss.name == "softmax" else None
        change = design.direction(point.coef, Derivatives(slope, curvature, p, problem.weights))
        step = Function(change, 0.0, design.values(change))
        rate = dot(slope, step.values) + problem.ridge * dot(point.coef[:-1], change[:-1])
        found = armijo_search(objective_at, point, step, objective, rate, longer=problem.loss.name != "squared")
        if found is None:  # the products' rounding has the last word
            stop = CONVERGED if abs(rate) <= max(100 * tol, 1e-6) * objective else NO_DESCENT
            break
        gain, (point, objective), steps = max(objective - found[1], -rate / 2), found, steps + 1
        run.record(column=0, iteration=steps, objective=objective, rank=len(change) - 1, rows=len(y))
        is_small = gain <= max(tol, 1e-14) * objective or objective <= 1e-14 * problem.weights.sum()
        if is_small and (problem.parts == 1 or _each_part_has_settled(problem, point, step, slope, tol)):
            stop = CONVERGED
            break
    return Iterate(point.coef, point.values, objective, steps, stop)


def part_objectives(problem: Problem, coef: Array, values: Array) -> Array:
    return problem.risks(values) + problem.ridge * problem.by_part(np.einsum("ij,ij->j", coef[:-1], coef[:-1])) / 2


def _each_part_has_settled(problem: Problem, point: Function, step: Function, slope: Array, tol: float) -> bool:
    """A target that is mostly noise has a large objective, beside which a smooth target's gains would not show."""
    before = point.coef[:-1] - step.coef[:-1]
    rates = np.einsum("ij,ij->j", slope, step.values) + problem.ridge * np.einsum("ij,ij->j", before, step.coef[:-1])
    objectives = part_objectives(problem, point.coef, point.values)
    return bool(np.all(-rates / 2 <= max(tol, 1e-14) * objectives + 1e-14 * problem.weights.sum()))


def conjugate_gradients(hessian: Map, inverse: Map, gradient: Array, forcing: float, most: int) -> tuple[Array, int]:
    """An approximation to -hessian^-1 gradient, and the products that it took. `inverse` is the preconditioner.

    It stops once a step adds less than `forcing` of the mean gain of the steps so far (Nash and Sofer, 1990).
    """
    step, residual, gained = np.zeros_like(gradient), -gradient, 0.0
    direction = inverse(residual)
    size = dot(residual, direction)
    for count in range(1, most + 1):
        image = hessian(direction)
        if not (size > 0 and (bend := dot(direction, image)) > 0):
            break
        step, residual = step + size / bend * direction, residual - size / bend * image
        gained += size**2 / bend
        following = inverse(residual)
        before, size = size, dot(residual, following)
        if count * before**2 / bend <= forcing * gained or size <= 1e-3 * forcing * gained:
            break
        direction = following + size / before * direction
    return step, count


def _penalty(problem: Problem, coef: Array) -> float:
    return problem.ridge * dot(coef[:-1], coef[:-1]) / 2


def _on_rows(problem: Problem, rows: Array) -> Problem:
    """Its X is left whole: a design knows its own rows."""
    return replace(problem, targets=problem.targets[rows], weights=problem.weights[rows])
