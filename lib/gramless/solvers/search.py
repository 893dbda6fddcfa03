"""A search for settings that takes few trials: hill climbing on a lattice."""

import math
from collections.abc import Callable, Sequence

Point = tuple[int, ...]

# For (gamma, C). A wider kernel needs a weaker penalty, so the valley runs along a diagonal.
PLANE: list[Point] = [(0, 1), (1, 0), (0, -1), (-1, 0), (-1, 1), (1, -1)]
GAMMA_FACTOR, C_FACTOR = 3.0, 10.0
LINE: list[Point] = [(1,), (-1,)]


def climb(cost: Callable[[Point], float], moves: Sequence[Point], trials: int) -> tuple[Point, float]:
    """The best point found from the origin, and its cost. A move that has just paid is tried again first."""
    best, order = (0,) * len(moves[0]), list(moves)
    costs = {best: _finite(cost(best))}
    while len(costs) < trials:
        untried = [(m, point) for m in order if (point := tuple(map(sum, zip(best, m, strict=True)))) not in costs]
        if not untried:
            break
        move, point = untried[0]
        costs[point] = _finite(cost(point))
        if costs[point] < costs[best]:
            best, order = point, [move, *(other for other in order if other != move)]
    return best, costs[best]


def _finite(cost: float) -> float:
    return math.inf if math.isnan(cost) else cost
