"""The dual of the support vector machine, as both interior point solvers see it:

    minimise alpha' Y K Y alpha / 2 - sum(alpha)  over  0 <= alpha <= bound,  with y' alpha = 0 for an intercept.

The intercept is minus the multiplier lambda of that equation.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from gramless.arrays import Array, dot
from gramless.solvers.base import TOLERANCE, Fit, Model, Problem, Run


@dataclass(frozen=True)
class Dual:
    """One column of a problem's targets. Rows whose target is 0 take no part."""

    column: int
    rows: Array
    y: Array
    bound: Array
    border: Array  # y with an intercept, and zeros without

    @classmethod
    def of(cls, problem: Problem, column: int) -> Self:
        rows = np.flatnonzero((problem.targets[:, column] != 0) & (problem.weights > 0))
        y = problem.targets[rows, column].astype(np.float64)
        return cls(column, rows, y, problem.weights[rows] / problem.ridge, y * problem.fit_intercept)

    def balanced_start(self) -> Array:
        """Half the bound, lowered in the larger class until y' alpha = 0. It saves about a quarter of the steps."""
        totals = np.where(self.y > 0, self.bound[self.y > 0].sum(), self.bound[self.y < 0].sum())
        return self.bound / 2 * totals.min() / totals

    def measure(self, run: Run, iteration: int, alpha: Array, margins: Array, intercept: float, **more: float) -> float:
        """Record an iterate, where margins = Y K Y alpha, and return its duality gap relative to the objective.

        The dual value of an alpha with y' alpha != 0 bounds nothing, so the violation counts towards the gap.
        """
        half_norm = dot(alpha, margins) / 2
        primal = half_norm + dot(self.bound, np.maximum(1 - margins - intercept * self.y, 0))
        dual = float(alpha.sum()) - half_norm
        gap = (abs(primal - dual) + abs(dot(self.border, alpha)) * max(1, abs(intercept))) / abs(primal)
        run.record(column=self.column, iteration=iteration, objective=primal, dual_objective=dual, gap=gap, **more)
        return gap


class DualSolution(NamedTuple):
    alpha: Array
    intercept: float
    iterations: int
    stop: str
    gap: float
    spread: float = np.inf  # the range of the decision values at the training rows


class Goal(NamedTuple):
    """The violation of optimality at which to stop: `tol`, or less where the decision values barely vary."""

    tol: float
    share: float  # of their range
    least: float

    def given(self, spread: float) -> float:
        return min(self.tol, max(self.share * spread, self.least))


def is_lost_in_rounding(coef: Array, diagonal: float) -> bool:
    """With a huge C, coefficients of either sign can be so large that their sum is mostly rounding."""
    return bool(np.finfo(float).eps * np.abs(coef).max() * diagonal > TOLERANCE)


@contextmanager
def naming_C(problem: Problem, solver: str) -> Iterator[None]:
    """An interior point leaves the range of floats only if its box is huge. Say so, in place of a message on NaN."""
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            yield
    except ArithmeticError as error:
        C = float(problem.weights.max()) / problem.ridge
        raise ValueError(f"The solver {solver!r} overflowed at C = {C:.3g}. Lower C, or use 'smo'.") from error


def gather(problem: Problem, duals: list[Dual], solutions: list[DualSolution]) -> tuple[Array, Array]:
    """The coefficients y alpha of every row, and the intercepts."""
    coef = np.zeros(problem.targets.shape)
    for dual, solution in zip(duals, solutions, strict=True):
        coef[dual.rows, dual.column] = dual.y * solution.alpha
    return coef, np.array([solution.intercept for solution in solutions])


def dual_fit(model: Model, coef: Array, solutions: list[DualSolution], **notes: float) -> Fit:
    notes["duality_gap"] = max(solution.gap for solution in solutions)
    return Fit(model, coef, [s.iterations for s in solutions], [s.stop for s in solutions], notes)


def longest_step(*pairs: tuple[Array, Array]) -> float:
    """The largest t, possibly infinite, for which value + t change >= 0 in every (value, change)."""
    fastest = max(-float((change / value).min()) for value, change in pairs)
    return 1 / fastest if fastest > 0 else np.inf
