"""From a data frame as it is to the numbers that a kernel is learned on."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from gramless.arrays import Array
from gramless.estimators.learned.calendar import CYCLES, as_days, cycles, holds_dates
from gramless.estimators.preparation import TablePreparation, find_columns

_LARGEST = 1e150  # a square must not overflow
_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal")  # what pandas infers of objects


@dataclass(frozen=True)
class TableFeatures:
    """Numbers with their gaps, indicators of those gaps and of categories, and the cycles of each date."""

    names: list[str]
    dates: list[int]  # places among the names
    preparation: TablePreparation  # of the columns by their places, with the cycles after them

    @classmethod
    def of(cls, table: pd.DataFrame) -> Self:
        names = [str(name) for name in table.columns]
        if len(set(names)) < len(names):
            raise ValueError(f"Two columns are named {next(name for name in names if names.count(name) > 1)!r}.")
        dates = [place for place, (_, column) in enumerate(table.items()) if holds_dates(column)]
        features = cls(names, dates, TablePreparation(scale=False))
        features.preparation.fit(features._plain(table))
        return features

    @property
    def columns(self) -> Array:
        """For each feature, the place of the column that it comes from."""
        preparation = self.preparation
        places = [*range(len(self.names)), *np.repeat(self.dates, len(CYCLES))]
        place_of = dict(zip(preparation.names_, places, strict=True))
        numeric = np.array([place_of[name] for name in preparation.numeric], int)
        indicators = [place_of[name] for name, categories in preparation.categories_.items() for _ in categories]
        return np.concatenate([numeric, numeric[preparation.gaps_], np.array(indicators, int)])

    def transform(self, table: pd.DataFrame, *, by_name: bool) -> Array:
        if by_name:
            table = table.iloc[:, find_columns(self.names, map(str, table.columns))]
        return self.preparation.transform(self._plain(table), fill=False)

    def for_files(self, names: list[str]) -> TablePreparation:
        """What a reader of files asks about the columns, which it knows by these names."""
        renamed, own = dict(zip(self.names, names, strict=True)), self.preparation
        reading = {names[place]: {"date": True} for place in self.dates}
        view = TablePreparation(target="label", columns=[*names, "label"], reading=reading)
        view.names_ = names
        view.categories_ = {renamed[name]: categories for name, categories in own.categories_.items()}
        view.spellings_ = {renamed[name]: spelling for name, spelling in (own.spellings_ or {}).items()}
        return view

    def _plain(self, table: pd.DataFrame) -> pd.DataFrame:
        """With numbers for dates and durations."""
        columns: dict[str, Array | pd.Series] = {}
        further: dict[str, Array] = {}
        for place, (name, (_, column)) in enumerate(zip(self.names, table.items(), strict=True)):
            column = column.reset_index(drop=True).rename(name)
            if place in self.dates:
                columns[name] = as_days(column)
                further |= {f"{name}\0{cycle}": part for cycle, part in zip(CYCLES, cycles(columns[name]), strict=True)}
            else:
                columns[name] = _checked(column)
        return pd.DataFrame(columns | further, copy=False)


def _checked(column: pd.Series) -> pd.Series:
    if column.dtype.kind == "c":
        raise ValueError(f"Complex data not supported, as in the column {column.name!r}.")
    if column.dtype.kind == "m":
        return column.dt.total_seconds()
    if column.dtype == object and pd.api.types.infer_dtype(column) in _NUMBERS:
        column = pd.to_numeric(column).astype(float)
    if column.dtype.kind == "f" and (column.abs() > _LARGEST).any():
        raise ValueError(f"The column {column.name!r} holds infinity or a number past {_LARGEST:g}. A gap is NaN.")
    return column
