"""The targets in a file that a model is scored on, as the model's classes or as numbers."""

from typing import NamedTuple

import numpy as np

from gramless.arrays import Array
from gramless.estimators.categories import MISSING, Spelling, case_variants, find_categories, tidy
from gramless.estimators.preparation import TablePreparation
from gramless.estimators.sparse_preparation import SparsePreparation
from gramless.io.tables.cells import as_number
from gramless.io.tables.columns import as_text, distinct
from gramless.io.tables.measures import NumberReader
from gramless.io.tables.options import Options, TableError
from gramless.io.tables.source import Block, Source
from gramless.io.tables.totals import SUMMARY_WORD

UNKNOWN = -1  # the place of a label that is none of the model's classes


class Labels(NamedTuple):
    truth: Array  # numbers, or places among the classes
    present: Array  # which rows have a target


class LabelReader:
    """Reads block after block, and says at the end what it had to pass over."""

    def __init__(
        self,
        source: Source,
        place: int,
        classes: Array | None,
        preparation: TablePreparation | SparsePreparation,
        options: Options,
    ) -> None:
        self._source = source
        self._place = place
        self._name = source.names[place]
        self._classes = None if classes is None else [tidy(label) for label in classes.tolist()]
        values = [as_number(label, ".") for label in self._classes or ()]
        self._numeric = None not in values and len(set(values)) == len(values)  # unlike 3.1 and 3.10
        self._match_case = bool(preparation.match_case or case_variants(self._classes or ()))
        self._missing = [*(preparation.missing or ()), *(options.missing or ())]
        self._note = options.note
        self._numbers = NumberReader(self._name, source.decimal, Options(missing=self._missing))
        self._absent: list[int] = []  # the lines of such rows
        self._unknown: list[str] = []  # the labels of such rows
        self._known = 0
        self._last_block: Block | None = None

    def read(self, block: Block) -> Labels:
        if self._classes is None:
            values = self._numbers.read(block.columns[self._place], block.lines)
            labels = Labels(values, ~np.isnan(values))
        else:
            labels = self._as_classes(as_text(block.columns[self._place], self._missing), self._classes)
        self._absent.extend(block.lines[~labels.present])
        self._last_block = block
        return labels

    def finish(self) -> None:
        if self._unknown and not self._known:
            raise TableError(
                f"the column {self._name!r} holds none of the model's classes, but {self._unknown[0]!r} and the like. "
                "Name the right one with --target."
            )
        if self._absent:
            self._note(f"Rows without a target are left out: {len(self._absent):,}, from line {self._absent[0]}.")
        if self._unknown:
            self._note(
                f"Rows whose label the model does not know: {len(self._unknown):,}, such as {self._unknown[0]!r}. "
                "They count as errors, and have no part in the log-loss."
            )
        if block := self._last_block:
            last_row = [as_text(cells[-1:])[0] for cells in block.columns]
            if word := next(filter(SUMMARY_WORD.fullmatch, last_row), None):
                self._note(f"Line {block.lines[-1]} holds {word!r}, and is scored. Take it out if it sums other rows.")

    def _as_classes(self, cells: Array, classes: list[str]) -> Labels:
        column = distinct(cells)
        spelling = Spelling(self._match_case, gaps=[""])
        keys = [spelling.key(label) for label in classes]
        places = np.array(find_categories(column.texts, keys, spelling.key))
        for index in np.flatnonzero(places == UNKNOWN):  # training read labels such as "0,5" and "1e0" as numbers
            if (value := as_number(column.texts[index], self._source.decimal)) is not None and self._numeric:
                (places[index],) = find_categories([value], keys, spelling.key)
        is_gap = np.array([text.casefold() in MISSING for text in column.texts]) & (places == UNKNOWN)
        labels = Labels(places[column.codes], ~is_gap[column.codes])
        self._unknown.extend(cells[labels.present & (labels.truth == UNKNOWN)])
        self._known += int(np.count_nonzero(labels.truth != UNKNOWN))
        return labels
