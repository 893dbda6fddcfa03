"""What each column of a training file becomes: numbers, categories, or nothing. Each guess is said in a note."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gramless.arrays import Array
from gramless.estimators.categories import MISSING, Spelling, case_variants, choose_spelling, count_cells
from gramless.estimators.preparation import MOST_CATEGORIES
from gramless.io.tables import identifiers
from gramless.io.tables.cells import Numbers, as_numbers, as_quantity
from gramless.io.tables.columns import Distinct, distinct
from gramless.io.tables.dates import as_ordered_date, order_evidence
from gramless.io.tables.gathering import Table
from gramless.io.tables.measures import NumberReader
from gramless.io.tables.options import Options, TableError
from gramless.io.tables.totals import SUMMARY_WORD

_MOSTLY = 0.8  # a column with this share of numbers, and many different ones, holds numbers and a mistake
_MANY = 10
_WORTH_A_NOTE = 0.5  # the share of numbers or quantities at which categories come as a surprise
_LEAST_AMOUNTS = 3  # with one unit; "1Story" and "2Story" are just names
_JUDGED_TEXTS = 1000  # of a column's different texts, where a sample tells enough
_FRACTION = re.compile(r"[-+]?\d*[.,]\d+")


@dataclass
class FeatureChooser:
    table: Table
    options: Options
    categorical: Collection[str]  # as the user or the format says
    numeric: Collection[str]  # as the user says
    match_case: bool | None
    reading: dict[str, dict[str, Any]] = field(default_factory=dict)  # see `TablePreparation`

    def typed(self, name: str) -> Array | None:
        """The column as floats or as text, or None if it is left out."""
        cells = self.table.columns[name]
        if name in self.table.dates:
            self.reading[name] = {"date": True}
        if cells.dtype != object:
            return cells
        column = distinct(cells)
        if name in self.numeric:
            return self._as_numbers(name, unit=self._commonest_unit(column) or "")
        if name not in self.categorical:
            numbers = as_numbers(column.texts, self.table.decimal)
            if not numbers.words.any():
                return self._as_numbers(name, unit=None)
            if self._holds_dates(name, column, numbers):
                days = self._as_numbers(name, unit=None)
                self.reading[name]["date"] = True
                return days
            self._refuse_numbers_with_mistakes(name, column, numbers)
            if identifiers.is_text_identifier(len(column.texts), len(cells)):
                self._note_identifier(name, column)
                return None
            self._note_lookalikes(name, column, numbers)
        self._note_categories(name, cells)
        return cells

    def without_row_numbers(self, columns: dict[str, Array], regression: bool) -> dict[str, Array]:
        """A table's last feature stays, and so does a count that may be the time of a series."""
        kept = dict(columns)
        for name, values in columns.items():
            if values.dtype == object or name in self.numeric:
                continue
            named = identifiers.is_named_identifier(name, values)
            if not named and not identifiers.counts_rows(values):
                continue
            from_the_start = np.nanmin(values) in (0, 1)
            may_be_time = regression or identifiers.names_an_axis(name) or not from_the_start
            if len(kept) > 1 and (named or not may_be_time):
                self.options.note(f"The column {name!r} is left out: it numbers the rows. --numeric keeps it.")
                del kept[name]
            else:
                self.options.note(
                    f"The column {name!r} is a feature, though it may only number the rows. --ignore leaves it out."
                )
        return kept

    def _as_numbers(self, name: str, unit: str | None) -> Array:
        reader = NumberReader(name, self.table.decimal, self.options, unit)
        values = reader.read(self.table.columns[name], self.table.lines)
        conventions = {"day_first": reader.day_first, "unit": unit}
        self.reading[name] = {key: value for key, value in conventions.items() if value is not None}
        return values

    def _holds_dates(self, name: str, column: Distinct, numbers: Numbers) -> bool:
        """Whether its text is dates such as 1/5/2024, in an order that is known. A few others are mistakes."""
        words = np.array(column.texts, object)[numbers.words].tolist()
        sample = words[:_JUDGED_TEXTS]
        dates = [text for text in sample if as_ordered_date(text, True) or as_ordered_date(text, False)]
        if len(dates) < _MOSTLY * len(sample):
            return False
        evidence = order_evidence(words)
        shows_order = evidence.day_first or evidence.month_first
        if evidence.doubtful and not shows_order and self.options.day_first is None:
            self.options.note(
                f"The column {name!r} is text: {evidence.doubtful!r} may start with a day or a month. "
                "--day-first or --no-day-first makes it a date."
            )
            return False
        return True

    def _refuse_numbers_with_mistakes(self, name: str, column: Distinct, numbers: Numbers) -> None:
        different_numbers = np.count_nonzero(~np.isnan(numbers.values))
        if different_numbers > _MANY and _number_share(column, numbers) >= _MOSTLY:
            row = numbers.words[column.codes].argmax()
            cell = column.texts[column.codes[row]]
            raise TableError(
                f"line {self.table.lines[row]} holds {cell!r} in the column {name!r}, which is otherwise numbers. "
                "Correct it, pass it to --missing, or name the column with --numeric, --categorical or --ignore."
            )
        words = np.array(column.texts, object)[numbers.words]
        fraction = next(filter(_FRACTION.fullmatch, words), None)
        if fraction and len(words) > _MANY:
            decimal = self.table.decimal
            raise TableError(
                f"the column {name!r} holds {fraction!r}, and others the decimal mark {decimal!r}. Use one mark."
            )

    def _commonest_unit(self, column: Distinct) -> str | None:
        units = self._units(column)
        return max(units, key=units.__getitem__, default=None)

    def _units(self, column: Distinct) -> Counter[str]:
        """How many rows have each unit, among those that hold one of the first texts."""
        units: Counter[str] = Counter()
        for text, times in zip(column.texts[:_JUDGED_TEXTS], column.counts, strict=False):
            if quantity := as_quantity(text, self.table.decimal):
                units[quantity.unit] += times
        return units

    def _shared_unit(self, column: Distinct) -> str | None:
        """The unit of a column in which most cells are quantities."""
        filled = [times for text, times in zip(column.texts[:_JUDGED_TEXTS], column.counts, strict=False) if text]
        if self._units(column).total() <= _WORTH_A_NOTE * sum(filled):
            return None
        unit = self._commonest_unit(column) or ""
        amounts = sum(text.endswith(unit) for text in column.texts[:_JUDGED_TEXTS])
        return unit if amounts >= _LEAST_AMOUNTS else None

    def _note_identifier(self, name: str, column: Distinct) -> None:
        unit = self._shared_unit(column)
        remedy = f"--numeric reads its numbers without the unit {unit!r}." if unit else "--categorical keeps it."
        self.options.note(f"The column {name!r} is left out: nearly every row has its own text. {remedy}")

    def _note_lookalikes(self, name: str, column: Distinct, numbers: Numbers) -> None:
        start = f"The column {name!r} is taken as categories"
        if _number_share(column, numbers) >= _WORTH_A_NOTE:
            word = column.texts[numbers.words.argmax()]
            self.options.note(f"{start}: it holds {word!r} among its numbers. --numeric makes such text a gap.")
        elif unit := self._shared_unit(column):
            self.options.note(f"{start}: its numbers have a unit, such as {unit!r}. --numeric reads them without it.")
        if summary := next(filter(SUMMARY_WORD.fullmatch, column.texts), None):
            line = self.table.lines[np.argmax(column.codes == column.texts.index(summary))]
            self.options.note(f"Line {line} holds {summary!r}, and is trained on. Take it out if it sums other rows.")

    def _note_categories(self, name: str, cells: Array) -> None:
        counts = count_cells(pd.Series(cells, dtype=object))
        spelling = choose_spelling(counts, self.match_case, self.options.missing)
        if self.match_case is None:
            note_case(name, [text for text in counts if spelling.key(text)], spelling, self.options)
        if self.options.missing is None:
            words = [text for text in counts if text.casefold() in MISSING and spelling.key(text)]
            if words:
                self.options.note(
                    f"In the column {name!r}, {words[0]!r} is a category, since gaps are written otherwise. "
                    "--missing makes it a gap."
                )
        categories = len(set(map(spelling.key, counts)))
        if categories > MOST_CATEGORIES:
            self.options.note(
                f"The column {name!r} has {categories:,} categories. Only its {MOST_CATEGORIES} commonest are learned."
            )


def note_case(name: str, texts: list[str], spelling: Spelling, options: Options) -> None:
    if variants := case_variants(texts):
        examples = " and ".join(map(repr, variants[0][:2]))
        if spelling.match_case:
            outcome = "are kept apart. --no-match-case makes them one."
        else:
            outcome = "are taken as one. --match-case keeps them apart."
        options.note(f"In the column {name!r}, texts that differ only in case, as {examples} do, {outcome}")


def _number_share(column: Distinct, numbers: Numbers) -> float:
    """Of the rows that are no gap."""
    counts = column.counts
    with_number = counts[~np.isnan(numbers.values)].sum()
    return with_number / (with_number + counts[numbers.words].sum())
