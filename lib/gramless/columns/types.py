"""A column's type, as a model stores it, and the one way by which new cells are brought to it."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from gramless.arrays import Array
from gramless.columns import dates
from gramless.columns.categories import BOOLEANS, MISSING, Spelling, category_key, find_categories
from gramless.columns.frames import Cells, as_text, distinct
from gramless.columns.numbers import as_quantity
from gramless.columns.reading import TAKEN_AS_MISSING, Reading, shown
from gramless.columns.values import DATE, DURATION, NUMBER, TEXT, Conventions, Values, read_values

UNUSED = "unused"  # it taught nothing, so whatever it holds later is missing
ANY_VALUE = "any value"  # numbers, dates and durations alike: the model does not record which it was fitted to

_MAX_NUMBER = 1e150  # a square must not overflow
_COUNTED_AS = {DATE: "A date counts as its days since 30 December 1899.", DURATION: "A duration counts as its seconds."}


@dataclass(frozen=True)
class ColumnType:
    """The fields are part of the format of model files."""

    kind: str
    decimal: str = "."
    day_first: bool | None = None
    zone: str | None = None  # that of the training times, into which other zoned times are converted
    unit: str | None = None  # with one, even the empty one, text that is no quantity is missing
    spelling: Spelling | None = None  # of categories. A model of format 1 has none.

    def read(self, cells: Cells, reading: Reading) -> Any:
        """Return the cells in this type's own dtype, which reads the same again."""
        if self.kind == UNUSED:
            return np.full(len(cells), np.nan)
        if self.kind == TEXT:
            return distinct(cells, reading.missing).series
        conventions = Conventions(self.decimal, self.day_first, self.zone)
        return self.converted(cells, read_values(cells, reading, conventions), reading)

    def converted(self, cells: Cells, values: Values, reading: Reading) -> Array:
        """Do what `read` does, for cells whose `values` have been read already."""
        numbers = values.numbers
        if (too_large := (numbers > _MAX_NUMBER) | (numbers < -_MAX_NUMBER)).any():
            size = "infinity" if np.isinf(numbers[too_large][0]) else f"a number past {_MAX_NUMBER:g}"
            raise reading.error(reading.has(too_large.argmax(), size), "Leave the cell empty.")
        for kind, rows in values.rows.items():
            if kind == TEXT or (kind == DURATION and self.unit):  # "2 days" is also a quantity
                numbers = numbers.copy()
                numbers[rows] = self._text_numbers(cells, rows, values.decimal, reading)
            elif self.kind not in (kind, ANY_VALUE):
                self._report_other_kind(kind, cells, rows, numbers, reading)
        if self.kind == DATE:
            return dates.as_moments(numbers)
        return dates.as_durations(numbers) if self.kind == DURATION else numbers

    def category_places(self, texts: list[str], categories: list[str]) -> Array:
        """Return each text's place among the categories, or -1."""
        if self.spelling:
            return np.array(find_categories(texts, categories, self.spelling.key), int)
        places = {category: place for place, category in enumerate(categories)}
        return np.array([places.get(category_key(text), -1) for text in texts], int)

    def report_unknown(self, cells: Cells, categories: list[str], reading: Reading) -> None:
        """Mention new categories. Warn if several fill most of the column, since it may be coded in another way."""
        counts = distinct(cells, reading.missing).counts
        unknown = list(itertools.compress(counts, self.category_places(list(counts), categories) < 0))
        new = [text for text in unknown if text.casefold() not in MISSING]
        column = f"the column {shown(reading.name)}"
        if new:
            filled_rows = sum(times for text, times in counts.items() if text.casefold() not in MISSING)
            is_recoded = len(new) > 1 and 2 * sum(counts[text] for text in new) > filled_rows
            tell = reading.warn if is_recoded else reading.note
            tell(f"{column} holds {shown(new[0])}, which training never saw", "Such cells get no category.")
        if len(new) < len(unknown):
            reading.note(f"{column} has missing values, and training had none", "They get no category.")

    def _report_other_kind(self, kind: str, cells: Cells, rows: Array, numbers: Array, reading: Reading) -> None:
        impossible = rows & (np.abs(numbers) > dates.MAX_DAYS) if self.kind == DATE else np.zeros_like(rows)
        row = int((impossible if impossible.any() else rows).argmax())
        fact = f"{reading.holds(row, as_text(cells[row].as_py()))}, where {self.kind}s are expected"
        if impossible.any():
            raise reading.error(fact, "Write it as a date, such as 2024-05-01.")
        reading.warn(fact, _COUNTED_AS[kind if self.kind == NUMBER else self.kind])

    def _text_numbers(self, cells: Cells, rows: Array, decimal: str, reading: Reading) -> Array:
        texts, codes = distinct(cells.filter(pa.array(rows)))
        first_rows = np.flatnonzero(rows)[np.unique(codes, return_index=True)[1]]
        numbers = [self._text_number(text, row, decimal, reading) for text, row in zip(texts, first_rows, strict=True)]
        return np.array(numbers)[codes]

    def _text_number(self, text: str, row: int, decimal: str, reading: Reading) -> float:
        if text.casefold() in BOOLEANS and self.kind in (NUMBER, ANY_VALUE):
            return float(BOOLEANS[text.casefold()])
        quantity = as_quantity(text, decimal)
        if quantity and self.unit and quantity.unit.casefold() == self.unit.casefold():
            return quantity.amount
        fact = reading.holds(row, text)
        if dates.needs_order(text):
            fact += (
                ". It may start with a day or a month"
                if reading.day_first is None
                else ", among dates in the other order"
            )
            advice = dates.ORDER_ADVICE
        elif self.unit is None:
            fact += f", where a {NUMBER if self.kind == ANY_VALUE else self.kind} is needed"
            advice = "Correct it, or leave the cell empty."
        elif quantity:
            fact += f", where numbers have the unit {self.unit!r}" if self.unit else ", where numbers have no unit"
            advice = "Convert it."
        else:
            reading.warn(fact, TAKEN_AS_MISSING)
            return math.nan
        if self.unit is None:
            raise reading.error(fact, advice)
        reading.doubt(fact, advice)
        return math.nan
