"""From a table's typed columns to a matrix for a kernel: scaled numbers, and indicators of categories."""

from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from gramless.arrays import Array
from gramless.columns.categories import MAX_CATEGORIES, Spelling, counted_by
from gramless.columns.dates import as_counts
from gramless.columns.frames import Cells, as_frame, cells_of, distinct, find_columns
from gramless.columns.inference import type_column
from gramless.columns.reading import Reading
from gramless.columns.types import ANY_VALUE, ColumnType
from gramless.columns.values import DATE, TEXT
from gramless.machine import require_memory

Columns = dict[str, Array]  # numbers, dates, durations, or each row's place among the categories, -1 for a new one

_CONSTANT = 1e-12  # a deviation below this share of the mean is only rounding


class TablePreparation(TransformerMixin, BaseEstimator):
    """Numbers are standardised, unless they are all 0 or 1. A missing one becomes its column's mean, and a column
    with any also gets an indicator of them. Text becomes one indicator for each category, "missing" included.

    A data frame's columns are found by name, and others are ignored. An array must have exactly the fitted ones.

    Parameters
    ----------
    scale : bool
        Whether to standardise.
    target : str, optional
        The name of the column that was the target, and `columns` all of the training file's, in their order.
        They let a file without a header be matched by position.
    missing : list of str, optional
        The texts that stand for a missing value. In a column of text, no other then does.
    match_case : bool, optional
        Whether categories that differ only in letter case are kept apart. By default each column decides.
    types : dict, optional
        By name, the types that columns are known to have. The others are inferred.
    reading : dict, optional
        What models up to format 3 hold in the place of `types`.
    """

    _max_categories: ClassVar[int | None] = MAX_CATEGORIES  # of a column's categories

    # A preparation that an earlier release stored may lack these.
    missing: list[str] | None = None
    match_case: bool | None = None
    types: dict[str, ColumnType] | None = None
    reading: dict[str, dict[str, Any]] | None = None
    spellings_: dict[str, Spelling] | None = None
    baseline_: dict[str, Any] | None = None  # what `gramless fit` learned from the target alone

    def __init__(
        self,
        scale: bool = True,
        target: str | None = None,
        columns: list[str] | None = None,
        *,
        missing: list[str] | None = None,
        match_case: bool | None = None,
        types: dict[str, ColumnType] | None = None,
        reading: dict[str, dict[str, Any]] | None = None,
    ) -> None:
        self.scale = scale
        self.target = target
        self.columns = columns
        self.missing = missing
        self.match_case = match_case
        self.types = types
        self.reading = reading

    @cached_property
    def types_(self) -> dict[str, ColumnType]:
        """`fit` sets them. This gives those of a model up to format 3, which took zoned times in UTC."""
        types = {name: ColumnType(TEXT, spelling=(self.spellings_ or {}).get(name)) for name in self.categories_}
        for name in self.numeric:
            known = (self.reading or {}).get(name, {})
            kind = DATE if known.get("date") else ANY_VALUE
            types[name] = ColumnType(kind, day_first=known.get("day_first"), zone="UTC", unit=known.get("unit"))
        return types

    @property
    def numeric(self) -> list[str]:
        return [name for name in self.names_ if name not in self.categories_]

    @property
    def indicated(self) -> list[str]:
        """The columns that become indicators."""
        return list(self.categories_)

    @property
    def dates(self) -> list[str]:
        return [name for name in self.names_ if self.types_[name].kind == DATE]

    def fit(self, X: Any, y: object = None) -> Self:
        """Learn the columns' types, categories and scales."""
        return self.learn(self.infer(X))

    def transform(self, X: Any, *, fill: bool = True) -> Any:
        """Return the matrix for new rows. Without `fill`, a missing number stays NaN."""
        check_is_fitted(self)
        return self.encode(self.read(X), fill=fill)

    def infer(self, X: Any) -> pd.DataFrame:
        """Decide the columns' types, and return the columns in them."""
        table = as_frame(X)
        self.names_ = [str(name) for name in table.columns]
        find_columns(self.names_, self.names_)  # refuses a repeated name
        self.types_, typed = {}, {}
        for name, (_, column) in zip(self.names_, table.items(), strict=True):
            cells, reading = cells_of(column), Reading(name, self.missing, self.match_case)
            if known := (self.types or {}).get(name):
                self.types_[name], typed[name] = known, known.read(cells, reading)
            else:
                self.types_[name], typed[name], _ = type_column(cells, reading)
        return pd.DataFrame(typed, copy=False)

    def learn(self, typed: pd.DataFrame) -> Self:
        """Find the categories and the scales of what `infer` returned."""
        spellings = {name: found.spelling for name, found in self.types_.items() if found.spelling}
        self.categories_ = {
            name: _frequent(typed[name], each, self._max_categories) for name, each in spellings.items()
        }
        self.baseline_ = None
        values = self._numbers(typed)
        missing = np.isnan(values)
        counts = np.maximum(len(values) - missing.sum(axis=0), 1)
        self.mean_ = np.nansum(values, axis=0) / counts
        deviation = np.sqrt(np.nansum((values - self.mean_) ** 2, axis=0) / counts)
        scaled = self.scale & ~((values == 0) | (values == 1) | missing).all(axis=0)
        self.shift_ = np.where(scaled, self.mean_, 0)
        self.divisor_ = np.where(scaled & (deviation > _CONSTANT * np.abs(self.mean_)), deviation, 1)
        self.gaps_ = np.flatnonzero(missing.any(axis=0))
        return self

    def read(self, X: Any, *, named: bool = True, owner: str = "the model") -> Columns:
        """Return the fitted columns of new data. `named` says whether the fitted names were text."""
        table = as_frame(X)
        given = table.columns.tolist()
        names = [str(name) for name in given]
        has_names = all(isinstance(name, str) for name in given)
        is_numbered = not has_names and given == list(range(len(names)))
        holds_all = set(self.names_) == set(names) or (set(self.names_) < set(names) and not is_numbered)
        columns = [column for _, column in table.items()]
        if holds_all or (named and has_names):
            columns = [columns[place] for place in find_columns(self.names_, names)]
        elif len(names) != len(self.names_):
            raise ValueError(
                f"X has {len(names)} features, but {owner} is expecting {len(self.names_)} features as input."
            )
        return {
            name: self._values(cells_of(column), Reading(name, self.missing))
            for name, column in zip(self.names_, columns, strict=True)
        }

    def read_column(self, cells: Cells, reading: Reading) -> Any:
        """Bring a column to its type, and say if it has categories that training did not."""
        self._report_unknown(cells, reading)
        return self.types_[reading.name].read(cells, reading)

    def encode(self, columns: Columns, *, fill: bool = True) -> Any:
        """Return the matrix for what `read` returned."""
        values = self._numbers(columns)
        first = len(self.mean_) + len(self.gaps_)  # of the next column's indicators
        width = first + sum(len(self.categories_[name]) for name in self.indicated)
        require_memory(16 * len(values) * width, f"A table of {len(values):,} x {width:,} features", "Use fewer rows.")
        out = np.zeros((len(values), width))
        missing = np.isnan(values)
        out[:, : len(self.mean_)] = (np.where(missing & fill, self.mean_, values) - self.shift_) / self.divisor_
        out[:, len(self.mean_) : first] = missing[:, self.gaps_]
        for name in self.indicated:
            rows = np.flatnonzero(columns[name] >= 0)
            out[rows, first + columns[name][rows]] = 1
            first += len(self.categories_[name])
        return out

    def _values(self, cells: Cells, reading: Reading) -> Array:
        if reading.name not in self.categories_:
            return self.types_[reading.name].read(cells, reading)
        texts, codes = distinct(cells, reading.missing)
        places = self.types_[reading.name].category_places(texts, self.categories_[reading.name])
        if (places < 0).any():
            self._report_unknown(cells, reading)
        return places[codes]

    def _report_unknown(self, cells: Cells, reading: Reading) -> None:
        categories = self.categories_.get(reading.name, [])
        if 0 < len(categories) < MAX_CATEGORIES:  # among more, new ones are no surprise
            self.types_[reading.name].report_unknown(cells, categories, reading)

    def _numbers(self, columns: Columns | pd.DataFrame) -> Array:
        no_columns = np.empty((len(columns[self.names_[0]]), 0))
        return np.column_stack([no_columns, *(as_counts(np.asarray(columns[name])) for name in self.numeric)])


def _frequent(column: pd.Series, spelling: Spelling, most: int | None) -> list[str]:
    counts = counted_by(spelling.key, distinct(cells_of(column)).counts)
    commonest = sorted(counts, key=lambda category: (-counts[category], category))
    return sorted(commonest[:most])
