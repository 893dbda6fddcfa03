"""The dual of the support vector machine, as all its solvers see it:

    minimise alpha' Y K Y alpha / 2 - wanted' alpha  over  0 <= alpha <= bound,  with y' alpha = 0 for an intercept.

Its loss is max(0, wanted - y (f + b)). A classifier wants the margin 1 in every row. A regression has each row twice,
once with y = +1 to keep f above the tube's lower edge, and once with y = -1 to keep it under the upper one.

The intercept is minus the multiplier lambda of that equation.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from gramless.arrays import Array, dot
from gramless.losses import Insensitive
from gramless.solvers.base import TOLERANCE, Fit, Model, Problem, Run, Support


class Units(NamedTuple):
    """A regression is solved for (y - origin) / size, so that its tolerances mean what a classifier's do."""

    origin: float = 0.0
    size: float = 1.0

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """Return the units of a problem's targets."""
        if not isinstance(problem.loss, Insensitive):
            return cls()
        origin = float(problem.targets.mean()) if problem.fit_intercept else 0.0
        largest = float(np.abs(problem.targets - origin).max()) or 1.0  # its square may overflow
        return cls(origin, largest * float(np.sqrt(np.mean(((problem.targets - origin) / largest) ** 2))) or 1.0)


@dataclass(frozen=True)
class Dual:
    """One column of a problem's targets. A classifier's rows whose target is 0 take no part."""

    column: int
    rows: Array
    y: Array
    bound: Array
    border: Array  # y with an intercept, and zeros without
    wanted: Array | float = 1.0

    @classmethod
    def of(cls, problem: Problem, column: int) -> Self:
        """Return the dual problem of one column."""
        targets = problem.targets[:, column]
        if not isinstance(problem.loss, Insensitive):
            rows = np.flatnonzero((targets != 0) & (problem.weights > 0))
            y = targets[rows].astype(np.float64)
            return cls(column, rows, y, problem.weights[rows] / problem.ridge, y * problem.fit_intercept)
        origin, size = Units.of(problem)
        rows = np.tile(np.flatnonzero(problem.weights), 2)
        y = np.repeat([1.0, -1.0], len(rows) // 2)
        wanted = (y * (targets[rows] - origin) - problem.loss.epsilon) / size
        return cls(column, rows, y, problem.weights[rows] / problem.ridge / size, y * problem.fit_intercept, wanted)

    def is_support(self, alpha: Array, margins: Array) -> Array:
        """Mark the support vectors.

        An interior point leaves no alpha at 0, so one below its margin's surplus counts as 0.
        """
        return alpha / alpha.max() > margins - self.wanted

    def balanced_start(self) -> Array:
        """Return half the bound, lowered in the larger class until y' alpha = 0.

        It saves about a quarter of the steps.
        """
        totals = np.where(self.y > 0, self.bound[self.y > 0].sum(), self.bound[self.y < 0].sum())
        return self.bound / 2 * totals.min() / totals

    def measure(self, run: Run, iteration: int, alpha: Array, margins: Array, intercept: float, **more: float) -> float:
        """Record an iterate, where margins = Y K Y alpha, and return its duality gap relative to the objective.

        The dual value of an alpha with y' alpha != 0 bounds nothing, so the violation counts towards the gap.
        """
        half_norm = dot(alpha, margins) / 2
        primal = half_norm + dot(self.bound, np.maximum(self.wanted - margins - intercept * self.y, 0))
        dual = float(np.sum(self.wanted * alpha)) - half_norm
        gap = (abs(primal - dual) + abs(dot(self.border, alpha)) * max(1, abs(intercept))) / abs(primal)
        run.record(column=self.column, iteration=iteration, objective=primal, dual_objective=dual, gap=gap, **more)
        return gap


class DualSolution(NamedTuple):
    """The result for one dual problem."""

    alpha: Array
    intercept: float
    iterations: int
    stop: str
    gap: float
    spread: float = np.inf  # the range of the decision values at the training rows
    is_support: Array | bool = True  # False where alpha is 0 but for the solver's tolerance


class Goal(NamedTuple):
    """The violation of optimality at which to stop: `tol`, or less where the decision values barely vary."""

    tol: float
    share: float  # of their range
    least: float

    def given(self, spread: float) -> float:
        """Return the violation to stop at, for decision values of this range."""
        return min(self.tol, max(self.share * spread, self.least))


def is_lost_in_rounding(coef: Array, diagonal: Array) -> bool:
    """Tell whether the coefficients are so large, as under a huge C, that their sum is mostly rounding."""
    return bool(np.finfo(float).eps * np.abs(coef * diagonal).max() > TOLERANCE)


@contextmanager
def naming_C(problem: Problem, solver: str) -> Iterator[None]:
    """Turn an overflow into an error that names C. An interior point overflows only if its box is huge."""
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            yield
    except ArithmeticError as error:
        C = float(problem.weights.max()) / problem.ridge
        raise ValueError(f"The solver {solver!r} overflowed at C = {C:.3g}. Lower C, or use 'smo'.") from error


def gather(problem: Problem, duals: list[Dual], solutions: list[DualSolution]) -> tuple[Array, Array]:
    """Return the coefficients y alpha of every row, and the intercepts, in the targets' units."""
    origin, size = Units.of(problem)
    coef = np.zeros(problem.targets.shape)
    for dual, solution in zip(duals, solutions, strict=True):
        coef[:, dual.column] = np.bincount(dual.rows, size * dual.y * solution.alpha, len(coef))
    return coef, origin + size * np.array([solution.intercept for solution in solutions])


def support_of(problem: Problem, duals: list[Dual], solutions: list[DualSolution]) -> Support:
    """Collect the support vectors of all columns, class by class."""
    coef, _ = gather(problem, duals, [each._replace(alpha=each.alpha * each.is_support) for each in solutions])
    rows = np.flatnonzero(coef.any(axis=1))
    if isinstance(problem.loss, Insensitive):
        return Support(rows, np.array([len(rows)]), problem.X[rows], coef[rows])
    # A row of class c is the second in c pairs. Its pairs come in the order of the other class.
    classes = 1 + np.count_nonzero(problem.targets[duals[0].rows[0]])
    codes = np.count_nonzero(problem.targets[rows] > 0, axis=1)
    rows = rows[np.argsort(codes, kind="stable")]
    own = coef[rows][problem.targets[rows] != 0].reshape(len(rows), classes - 1)
    return Support(rows, np.bincount(codes, minlength=classes), problem.X[rows], own)


def dual_fit(model: Model, coef: Array, solutions: list[DualSolution], support: Support, **notes: float) -> Fit:
    """Pack the solutions of all columns into a `Fit`."""
    notes["duality_gap"] = max(solution.gap for solution in solutions)
    return Fit(model, coef, [s.iterations for s in solutions], [s.stop for s in solutions], notes, support=support)


def longest_step(*pairs: tuple[Array, Array]) -> float:
    """Return the largest t, possibly infinite, for which value + t change >= 0 in every (value, change)."""
    fastest = max(-float((change / value).min()) for value, change in pairs)
    return 1 / fastest if fastest > 0 else np.inf
