"""What a model's answers do when one column changes. It needs nothing of the model but those answers."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gramless.arrays import Array, row_blocks
from gramless.learning.kernel.warps import spread_quantiles

MAX_COLUMNS = 500  # each costs a prediction for a sample
_SHUFFLED_ROWS = 40_000  # for all columns together
_SHUFFLED_CELLS = 1 << 21  # in one call of the model, which costs something for each column however few the rows are
_MIN_ROWS, _MAX_ROWS = 100, 2000  # for each
_BACKGROUND_ROWS = 150  # over which an effect is averaged
_GRID = np.linspace(0.02, 0.98, 21)  # quantiles
_MAX_CATEGORIES = 10
_MIN_PROBABILITY = 1e-15
_WEEKDAYS = np.array(["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"], object)
_WEEK, _A_MONDAY = 7, 2  # in days, as dates are counted
_MIN_WEEKS = 8  # over fewer, one curve can show both the trend and the weekdays


class Importance(NamedTuple):
    """How much the loss rises when one column is shuffled."""

    column: str
    rise: float  # of the mean loss
    error: float  # its standard error


class Effect(NamedTuple):
    """The partial dependence of the answers on one column."""

    column: str
    values: Array  # numbers, or the texts of categories
    means: Array  # (values, answers)
    quartiles: Array  # (2, values, answers), of the rows' own changes about the mean curve
    is_ordered: bool = False  # for categories


class Probe:
    """Asks a model about changed copies of some rows."""

    def __init__(
        self, answer: Callable[[Any], Array], frame: Any, truth: Array, has_classes: bool, rng: np.random.Generator
    ) -> None:
        """Take the rows in random order. `answer` gives a column of predictions, or each class's probability."""
        self._answer, self._frame, self._has_classes, self._rng = answer, frame, has_classes, rng
        self.truth, self.answers = truth, answer(frame)
        self.has_columns = isinstance(frame, pd.DataFrame) and frame.shape[1] <= MAX_COLUMNS
        self.shuffled_rows = min(int(np.clip(_SHUFFLED_ROWS // frame.shape[1], _MIN_ROWS, _MAX_ROWS)), len(truth))

    def importances(self, *, by_errors: bool) -> list[Importance]:
        """Rank the columns by the rise in the squared error, the log-loss, or with `by_errors` the share of errors."""
        count = self.shuffled_rows
        frame, before = self._frame[:count], self._losses(self.answers[:count], by_errors)
        found = []
        for batch in row_blocks(frame.shape[1], frame.size, _SHUFFLED_CELLS):
            names = frame.columns[batch]
            answers = self._answer(self._shuffled(frame, names)).reshape(len(names), count, -1)
            for name, own in zip(names, answers, strict=True):
                rises = self._losses(own, by_errors) - before
                found.append(Importance(name, float(rises.mean()), float(rises.std() / np.sqrt(count))))
        return sorted(found, key=lambda importance: -importance.rise)

    def effect(self, name: str) -> Effect:
        """Return the partial dependence: the mean answer when every row is given the same value in this column."""
        column = self._frame[name]
        if column.dtype.kind == "f":
            values = spread_quantiles(column.dropna().to_numpy(), _GRID)
        else:
            values = column.value_counts().index[:_MAX_CATEGORIES].to_numpy(object)
        return self._effect(name, values, values[:, None])

    def date_effects(self, name: str) -> list[Effect]:
        """Return the trend, along which each row keeps its weekday and its time, and then the effect of the weekday."""
        days = self._frame[name].dropna().to_numpy()
        own, values = np.resize(days, len(self._frame[:_BACKGROUND_ROWS])), spread_quantiles(days, _GRID)
        weekdays = (np.floor(own) - _A_MONDAY) % _WEEK
        seen = np.unique(weekdays).astype(int)
        if len(seen) < 2 or np.ptp(days) < _MIN_WEEKS * _WEEK:
            return [self._effect(name, values, values[:, None])]
        trend = self._effect(name, values, own + _WEEK * np.round((values[:, None] - own) / _WEEK))
        weekly = self._effect(name, _WEEKDAYS[seen], own - weekdays + seen[:, None])
        return [trend, weekly._replace(column=f"{name}, by weekday", is_ordered=True)]

    def _shuffled(self, frame: pd.DataFrame, names: pd.Index) -> pd.DataFrame:
        """Return a copy of the rows for each of these columns, in which that one is shuffled."""
        rows = np.tile(np.arange(len(frame)), (len(names), 1))
        copies = frame.iloc[rows.ravel()].reset_index(drop=True)
        for place, name in enumerate(names):
            moved = rows.copy()
            self._rng.shuffle(moved[place])
            copies[name] = frame[name].array.take(moved.ravel())
        return copies

    def _effect(self, name: str, values: Array, cells: Array) -> Effect:
        """Return one effect.

        `cells` has, for each of the values, what all background rows get in this column, or what each one gets.
        """
        background = self._frame[:_BACKGROUND_ROWS]
        rows = pd.concat([background] * len(values), ignore_index=True)
        rows[name] = np.broadcast_to(cells, (len(values), len(background))).ravel()
        answers = self._answer(rows).reshape(len(values), len(background), -1)
        centred = answers - answers.mean(axis=0) + answers.mean(axis=(0, 1))
        quartiles = np.quantile(centred, [0.25, 0.75], axis=1)
        return Effect(name, values, answers.mean(axis=1), quartiles.clip(0, 1) if self._has_classes else quartiles)

    def _losses(self, answers: Array, by_errors: bool) -> Array:
        truth = self.truth[: len(answers)]
        if not self._has_classes:
            return np.square(answers[:, 0] - truth)
        chances = answers[np.arange(len(truth)), truth]
        return 1 - chances if by_errors else -np.log(np.maximum(chances, _MIN_PROBABILITY))
