"""A training file's target: which rows have one, and whether it holds classes or the values of a regression."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from gramless.arrays import Array
from gramless.estimators.categories import MISSING, choose_spelling, count_cells
from gramless.io.tables.cells import Numbers, as_numbers
from gramless.io.tables.columns import Distinct, distinct, numbers_and_text, require_numbers
from gramless.io.tables.dates import as_date, as_seconds
from gramless.io.tables.features import note_case
from gramless.io.tables.gathering import Table
from gramless.io.tables.options import Options, TableError
from gramless.io.tables.source import Cells

_MOST_INTEGER_CLASSES = 30
_EXACT_INTEGERS = 2**53  # a float holds every integer below it
_JUDGED_CELLS = 1000
_CODE = re.compile(r"0\d+|\d{16,}")  # as a number, it would lose its zeros or its last digits
# What programs write for a missing label. Others of `MISSING`, as "None" and "-", are as often classes.
_NO_LABEL = frozenset({"", "?", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null"})
_COUNTRY_CODE = re.compile(r"[A-Z]{2}")


class Target(NamedTuple):
    y: Array  # of the rows that have one
    present: Array  # which rows those are
    regression: bool


def is_plainly_continuous(cells: Cells, decimal: str) -> bool:
    """Whether a target's first cells are many different fractions, so that its text need not be kept."""
    texts = distinct(cells[:_JUDGED_CELLS]).texts
    values, words = as_numbers(texts, decimal)
    values = values[np.isfinite(values)]
    fractions = np.unique(values[values != np.round(values)])
    return len(fractions) > _MOST_INTEGER_CLASSES and not words.any() and not any(map(as_date, texts))


@dataclass(frozen=True)
class TargetReader:
    name: str
    table: Table
    options: Options
    regression: bool | None  # None leaves it to the values
    match_case: bool | None

    def read(self) -> Target:
        cells = self.table.columns[self.name]
        if cells.dtype != object:
            return self._from_numbers(cells)
        column = distinct(cells)
        first_lines = self.table.lines[np.unique(column.codes, return_index=True)[1]]
        numbers = numbers_and_text(self.name, column.texts, first_lines, self.table.decimal, self.options.missing)
        many_numbers = np.isfinite(numbers.values).sum() > _MOST_INTEGER_CLASSES
        if self.regression or (self.regression is None and many_numbers):
            require_numbers(self.name, column.texts, first_lines, numbers.words)
        if self.regression or not self._are_names(column, numbers, many_numbers):
            return self._from_numbers(numbers.values[column.codes])
        return self._from_names(column)

    def _are_names(self, column: Distinct, numbers: Numbers, many_numbers: bool) -> bool:
        """Whether the labels would lose something as numbers."""
        if numbers.words.any() or np.isnan(numbers.values).all():
            return True
        if any(_CODE.fullmatch(text) or as_date(text) for text in column.texts):
            return True
        if many_numbers:
            return False
        return any(as_seconds(text) is not None for text in column.texts) or self._are_versions(column, numbers)

    def _are_versions(self, column: Distinct, numbers: Numbers) -> bool:
        """Whether a fraction is often written in two ways, as 3.1 and 3.10."""
        seen: dict[float, str] = {}
        for text, value, times in zip(column.texts, numbers.values.tolist(), column.counts, strict=True):
            if times == 1 or np.isnan(value) or value.is_integer():
                continue
            other = seen.setdefault(value, text)
            if other != text and other.rstrip("0") == text.rstrip("0"):
                self.options.note(
                    f"The labels {other!r} and {text!r} are two classes. --regression reads them as one number."
                )
                return True
        return False

    def _from_numbers(self, values: Array) -> Target:
        present = ~np.isnan(values)
        self._note_absent(present)
        y = values[present]
        whole = bool((y == np.round(y)).all() and np.abs(y).max() < _EXACT_INTEGERS)
        classes = len(pd.unique(y))
        regression = self.regression
        if regression is None:
            regression = classes > (_MOST_INTEGER_CLASSES if whole else 2)
        if regression:
            return Target(y, present, regression=True)
        self._require_few(classes, len(y), "Use --model ridge or --regression")
        if self.regression is None and classes > 2:
            self.options.note(
                f"The target {self.name!r} holds {classes} different whole numbers, which are taken as classes. "
                "If it is a count or a grade, --regression takes it as a number."
            )
        labels = y.astype(np.int64) if whole else y.astype(str).astype(object)
        return Target(labels, present, regression=False)

    def _from_names(self, column: Distinct) -> Target:
        gaps = self._gaps(column.texts)
        present = np.array([text not in gaps for text in column.texts])[column.codes]
        self._note_absent(present, spelled=next((text for text in column.texts if text and text in gaps), None))
        counts = Counter({text: int(times) for text, times in zip(column.texts, column.counts, strict=True)})
        for gap in gaps:
            del counts[gap]
        usual = self._usual_spellings(counts)
        self._require_few(len(set(usual.values())), counts.total(), "Name the right column with --target")
        labels = np.array([usual.get(text, "") for text in column.texts], object)
        return Target(labels[column.codes[present]], present, regression=False)

    def _gaps(self, texts: list[str]) -> set[str]:
        if self.options.missing is not None:
            return {""}  # the others were emptied as they were read
        gaps = set(_NO_LABEL)
        labels = [text for text in texts if text not in gaps]
        if all(map(_COUNTRY_CODE.fullmatch, labels)):
            gaps.remove("NA")  # Namibia, or North America
        if doubtful := [text for text in texts if text not in gaps and text.casefold() in MISSING]:
            self.options.note(f"The label {doubtful[0]!r} is taken as a class. --missing makes it a gap.")
        return gaps

    def _usual_spellings(self, counts: Counter[str]) -> dict[str, str]:
        """Labels that are one category are one class, under its commonest spelling."""
        tidied = count_cells(pd.Series(list(counts.elements()), dtype=object))
        spelling = choose_spelling(tidied, self.match_case, missing=())
        if self.match_case is None:
            note_case(self.name, list(tidied), spelling, self.options)
        by_key: dict[str, str] = {}
        return {text: by_key.setdefault(spelling.key(text), text) for text, _ in counts.most_common()}

    def _note_absent(self, present: Array, spelled: str | None = None) -> None:
        if not present.any():
            raise TableError(f"the target {self.name!r} has no values.")
        if not present.all():
            line = self.table.lines[present.argmin()]
            remedy = f" {spelled!r} counts as none; with --missing '' it is a class." if spelled else ""
            absent = np.count_nonzero(~present)
            self.options.note(f"Rows without a target are left out: {absent:,}, the first at line {line}.{remedy}")

    def _require_few(self, classes: int, rows: int, advice: str) -> None:
        if classes > max(rows / 2, _MOST_INTEGER_CLASSES):
            raise TableError(f"the target {self.name!r} has {classes:,} different values in {rows:,} rows. {advice}.")
