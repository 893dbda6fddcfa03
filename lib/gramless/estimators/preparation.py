"""From a table's columns to a matrix for a kernel: scaled numbers, and indicators of categories."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from gramless.arrays import Array
from gramless.estimators.categories import MISSING as MISSING
from gramless.estimators.categories import (
    Spelling,
    category_key,
    choose_spelling,
    count_cells,
    find_categories,
    name_key,
)
from gramless.machine import require_memory

MOST_CATEGORIES = 200  # of a column; the rarer ones get no indicator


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
        The texts that stand for a gap. In a column of text, no other then does.
    match_case : bool, optional
        Whether categories that differ only in letter case are kept apart. By default each column decides.
    reading : dict, optional
        By column, how the training file's text became numbers, so that another file is read alike:
        "date" and "day_first" for dates, and "unit" for quantities.
    """

    # A preparation from a model file of format 1, or from a pickle of that time, has none of these.
    missing: list[str] | None = None
    match_case: bool | None = None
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
        reading: dict[str, dict[str, Any]] | None = None,
    ) -> None:
        self.scale = scale
        self.target = target
        self.columns = columns
        self.missing = missing
        self.match_case = match_case
        self.reading = reading

    def fit(self, X: Any, y: object = None) -> Self:
        table = pd.DataFrame(X).rename(columns=str)
        self.names_ = table.columns.tolist()
        text = [name for name, dtype in table.dtypes.items() if dtype.kind not in "iuf"]
        cells = {name: count_cells(table[name]) for name in text}
        self.spellings_ = {name: choose_spelling(cells[name], self.match_case, self.missing) for name in text}
        self.categories_ = {name: _frequent(cells[name], self.spellings_[name].key) for name in text}
        self.baseline_ = None
        values = self._numbers(table)
        missing = np.isnan(values)
        counts = np.maximum(len(values) - missing.sum(axis=0), 1)
        with np.errstate(over="ignore"):
            self.mean_ = np.nansum(values, axis=0) / counts
            deviation = np.sqrt(np.nansum((values - self.mean_) ** 2, axis=0) / counts)
        if not np.isfinite(deviation).all():
            raise ValueError(
                f"The column {self.numeric[np.isfinite(deviation).argmin()]!r} holds numbers that are too large."
            )
        scaled = self.scale & ~((values == 0) | (values == 1) | missing).all(axis=0)
        self.shift_ = np.where(scaled, self.mean_, 0)
        self.divisor_ = np.where(scaled & (deviation > 1e-12 * np.abs(self.mean_)), deviation, 1)
        self.gaps_ = np.flatnonzero(missing.any(axis=0))
        return self

    @property
    def numeric(self) -> list[str]:
        return [name for name in self.names_ if name not in self.categories_]

    def transform(self, X: Any, *, fill: bool = True) -> Array:
        """Without `fill`, a missing number stays NaN."""
        check_is_fitted(self)
        table = self._matched(X)
        width = len(self.mean_) + len(self.gaps_) + sum(map(len, self.categories_.values()))
        require_memory(16 * len(table) * width, f"A table of {len(table):,} x {width:,} features", "Use fewer rows.")
        out, values, at = np.zeros((len(table), width)), self._numbers(table), len(self.mean_) + len(self.gaps_)
        missing = np.isnan(values)
        out[:, : len(self.mean_)] = (np.where(missing & fill, self.mean_, values) - self.shift_) / self.divisor_
        out[:, len(self.mean_) : at] = missing[:, self.gaps_]
        for name, categories in self.categories_.items():
            codes, cells = pd.factorize(table[name], use_na_sentinel=False)
            places = self.category_places(name, cells.tolist())[codes]
            out[np.flatnonzero(places >= 0), at + places[places >= 0]] = 1
            at += len(categories)
        return out

    def category_places(self, name: str, cells: list[Any]) -> Array:
        """Each cell's place among the categories of the column `name`, or -1."""
        categories = self.categories_[name]
        if self.spellings_ is None:
            return pd.Index(categories).get_indexer([category_key(cell) for cell in cells])
        return np.array(find_categories(cells, categories, self.spellings_[name].key), int)

    def _matched(self, X: Any) -> pd.DataFrame:
        if not isinstance(X, pd.DataFrame):
            table = pd.DataFrame(X.toarray() if hasattr(X, "toarray") else X)
            if table.shape[1] != len(self.names_):
                raise ValueError(f"X has {table.shape[1]} columns, and the model has {len(self.names_)}.")
            return table.set_axis(self.names_, axis=1)
        if X.columns.tolist() == list(range(len(self.names_))):  # a frame without names
            return X.set_axis(self.names_, axis=1)
        return X.iloc[:, find_columns(self.names_, map(str, X.columns))].set_axis(self.names_, axis=1)

    def _numbers(self, table: pd.DataFrame) -> Array:
        part = table[self.numeric]
        if self.missing:
            values = pd.to_numeric(pd.Series(self.missing), errors="coerce").dropna()
            part = part.mask(part.isin([*self.missing, *values]))
        for name in (name for name, dtype in part.dtypes.items() if dtype.kind not in "iufb"):
            cells = part[name].mask(part[name].map(category_key) == "")
            if (wrong := pd.to_numeric(cells, errors="coerce").isna() & cells.notna()).any():
                raise ValueError(f"The column {name!r} holds {cells[wrong].iloc[0]!r}, and held numbers in training.")
            part = part.assign(**{name: pd.to_numeric(cells)})
        return np.ascontiguousarray(part.to_numpy(float, na_value=np.nan))


def find_columns(wanted: Iterable[str], present: Iterable[str]) -> list[int]:
    """The place of each wanted name. An exact match goes before one that differs in case or spaces."""
    names = list(present)
    places = {name_key(name).casefold(): index for index, name in enumerate(names)}
    places |= {name: index for index, name in enumerate(names)}
    found = {name: places.get(name, places.get(name_key(name).casefold())) for name in wanted}
    if absent := [name for name, place in found.items() if place is None]:
        raise ValueError(f"There is no column {_listed(absent)}. The columns are {_listed(names)}.")
    return [place for place in found.values() if place is not None]


def _listed(names: list[str]) -> str:
    return ", ".join(map(repr, names[:12])) + (f" and {len(names) - 12:,} more" if len(names) > 12 else "")


def _frequent(cells: Counter[str], key: Callable[[object], str]) -> list[str]:
    counts: Counter[str] = Counter()
    for cell, times in cells.items():
        counts[key(cell)] += times
    commonest = sorted(counts, key=lambda category: (-counts[category], category))
    return sorted(commonest[:MOST_CATEGORIES])
