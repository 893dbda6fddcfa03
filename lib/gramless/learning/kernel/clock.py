"""The time that a fit has left, and how many rows a solve can take in it."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")

REGION_ROWS = 25_000  # in one solve, whose cost grows with their square. Twice as many lower the loss by under 0.5 %.
_MIN_ROWS = 1000  # are fitted however short the time is
_GROWTH = 3  # in rows, from one timed solve to the next
_PROBING_SHARE = 0.2  # of a solve's time, at most, for one that only measures the speed


class TimeBudget:
    """A budget of seconds, which may be infinite."""

    def __init__(self, seconds: float = math.inf) -> None:
        self._seconds = seconds
        self._end = time.perf_counter() + seconds

    @property
    def left(self) -> float:
        return max(self._end - time.perf_counter(), 0.0)

    @property
    def passed(self) -> float:
        """The share of its time that has passed."""
        if self._seconds == math.inf:
            return 0.0
        return 1 - self.left / self._seconds if self._seconds else 1.0

    def part(self, share: float) -> "TimeBudget":
        """Return a clock for this share of the time that is left."""
        return TimeBudget(share * self.left)

    def while_time_lasts(self, items: Iterable[T]) -> Iterator[T]:
        """Yield the first item, and each further one if there is time to do for it what was done for the last."""
        for item in items:
            start = time.perf_counter()
            yield item
            if time.perf_counter() - start > self.left:
                return

    def affordable_rows(self, rows: int, solve: Callable[[int], object]) -> int:
        """Estimate how many of the rows can be fitted in the time left, by timing `solve` on ever more of them."""
        if self.left == math.inf or rows <= _GROWTH * _MIN_ROWS:
            return rows
        tried = _MIN_ROWS
        while True:
            start = time.perf_counter()
            solve(tried)
            unit = (time.perf_counter() - start) / _cost(tried)
            if unit * _cost(rows) <= self.left:
                return rows
            if _GROWTH * tried >= rows or unit * _cost(_GROWTH * tried) > _PROBING_SHARE * self.left:
                return max(_rows_for(self.left / unit), _MIN_ROWS)
            tried *= _GROWTH


# Between a thousand rows and a region's, the time grows with this power of the rows. The kernel's values take the
# square, and the preconditioner less.
_POWER = 1.6


def _cost(rows: int) -> float:
    """Return the cost of a solve, where that of one whole region is 1."""
    return min(rows / REGION_ROWS, (rows / REGION_ROWS) ** _POWER)


def _rows_for(cost: float) -> int:
    return int(REGION_ROWS * max(cost, cost ** (1 / _POWER)))
