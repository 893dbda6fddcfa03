"""Newton's method with an Armijo line search. This is its one loop.

A `System` solves Newton's equation, for the kernel matrix or for whatever stands in for it. A `Criterion` says when
to stop. `columns` runs the loop for one target at a time, and `screening` for all of them at once.
"""

from functools import partial
from typing import NamedTuple, Protocol

import numpy as np

from gramless.arrays import Array, dot
from gramless.losses import Softmax, log_softmax
from gramless.solvers.base import CONVERGED, OUT_OF_ITERATIONS, Problem
from gramless.solvers.newton.armijo import Function, armijo_search


class Derivatives(NamedTuple):
    """The derivatives of the weighted loss, at each row and column."""

    slope: Array
    curvature: Array  # the diagonal
    probabilities: Array | None  # of a softmax, whose Hessian is weights (diag(p) - p p')
    weights: Array

    def hessian_times(self, rows: slice, change: Array) -> Array:
        """Return the Hessian of these rows' losses, times a change in their values."""
        if self.probabilities is None:
            return self.curvature[rows] * change
        p = self.probabilities[rows]
        mean_change = np.einsum("ij,ij->i", p, change)[:, None]
        return self.weights[rows, None] * p * (change - mean_change)


class System(Protocol):
    """The linear algebra of one stand-in for K."""

    def inner(self, a: Function, b: Function) -> float:
        """Return the inner product whose norm is penalised."""

    def direction(self, point: Function, derivatives: Derivatives) -> Function:
        """Return the Newton step, or an approximation to it."""


class State(NamedTuple):
    """An iterate, with its objective and the steps that led to it."""

    point: Function
    objective: float
    steps: int


class Move(NamedTuple):
    """One step that the line search has accepted."""

    before: State
    after: State
    step: Function  # at its full length
    rate: float  # the objective's derivative along it. The quadratic model promises a gain of -rate / 2.
    slope: Array  # of the loss, before it


class Criterion(Protocol):
    """When to stop. It also keeps the run's history, in the terms that it judges by."""

    def is_met_at(self, state: State, derivatives: Derivatives) -> bool:
        """Tell whether to stop at this iterate."""

    def is_met_by(self, move: Move) -> bool:
        """Tell whether to stop after this step."""

    def stop_when_stuck(self, state: State, rate: float) -> str:
        """Return the reason to report when the line search has found no lower point."""


def descend(
    system: System,
    problem: Problem,
    y: Array,
    start: Function,
    criterion: Criterion,
    *,
    max_iter: int,
    steps: int = 0,
    longer: bool = False,
) -> tuple[State, str]:
    """Run Newton's method, and return the last state and the reason to stop. `steps` have been taken before."""
    objective_at = partial(_objective, system, problem, y)
    state = State(start, objective_at(start), steps)
    while True:
        derivatives = _derivatives(problem, state.point.values, y)
        if criterion.is_met_at(state, derivatives):
            return state, CONVERGED
        if state.steps >= max_iter:
            return state, OUT_OF_ITERATIONS

        step = system.direction(state.point, derivatives)
        rate = dot(derivatives.slope, step.values) + problem.ridge * system.inner(state.point, step)
        found = armijo_search(objective_at, state.point, step, state.objective, rate, longer=longer)
        if found is None:
            return state, criterion.stop_when_stuck(state, rate)

        following = State(found.point, found.objective, state.steps + 1)
        if criterion.is_met_by(Move(state, following, step, rate, derivatives.slope)):
            return following, CONVERGED
        state = following


def _objective(system: System, problem: Problem, y: Array, point: Function) -> float:
    return problem.risk(point.values, y) + problem.ridge * system.inner(point, point) / 2


def _derivatives(problem: Problem, values: Array, y: Array) -> Derivatives:
    slope, curvature = problem.derivatives(values, y)
    probabilities = np.exp(log_softmax(values)) if problem.loss.name == Softmax.name else None
    return Derivatives(slope, curvature, probabilities, problem.weights)
