"""Select gamma and C by cross-validation. The command line, `gramless.tune` and the studies all come here."""

import math
from collections.abc import Callable
from typing import NamedTuple

from gramless.learning.search import Point, climb

# Steps in (gamma, C). A wider kernel needs a weaker penalty, so the valley runs along a diagonal.
PLANE: list[Point] = [(0, 1), (1, 0), (0, -1), (-1, 0), (-1, 1), (1, -1)]
ALONG_C: list[Point] = [(0, 1), (0, -1)]  # for a kernel that has no gamma
_GAMMA_FACTOR = 3.0  # of one step. The loss is far flatter in C than in gamma.
_C_FACTOR = 10.0


class Setting(NamedTuple):
    gamma: float  # NaN for a kernel that has none
    C: float

    def rounded(self, digits: int | None) -> "Setting":
        return self if digits is None else Setting(*(float(f"{value:.{digits}g}") for value in self))

    def in_words(self, joint: str) -> str:
        return f"C {self.C:g}" if math.isnan(self.gamma) else f"gamma {self.gamma:g}{joint}C {self.C:g}"


def resolved(log_loss: float, rows: int) -> float:
    """A mean log-loss on so many held-out rows, as far as they can tell it from 0.

    Rows without a mistake still leave room for about one among as many others. Yet their loss falls for ever as C
    grows, and a climb that followed it would end with no penalty at all.
    """
    return max(log_loss, 1 / rows)


def select(
    loss: Callable[[Setting], float],
    start: Setting,
    trials: int,
    *,
    digits: int | None = None,
    moves: list[Point] = PLANE,
) -> Setting:
    """The setting with the least loss that a climb from `start` finds. With `digits`, each one tried is rounded."""

    def setting_at(point: Point) -> Setting:
        gamma_steps, C_steps = point
        return Setting(start.gamma * _GAMMA_FACTOR**gamma_steps, start.C * _C_FACTOR**C_steps).rounded(digits)

    best, _ = climb(lambda point: loss(setting_at(point)), moves, trials)
    return setting_at(best)
