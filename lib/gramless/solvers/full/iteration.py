"""One product with K in each step: it adds a direction, and the objective is minimised over the last few.

Each direction is that of preconditioned conjugate gradients on Newton's equation at the present point. For least
squares this is that method, with its iterates combined to suit the objective. For other losses no Newton system is
ever solved, so no product is spent on one that the next step outdates, and a poor direction can do no harm.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gramless.arrays import Array
from gramless.losses import Squared
from gramless.solvers.base import CONVERGED, NO_DESCENT, OUT_OF_ITERATIONS, Problem, Run
from gramless.solvers.full.dual_model import DualModel
from gramless.solvers.full.subspace import Expansion, Subspace
from gramless.solvers.full.two_level import TwoLevel
from gramless.solvers.newton.armijo import Function
from gramless.solvers.newton.screening import constant_start

DIRECTIONS = 16  # at most, in the subspace
_KEPT_DIRECTIONS = 6  # the last ones, when it is full
_STEPS_AT_A_GUESS = 4  # after which the iterate is the better guess
_ROUNDING = 1e-13  # of the objective: a gap that counts as none
_PATIENCE = 60  # steps in which the gap must halve, or rounding is taken to have the last word


class Solution(NamedTuple):
    """The last iterate, and why the iteration stopped."""

    alpha: Array
    intercept: Array
    values: Array  # K alpha + intercept
    steps: int
    stop: str


def minimise(
    problem: Problem,
    product: Callable[[Array], Array],
    preconditioner: TwoLevel,
    run: Run,
    tol: float,
    max_iter: int,
    start: Solution | Array | None,
) -> Solution:
    """Go on from `start`. If that is only a guess at the values, the first directions solve Newton's equation there."""
    subspace = Subspace(problem, DIRECTIONS)
    constant = constant_start(problem, size=0)
    point = Function(constant.coef[0], 0.0, constant.values)
    first = problem.risks(point.values)
    if isinstance(start, Solution):
        subspace.add(Expansion(start.alpha, start.values - start.intercept))
        point = subspace.minimise(Function(np.concatenate([[1], start.intercept]), 0.0, start.values))
    excesses: list[float] = []
    while True:
        count, steps = len(subspace), len(excesses)
        own = subspace.combined(point.coef[:count])
        objectives = problem.risks(point.values) + problem.ridge * problem.by_part(np.einsum("ij,ij->j", *own)) / 2
        model = DualModel(problem, point.values, subspace)
        gaps = model.gaps(own)
        excesses.append(float((gaps / _goals(problem, first, objectives, tol)).max()))
        run.record(
            column=0,
            iteration=steps,
            objective=float(objectives.sum()),
            gap=float(gaps.sum()),
            steps_left=_steps_left(excesses),
        )
        if stop := _stop(excesses, max_iter):
            return Solution(own.alpha, point.coef[count:], point.values, steps, stop)

        if isinstance(start, np.ndarray) and steps < _STEPS_AT_A_GUESS:
            model = DualModel(problem, start, subspace)
        preconditioner.follow(model.curvature)
        alpha = model.conjugate(preconditioner.solve(model.residual()))
        if count == DIRECTIONS:
            subspace.narrow(np.vstack([point.coef[:count], model.weights, np.eye(count)[-_KEPT_DIRECTIONS:]]))
            point = point._replace(coef=np.concatenate([np.eye(len(subspace))[0], point.coef[count:]]))
        subspace.add(Expansion(alpha, product(alpha)))
        point = subspace.minimise(point._replace(coef=np.insert(point.coef, len(subspace) - 1, 0)))


def _goals(problem: Problem, first: Array, objectives: Array, tol: float) -> Array:
    """Return the gap at which each part has converged.

    Under a strong penalty the whole fit gains little on a constant, and the gap must be small beside that. Least
    squares without noise leaves almost no objective. There it is enough that the error is `tol` of the targets.
    """
    min_share = max(_ROUNDING, tol**2) if problem.loss.name == Squared.name else _ROUNDING
    floor = min_share * np.maximum(first, problem.weights.mean())
    return np.maximum(tol * np.minimum(objectives, first - objectives), floor)


def _stop(excesses: list[float], max_iter: int) -> str | None:
    """Return the reason to stop, if there is one. An excess is the gap over its goal, in the worst part."""
    if excesses[-1] <= 1:
        return CONVERGED
    if len(excesses) > max_iter:
        return OUT_OF_ITERATIONS
    has_stalled = len(excesses) > 2 * _PATIENCE and min(excesses[-_PATIENCE:]) > min(excesses[:-_PATIENCE]) / 2
    return NO_DESCENT if has_stalled else None


def _steps_left(excesses: list[float]) -> float:
    """Extrapolate the steps to come from the gap's fall in the later half of those so far, or return NaN."""
    earlier = max(1, len(excesses) // 2)
    if len(excesses) <= earlier + 1 or not 0 < excesses[-1] < excesses[earlier]:
        return math.nan
    rate = math.log(excesses[earlier] / excesses[-1]) / (len(excesses) - 1 - earlier)
    return max(math.log(excesses[-1]) / rate, 0.0)
