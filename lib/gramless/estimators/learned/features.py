"""From a data frame as it is to the numbers that a kernel is learned on."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd

from gramless.arrays import Array
from gramless.columns.dates import CYCLES, as_counts, cycles
from gramless.estimators.preparation import Columns, TablePreparation

_MAX_INDICATORS = 48  # Each has a weight of its own and is mixed with the others, and costs as much as a number.


class TableFeatures(TablePreparation):
    """After the numeric columns, it adds the cycles of each date.

    The columns with the fewest categories get indicators, up to a limit. Each other one ends the row with a code.
    """

    _max_categories = None
    coded_: Sequence[str] = ()  # A model up to format 3 has indicators alone.

    def learn(self, typed: pd.DataFrame) -> Self:
        super().learn(typed)
        names = sorted(self.categories_, key=lambda name: len(self.categories_[name]))
        totals = np.cumsum([len(self.categories_[name]) for name in names])
        self.coded_ = [name for name, total in zip(names, totals, strict=True) if total > _MAX_INDICATORS]
        return self

    @classmethod
    def from_parts(cls, names: list[str], dates: list[int], preparation: TablePreparation) -> Self:
        """Return the features that a model of format 3, or a pickle of that time, holds in three parts."""
        features = cls()
        features.__dict__.update(vars(preparation))
        features.names_ = names  # the preparation's also had the cycles
        features.reading = {names[place]: {"date": True} for place in dates}
        return features

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "preparation" in state:
            self.__dict__.update(vars(self.from_parts(**state)))
        else:
            super().__setstate__(state)

    @property
    def origins(self) -> Array:
        """For each feature, the place of the column that it comes from."""
        place_of = {name: place for place, name in enumerate(self.names_)}
        numeric = np.array([place_of[name] for name in [*self.numeric, *np.repeat(self.dates, len(CYCLES))]], int)
        indicators = [place_of[name] for name in self.indicated for _ in self.categories_[name]]
        codes = [place_of[name] for name in self.coded_]
        return np.concatenate([numeric, numeric[self.gaps_], np.array(indicators + codes, int)])

    @property
    def indicated(self) -> list[str]:
        return [name for name in self.categories_ if name not in self.coded_]

    def encode(self, columns: Columns, *, fill: bool = True) -> Array:
        return np.column_stack([super().encode(columns, fill=fill), *(columns[name] for name in self.coded_)])

    def _numbers(self, columns: Columns | pd.DataFrame) -> Array:
        further = [cycle for name in self.dates for cycle in cycles(as_counts(np.asarray(columns[name])))]
        return np.column_stack([super()._numbers(columns), *further])
