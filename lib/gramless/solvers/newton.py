"""Newton's method with an Armijo line search, for any stand-in for the kernel matrix."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from gramless.arrays import Array, dot
from gramless.solvers.base import CONVERGED, NO_DESCENT, OUT_OF_ITERATIONS, Problem, Run

_SUFFICIENT_DECREASE = 1e-4  # beta in Algorithm 2 of Zhang et al.
_SHRINK = 0.5  # delta
_MOST_TRIALS = 40
_ROUNDING = 16 * math.ulp(1.0)


class Function(NamedTuple):
    """A function, or a step from one function to another."""

    coef: Array
    intercept: float
    values: Array  # at the training rows, with the intercept

    def moved(self, step: "Function", length: float) -> "Function":
        coef, values = length * step.coef, length * step.values
        coef += self.coef
        values += self.values
        return Function(coef, self.intercept + length * step.intercept, values)


class System(Protocol):
    """The linear algebra of one stand-in for K.

    `slope` and `curvature` are the weighted derivatives of the loss at each row.
    """

    @property
    def size(self) -> int:
        """The number of coefficients."""

    def inner(self, a: Function, b: Function) -> float:
        """The inner product whose norm is penalised."""

    def gradient(self, point: Function, slope: Array) -> Array:
        """K (slope + ridge alpha): the gradient in alpha, whatever coefficients the system works in."""

    def direction(self, point: Function, slope: Array, curvature: Array) -> Function:
        """The Newton step, or an approximation to it."""


@dataclass(frozen=True)
class Solution:
    """One column for each column of the targets."""

    coef: Array
    intercept: Array
    slope: Array
    iterations: list[int]
    stops: list[str]


def minimise(system: System, problem: Problem, run: Run, *, tol: float = 1e-8) -> Solution:
    """Solve for each column of the targets in turn, until the mean objective's gradient has norm tol max |y|."""
    columns = range(problem.targets.shape[1])
    points, slopes, iterations, stops = zip(*(_descend(system, problem, c, run, tol) for c in columns), strict=True)
    coef, intercept = np.column_stack([p.coef for p in points]), np.array([p.intercept for p in points])
    return Solution(coef, intercept, np.column_stack(slopes), list(iterations), list(stops))


def _descend(system: System, problem: Problem, column: int, run: Run, tol: float) -> tuple[Function, Array, int, str]:
    tol, max_iter = run.limits(tol, max_iter=100)
    y, mass = np.ascontiguousarray(problem.targets[:, column], np.float64), float(problem.weights.sum())
    enough = tol * np.abs(y).max()
    point = Function(np.zeros(system.size), 0.0, np.zeros(len(y)))
    objective, iteration, settled = _objective(system, problem, y, point), 0, False
    while True:
        slope, curvature = problem.derivatives(point.values, y)
        in_intercept = slope.sum() if problem.fit_intercept else 0.0
        gradient = system.gradient(point, slope)
        norm = math.sqrt(dot(gradient, gradient) + in_intercept**2) / mass
        run.record(column=column, iteration=iteration, objective=objective / mass, gradient_norm=norm)
        if norm <= enough or settled:
            return point, slope, iteration, CONVERGED
        if iteration == max_iter:
            return point, slope, iteration, OUT_OF_ITERATIONS

        step = system.direction(point, slope, curvature)
        rate = dot(slope, step.values) + problem.ridge * system.inner(point, step)
        found = armijo_search(partial(_objective, system, problem, y), point, step, objective, rate)
        if found is None:
            return point, slope, iteration, NO_DESCENT
        # Once the promised gain is lost in the objective's rounding, no `tol` can ask for more.
        settled = abs(rate) <= _ROUNDING**1.25 * abs(objective)
        (point, objective), iteration = found, iteration + 1


def _objective(system: System, problem: Problem, y: Array, point: Function) -> float:
    return problem.risk(point.values, y) + problem.ridge * system.inner(point, point) / 2


def armijo_search(
    objective_at: Callable[[Function], float],
    point: Function,
    step: Function,
    objective: float,
    rate: float,
    *,
    longer: bool = False,
) -> tuple[Function, float] | None:
    """The first of the lengths 1, 1/2, 1/4, ... that passes Armijo's test; None if the step leads uphill.

    An indefinite matrix can give an uphill step, and the test as usually printed would then accept a rise.
    With `longer`, a full step that gains more than the quadratic model promised is extended while that pays.
    """
    noise = _ROUNDING * abs(objective)
    if not rate <= noise:
        return None
    if -rate <= 64 * noise:  # the objective can no longer judge the step, and the quadratic model is exact
        trial = point.moved(step, 1.0)
        return trial, objective_at(trial)
    for length in _SHRINK ** np.arange(_MOST_TRIALS):
        trial = point.moved(step, length)
        value = objective_at(trial)
        if value <= objective + _SUFFICIENT_DECREASE * length * rate:
            break
    else:
        return None
    for length in (1.5, 2.25, 3.5, 5, 8) if longer and value < objective + 0.55 * rate else ():
        further = point.moved(step, length)
        if (lower := objective_at(further)) >= value:
            break
        trial, value = further, lower
    return trial, value
