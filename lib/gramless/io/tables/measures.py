"""Cells that are numbers only by a convention of their column: dates such as 1/5/2024, and quantities with a unit."""

import math
from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array
from gramless.io.tables.cells import as_quantity
from gramless.io.tables.columns import as_text, distinct, numbers_and_text, require_numbers
from gramless.io.tables.dates import as_days, as_ordered_date, order_evidence
from gramless.io.tables.options import Options, TableError, only_once
from gramless.io.tables.source import Cells


@dataclass
class NumberReader:
    """Reads one column of numbers, block after block. The order of day and month, once used, holds for the rest."""

    name: str
    decimal: str
    options: Options
    unit: str | None = None  # with one, even the empty one, any text that is no quantity is a gap
    usual_day_first: bool | None = None  # the training file's order, for dates that do not show their own

    def __post_init__(self) -> None:
        self.day_first = self.options.day_first
        self._note_gap = only_once(self.options.note)

    def read(self, cells: Cells, lines: Array) -> Array:
        values, words = numbers_and_text(self.name, cells, lines, self.decimal, self.options.missing)
        if not words.any():
            return values
        others = distinct(as_text(cells)[words])
        first_lines = lines[words][np.unique(others.codes, return_index=True)[1]]
        self._settle_order(others.texts)
        found = [self._value(text, line) for text, line in zip(others.texts, first_lines, strict=True)]
        require_numbers(self.name, others.texts, first_lines, np.array([value is None for value in found]))
        values = values.copy()
        values[words] = np.array(found, float)[others.codes]
        return values

    def _settle_order(self, texts: list[str]) -> None:
        if self.day_first is not None:
            return
        evidence = order_evidence(texts)
        if proof := evidence.day_first or evidence.month_first:
            self.day_first = bool(evidence.day_first)
            self._note_order(f"as {proof!r} shows")
        elif evidence.doubtful and self.usual_day_first is not None:
            self.day_first = self.usual_day_first
            self._note_order("as in training")
        elif evidence.doubtful:
            raise TableError(
                f"{evidence.doubtful!r} in the column {self.name!r} may start with a day or a month. "
                "Pass --day-first or --no-day-first."
            )

    def _note_order(self, reason: str) -> None:
        first, other = ("day", "--no-day-first") if self.day_first else ("month", "--day-first")
        self.options.note(f"Dates in the column {self.name!r} start with the {first}, {reason}. {other} overrides it.")

    def _value(self, text: str, line: int) -> float | None:
        if moment := as_ordered_date(text, bool(self.day_first)):
            return as_days(moment)
        place = f"{text!r} in the column {self.name!r}"
        if as_ordered_date(text, not self.day_first):
            first = "day" if self.day_first else "month"
            raise TableError(
                f"line {line} holds {place}, whose dates are read with the {first} first. "
                "Write all in one order, and name it with --day-first or --no-day-first."
            )
        if self.unit is None:
            return None
        quantity = as_quantity(text, self.decimal)
        if quantity is None:
            self._note_gap(f"Line {line} holds {place}. Such text is taken as a gap.")
            return math.nan
        if quantity.unit.casefold() != self.unit.casefold():
            usual = f"the unit {self.unit!r}" if self.unit else "no unit"
            raise TableError(f"line {line} holds {place}, whose numbers have {usual}. Convert it.")
        return quantity.amount
