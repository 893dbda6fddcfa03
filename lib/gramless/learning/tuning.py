"""Select gamma and C by a climb, in which each new setting races the best one so far (Maron and Moore, 1994)."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from gramless.arrays import Array
from gramless.learning.search import Point, climb_by

# Steps in (gamma, C). A wider kernel needs a weaker penalty, so the valley runs along a diagonal.
PLANE: list[Point] = [(0, 1), (1, 0), (0, -1), (-1, 0), (-1, 1), (1, -1)]
ALONG_C: list[Point] = [(0, 1), (0, -1)]  # for a kernel that has no gamma
_GAMMA_FACTOR = 3.0  # of one step. The loss is far flatter in C than in gamma.
_C_FACTOR = 10.0
_DIGITS = 3  # so that the printed setting gives the same model
# A race ends early once the challenger leads, or lags behind its goal, by so many standard errors of the paired
# difference. A wrong win would mislead the rest of the climb, and a wrong loss leaves it other ways.
_CLEAR_LEAD, _CLEAR_LAG = 2, 1
_PRESCREEN = -1  # its number among the folds

Fold = tuple[Array, Array]  # the numbers of the rows to fit, and of those to score


class Setting(NamedTuple):
    """A candidate for gamma and C."""

    gamma: float  # NaN for a kernel that has none
    C: float

    def rounded(self) -> "Setting":
        """Round both, so that the printed setting gives the same model."""
        return Setting(*(float(f"{value:.{_DIGITS}g}") for value in self))

    def in_words(self, joint: str) -> str:
        """Describe the setting, with `joint` between its two parts."""
        return f"C {self.C:g}" if math.isnan(self.gamma) else f"gamma {self.gamma:g}{joint}C {self.C:g}"


@dataclass
class Race:
    """Compares two settings fold by fold, until the outcome is clear. No setting is fitted twice on a fold."""

    losses: Callable[[Setting, Fold, bool], Array]  # of each held row, or one for all. The flag marks the prescreen.
    folds: list[Fold]
    prescreen: Fold | None  # a small part of the first fold. It can end a challenge, and cannot win one.
    min_gain: float  # the share of the loss by which a challenger must be better
    floor: Callable[[int], float]  # the least mean loss that so many rows can tell from none
    tell: Callable[[str], None]
    _known: dict[tuple[Setting, int], Array] = field(default_factory=dict)  # by the number of the fold

    def beats(self, challenger: Setting, best: Setting) -> bool:
        """Tell whether the challenger is better than the best setting so far, on as few folds as show it."""
        rounds = [[_PRESCREEN]] if self.prescreen else []
        rounds += [list(range(count + 1)) for count in range(len(self.folds))]
        for numbers in rounds:
            own, theirs = self._on(challenger, numbers), self._on(best, numbers)
            loss, to_beat = self._mean(own), self._mean(theirs)
            error = np.std(theirs - own, ddof=1) / math.sqrt(len(own)) if len(own) > 1 else math.inf
            goal = to_beat - self.min_gain * abs(to_beat)
            is_hopeless = loss - _CLEAR_LAG * error >= goal
            has_won = loss < min(goal, to_beat - _CLEAR_LEAD * error) and numbers != [_PRESCREEN]
            if is_hopeless or has_won:
                break
        rows = sum(len(self._fold(number)[1]) for number in numbers)
        self.tell(f"  {challenger.in_words(', ')}: loss {loss:.4g} against {to_beat:.4g} on {rows:,} rows")
        is_open = len(own) == 1 or len(numbers) > 1  # the rows of one fold could have shown a clear lead
        return has_won or (is_open and loss < goal)

    def _fold(self, number: int) -> Fold:
        return self.prescreen if self.prescreen and number == _PRESCREEN else self.folds[number]

    def _on(self, setting: Setting, numbers: list[int]) -> Array:
        for number in numbers:
            if (setting, number) not in self._known:
                self._known[setting, number] = self.losses(setting, self._fold(number), number == _PRESCREEN)
        return np.concatenate([self._known[setting, number] for number in numbers])

    def _mean(self, losses: Array) -> float:
        mean = float(np.nan_to_num(losses.mean(), nan=math.inf))
        return max(mean, self.floor(len(losses)))


def select(race: Race, start: Setting, trials: int, moves: list[Point] = PLANE) -> Setting:
    """Return the best setting that a climb from `start` finds."""

    @cache  # a NaN is equal to nothing, but a tuple that holds it is equal to itself
    def setting_at(point: Point) -> Setting:
        gamma_steps, C_steps = point
        return Setting(start.gamma * _GAMMA_FACTOR**gamma_steps, start.C * _C_FACTOR**C_steps).rounded()

    return setting_at(climb_by(lambda point, best: race.beats(setting_at(point), setting_at(best)), moves, trials))
