"""How the interior point method lowers its barrier, how far it steps, and when it stops."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from gramless.arrays import Array
from gramless.solvers.base import CONVERGED
from gramless.solvers.svm.dual import Dual

GMRES_GAVE_UP = "stopped at the limit of GMRES"
RESIDUALS_GREW = "stopped as its residuals grew"
_PRINTED_SHARE = 0.99995  # of the way to the boundary: Table 1
_SAFE_SHARE = 0.99  # nearer to the boundary, the iteration jams at a tight tolerance
_LONG_STEP = 0.9  # a shorter one shows that the iterate is not yet on the path


class Point(NamedTuple):
    """What a schedule sees of an iterate."""

    iteration: int
    alpha: Array
    gap: float  # the relative duality gap
    length: float  # of the step that led here
    primal: float  # |y' alpha|
    dual: Callable[[float], float]  # the norm of the dual residual, for a barrier


@dataclass
class Schedule:
    """The default: the barrier waits for a long step, and the duality gap ends the iteration."""

    problem: Dual
    tol: float
    reduction: float
    barrier: float = field(init=False)

    def start(self) -> Array:
        """Set the first barrier, and return the first alpha."""
        self.barrier = float(self.problem.bound.max())
        return self.problem.balanced_start()

    def advance(self, point: Point) -> str | None:
        """Set the barrier for the next step, and return any reason to stop."""
        if point.length > _LONG_STEP:
            # On the path the gap is below 2 n barrier, so there is no need to go far under that.
            self._lower(floor=max(self.tol, 1e-12) * float(point.alpha.mean()) / 100)
        return CONVERGED if point.gap <= self.tol else None

    def length(self, room: float, gmres_ran_out: bool) -> float:
        """Return the length of a step that would reach the boundary at the length `room`."""
        return min(1, _SAFE_SHARE * room)

    def _lower(self, floor: float) -> None:
        self.barrier = max(self.reduction * self.barrier, floor)


@dataclass
class PrintedSchedule(Schedule):
    """Algorithm 1 of Wagner, Pearson and Stoll, which holds each residual against its first value."""

    def start(self) -> Array:
        self.barrier = 1.0
        return self.problem.bound / 2

    def advance(self, point: Point) -> str | None:
        dual = point.dual(self.barrier)
        if point.iteration == 0:  # Balanced classes start with y' alpha = 0, which the test would divide by.
            self._first_primal, self._first_dual = max(point.primal, float(self.problem.bound.max())), dual
        is_feasible = point.primal <= self.tol * self._first_primal and dual <= self.tol * self._first_dual
        is_done = is_feasible and self.barrier <= self.tol
        self._lower(floor=self.tol / 10)
        return CONVERGED if is_done else None

    def length(self, room: float, gmres_ran_out: bool) -> float:
        return min(1, room) * _PRINTED_SHARE


@dataclass
class CodedSchedule(PrintedSchedule):
    """The rules of the authors' code of 2023. It lowers the barrier before it tests the residuals, which are absolute.

    So the test can hardly pass until the barrier has reached its floor.
    """

    _watched: list[tuple[float, float]] = field(default_factory=list)  # the primal and dual residual of earlier steps
    _rises: int = 0  # of the dual residual, in a row

    def advance(self, point: Point) -> str | None:
        if point.length == 0:
            return GMRES_GAVE_UP
        if point.iteration:
            self._lower(floor=self.tol / 10)
        dual = point.dual(self.barrier)
        if max(self.barrier, point.primal, dual / (1 + math.sqrt(len(point.alpha)))) <= self.tol:
            return CONVERGED
        return RESIDUALS_GREW if self._diverges(point.iteration, point.primal, dual) else None

    def length(self, room: float, gmres_ran_out: bool) -> float:
        return 0.0 if gmres_ran_out else super().length(room, gmres_ran_out)

    def _diverges(self, iteration: int, primal: float, dual: float) -> bool:
        """Tell whether the primal residual has risen, and the dual one thrice in a row, or twice to above step 1's."""
        if iteration in (1, 4):  # the authors compare from step 6 on, and that one with step 4
            self._watched.append((primal, dual))
        if iteration < 6:
            return False
        (_, first_dual), (last_primal, last_dual) = self._watched[0], self._watched[-1]
        self._watched.append((primal, dual))
        self._rises = self._rises + 1 if dual > last_dual else 0
        return primal > last_primal and self._rises >= (2 if dual > first_dual else 3)
