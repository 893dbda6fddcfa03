"""The targets in a file that a model is scored on, as the model's classes or as numbers."""

from typing import NamedTuple

import numpy as np

from gramless.arrays import Array
from gramless.columns.categories import MISSING, Spelling, case_variants, find_categories, tidy
from gramless.columns.frames import Cells, distinct
from gramless.columns.numbers import as_number
from gramless.columns.reading import shown
from gramless.columns.types import ANY_VALUE, ColumnType
from gramless.io.tables.options import FileReading

UNKNOWN = -1  # the place of a label that is none of the model's classes


class Labels(NamedTuple):
    """The targets of one block."""

    truth: Array  # numbers, or places among the classes
    present: Array  # which rows have a target


class LabelReader:
    """Reads block after block, and says at the end what it had to pass over."""

    def __init__(self, classes: Array | None, reading: FileReading) -> None:
        self._reading = reading
        self._classes = None if classes is None else [tidy(label) for label in classes.tolist()]
        self._absent: list[int] = []  # the lines of such rows
        self._unknown: list[str] = []  # the labels of such rows
        self._knows_any = False

    def read(self, cells: Cells, lines: Array) -> Labels:
        """Read the targets of one block."""
        self._reading.lines = lines
        if self._classes is None:
            values = ColumnType(ANY_VALUE).read(cells, self._reading)
            labels = Labels(values, ~np.isnan(values))
        else:
            labels = self._as_classes(cells, self._classes)
        self._absent.extend(lines[~labels.present])
        return labels

    def finish(self) -> None:
        """Report the rows that had no target or an unknown label, and raise an error if no label was known."""
        reading, unknown = self._reading, self._unknown
        if unknown and not self._knows_any:
            fact = (
                f"the column {reading.name!r} holds none of the model's classes, but {shown(unknown[0])} and the like"
            )
            raise reading.error(fact, "Name the right one with --target.")
        if self._absent:
            reading.tell(f"Rows without a target are left out: {len(self._absent):,}, from line {self._absent[0]}.")
        if unknown:
            fact = f"rows whose label the model does not know: {len(unknown):,}, such as {shown(unknown[0])}"
            reading.note(fact, "They count as errors, and have no part in the log-loss.")

    def _as_classes(self, cells: Cells, classes: list[str]) -> Labels:
        texts, codes = distinct(cells, self._reading.missing)
        spelling = Spelling(bool(self._reading.match_case or case_variants(classes)), gaps=[""])
        places = np.array(find_categories(texts, [spelling.key(label) for label in classes], spelling.key))
        values = [as_number(label, ".") for label in classes]
        for index in np.flatnonzero(places == UNKNOWN):  # training read labels such as "0,5" and "1e0" as numbers
            value = as_number(texts[index], self._reading.decimal or ".")
            if value is not None and values.count(value) == 1:  # unlike 3.1 beside 3.10
                places[index] = values.index(value)
        is_missing = np.array([text.casefold() in MISSING for text in texts]) & (places == UNKNOWN)
        labels = Labels(places[codes], ~is_missing[codes])
        self._unknown += [texts[code] for code in codes[labels.present & (labels.truth == UNKNOWN)]]
        self._knows_any |= bool((places != UNKNOWN).any())
        return labels
