"""A search for settings that takes few trials: hill climbing on a lattice."""

import math
from collections.abc import Callable, Sequence

Point = tuple[int, ...]

LINE: list[Point] = [(1,), (-1,)]


def climb(cost: Callable[[Point], float], moves: Sequence[Point], trials: int) -> tuple[Point, float]:
    """The best point found from the origin, and its cost. A move that has just paid is tried again first."""
    best = (0,) * len(moves[0])
    order = list(moves)
    costs = {best: _finite(cost(best))}
    while len(costs) < trials:
        move = next((move for move in order if _moved(best, move) not in costs), None)
        if move is None:
            break
        point = _moved(best, move)
        costs[point] = _finite(cost(point))
        if costs[point] < costs[best]:
            best = point
            order.remove(move)
            order.insert(0, move)
    return best, costs[best]


def _moved(point: Point, move: Point) -> Point:
    return tuple(a + b for a, b in zip(point, move, strict=True))


def _finite(cost: float) -> float:
    return math.inf if math.isnan(cost) else cost
