"""Delimited text as rows of cells, one row at a time. This defines how text is split; `bulk` only does it faster."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gramless.io.tables.options import MOST_LINE, Note, TableError, no_note
from gramless.io.tables.text import Passage

SPACES = " "  # as a delimiter, it stands for any run of spaces and tabs


class Row(NamedTuple):
    line: int  # where it starts
    cells: list[str]

    @property
    def blank(self) -> bool:
        return not any(cell.strip() for cell in self.cells)


def all_rows(passages: Iterable[Passage], delimiter: str, note: Note = no_note) -> Iterator[Row]:
    following = iter(passages)
    for passage in following:
        yield from passage_rows(passage, following, delimiter, note)


def passage_rows(passage: Passage, following: Iterator[Passage], delimiter: str, note: Note) -> Iterator[Row]:
    """The rows of a passage, blank ones too. If a quoted cell runs on past its end, those of the next as well."""
    csv.field_size_limit(max(csv.field_size_limit(), MOST_LINE))
    feed = _Feed(passage, following, delimiter)
    reader = csv.reader(feed, delimiter=delimiter, skipinitialspace=True)
    start = passage.numbers.start
    while feed.waiting:
        feed.given.clear()
        try:
            row = Row(start, next(reader))
        except csv.Error as error:
            raise TableError(f"line {start} cannot be split into cells ({error}). Is a quote left open?") from error
        if len(feed.given) > 1 or feed.exhausted:
            _check_quotes(row, feed.given, delimiter, note)
        yield row
        start += len(feed.given)


def trimmed(line: str) -> str:
    """A line whose delimiter is `SPACES`, with no tabs and no spaces at its ends."""
    return line.replace("\t", " ").strip() + "\n"


class _Feed:
    """The lines for a CSV reader. It keeps those that it gave, so that a row can be looked at again."""

    def __init__(self, passage: Passage, following: Iterator[Passage], delimiter: str) -> None:
        self.waiting = deque(passage.lines())
        self.given: list[str] = []
        self.exhausted = False
        self._following = following
        self._delimiter = delimiter

    def __iter__(self) -> Iterator[str]:
        while self.waiting or self._refill():
            line = self.waiting.popleft()
            if self._delimiter == SPACES:
                line = trimmed(line)
            self.given.append(line)
            yield line
        self.exhausted = True

    def _refill(self) -> bool:
        if passage := next(self._following, None):
            self.waiting.extend(passage.lines())
        return bool(self.waiting)


def _check_quotes(row: Row, lines: list[str], delimiter: str, note: Note) -> None:
    """A quote that is left open swallows the rows after it, up to the end of the file or into another cell."""
    last_line = row.line + len(lines) - 1
    padded_quote = re.compile(rf'" +(?={re.escape(delimiter)}|\s*$)')
    unpadded = [padded_quote.sub('"', line) for line in lines]
    try:
        list(csv.reader(unpadded, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise TableError(f"line {row.line} opens a quote that runs on to line {last_line}. Close it.") from error
    delimiters = len(row.cells) - 1
    if delimiters and all(line.count(delimiter) == delimiters for line in lines):
        note(
            f"Lines {row.line} to {last_line} are one row, since a quote spans them. "
            "If each is a row of its own, take the quotes out."
        )
