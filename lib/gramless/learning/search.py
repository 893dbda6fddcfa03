"""A search for settings that takes few trials: hill climbing on a lattice."""

import math
from collections.abc import Callable, Sequence
from functools import cache

Point = tuple[int, ...]

LINE: list[Point] = [(1,), (-1,)]


def climb_by(beats: Callable[[Point, Point], bool], moves: Sequence[Point], trials: int) -> Point:
    """Climb from the origin to each neighbour that `beats` the best point. A move that has just paid is tried first."""
    best = (0,) * len(moves[0])
    order, tried = list(moves), {best}
    while len(tried) < trials:
        move = next((move for move in order if _moved(best, move) not in tried), None)
        if move is None:
            break
        point = _moved(best, move)
        tried.add(point)
        if beats(point, best):
            best = point
            order.remove(move)
            order.insert(0, move)
    return best


def climb(cost: Callable[[Point], float], moves: Sequence[Point], trials: int) -> Point:
    """Return the point of least cost that a climb finds."""

    @cache
    def finite_cost(point: Point) -> float:
        return math.inf if math.isnan(value := cost(point)) else value

    return climb_by(lambda point, best: finite_cost(best) > finite_cost(point), moves, trials)


def _moved(point: Point, move: Point) -> Point:
    return tuple(a + b for a, b in zip(point, move, strict=True))
