"""Newton's method for one column of the targets at a time, until the gradient is small, as Zhang et al. run it."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from gramless.arrays import Array, dot
from gramless.solvers.base import NO_DESCENT, Problem, Run
from gramless.solvers.newton.armijo import ROUNDING, Function
from gramless.solvers.newton.loop import Derivatives, Move, State, System, descend

_MAX_ITER = 100
_LOST_GAIN = ROUNDING**1.25  # of the objective. Well under its rounding, since the step after it is still exact.


class ColumnSystem(System, Protocol):
    """A `System` for one column of the targets, which can also give its gradient."""

    @property
    def size(self) -> int:
        """The number of coefficients."""

    def gradient(self, point: Function, slope: Array) -> Array:
        """Return K (slope + ridge alpha), the gradient in alpha, whatever coefficients the system works in."""


@dataclass(frozen=True)
class Solution:
    """One column for each column of the targets."""

    coef: Array
    intercept: Array
    slope: Array
    iterations: list[int]
    stops: list[str]


def minimise(system: ColumnSystem, problem: Problem, run: Run, *, tol: float = 1e-8) -> Solution:
    """Solve for each column of the targets in turn, until the mean objective's gradient has norm tol max |y|."""
    tol, max_iter = run.limits(tol, _MAX_ITER)
    states, slopes, stops = [], [], []
    for column in range(problem.columns):
        y = np.ascontiguousarray(problem.targets[:, column], np.float64)
        criterion = _SmallGradient(system, problem, run, column, enough=tol * np.abs(y).max())
        zero = Function(np.zeros(system.size), 0.0, np.zeros(len(y)))
        state, stop = descend(system, problem, y, zero, criterion, max_iter=max_iter)
        states.append(state)
        slopes.append(criterion.last_slope)
        stops.append(stop)
    return Solution(
        coef=np.column_stack([state.point.coef for state in states]),
        intercept=np.array([state.point.intercept for state in states]),
        slope=np.column_stack(slopes),
        iterations=[state.steps for state in states],
        stops=stops,
    )


class _SmallGradient:
    def __init__(self, system: ColumnSystem, problem: Problem, run: Run, column: int, enough: float) -> None:
        self.system = system
        self.fit_intercept = problem.fit_intercept
        self.mass = float(problem.weights.sum())
        self.run = run
        self.column = column
        self.enough = enough
        self.last_slope = np.empty(0)
        self.gain_is_lost = False

    def is_met_at(self, state: State, derivatives: Derivatives) -> bool:
        self.last_slope = slope = derivatives.slope
        gradient = self.system.gradient(state.point, slope)
        in_intercept = slope.sum() if self.fit_intercept else 0.0
        norm = math.sqrt(dot(gradient, gradient) + in_intercept**2) / self.mass
        objective = state.objective / self.mass
        self.run.record(column=self.column, iteration=state.steps, objective=objective, gradient_norm=norm)
        return norm <= self.enough or self.gain_is_lost

    def is_met_by(self, move: Move) -> bool:
        """Note whether the promised gain is lost in rounding. It then stops once the gradient has been recorded."""
        self.gain_is_lost = abs(move.rate) <= _LOST_GAIN * abs(move.before.objective)
        return False

    def stop_when_stuck(self, state: State, rate: float) -> str:
        return NO_DESCENT
