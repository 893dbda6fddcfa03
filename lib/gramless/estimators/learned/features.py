"""From a data frame as it is to the numbers that a kernel is learned on."""

from typing import Any, Self

import numpy as np
import pandas as pd

from gramless.arrays import Array
from gramless.columns.dates import CYCLES, as_counts, cycles
from gramless.estimators.preparation import TablePreparation


class TableFeatures(TablePreparation):
    """After the numeric columns, it adds the cycles of each date."""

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
        indicators = [place_of[name] for name, categories in self.categories_.items() for _ in categories]
        return np.concatenate([numeric, numeric[self.gaps_], np.array(indicators, int)])

    def _numbers(self, typed: pd.DataFrame) -> Array:
        further = [cycle for name in self.dates for cycle in cycles(as_counts(typed[name].to_numpy()))]
        return np.column_stack([super()._numbers(typed), *further])
