"""Rows of text as blocks of columns. Every record of the file becomes one row."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np

from gramless.io.tables import bulk
from gramless.io.tables.columns import distinct
from gramless.io.tables.dialect import declared_delimiter, guess_delimiter
from gramless.io.tables.layout import Layout, find_layout, take_head
from gramless.io.tables.options import Note, Options, TableError, only_once
from gramless.io.tables.rows import Row, all_rows, passage_rows
from gramless.io.tables.source import BLOCK_CELLS, Block, Expected, Source
from gramless.io.tables.text import Passage, Text


def delimited_source(text: Text, head: list[str], options: Options, expected: Expected) -> Source:
    """`head` holds the first lines after those that `options` skips."""
    first_line = 1 + (options.skip or 0)
    declared = declared_delimiter(head[0])
    if declared:
        first_line += 1
    delimiter = options.delimiter or declared or guess_delimiter(head, expected, options.note)
    layout = find_layout(take_head(all_rows(text.peek(first_line), delimiter)), delimiter, options, expected)
    passages = text.read(layout.first_line)
    grid = _Grid(layout, options.note)
    if layout.width == 1:
        return layout.source(grid.blocks_of_rows(all_rows(passages, delimiter)))
    return layout.source(grid.blocks_of_passages(passages, delimiter))


def sheet_source(rows: Iterator[Row], options: Options, expected: Expected) -> Source:
    rows = (row for row in rows if row.line > (options.skip or 0))
    head = take_head(rows)
    layout = find_layout(head, None, options, expected)
    data = (row for row in itertools.chain(head, rows) if row.line >= layout.first_line)
    return layout.source(_Grid(layout, options.note).blocks_of_rows(data))


class _Grid:
    """Fits rows to a layout."""

    def __init__(self, layout: Layout, note: Note) -> None:
        self.layout = layout
        self.unused = sorted(set(range(layout.width)).difference(layout.kept))
        self.note_comment = only_once(note)
        self.note_header = only_once(note)
        self.note_quote = only_once(note)

    def blocks_of_passages(self, passages: Iterator[Passage], delimiter: str) -> Iterator[Block]:
        """A block for each passage. Arrow splits it, unless it has a row that needs a decision."""
        for passage in passages:
            block = bulk.split_passage(passage, delimiter, self.layout.width)
            if block is None or self._may_repeat_header(block):
                rows = passage_rows(passage, passages, delimiter, self.note_quote)
                block = self._block(row for row in rows if not _is_empty_line(row))
            if block is not None:
                yield self._kept_columns(block)

    def blocks_of_rows(self, rows: Iterable[Row]) -> Iterator[Block]:
        """For a sheet or a single column, where a record of gaps can only be written as an empty line."""
        records = _without_blank_end(rows)
        block_rows = max(1, BLOCK_CELLS // self.layout.width)
        while batch := list(itertools.islice(records, block_rows)):
            if block := self._block(batch):
                yield self._kept_columns(block)

    def _block(self, rows: Iterable[Row]) -> Block | None:
        records = [self._fitted(row) for row in rows if self._is_record(row)]
        if not records:
            return None
        columns = list(zip(*(row.cells for row in records), strict=True))
        return Block(columns, np.array([row.line for row in records]))

    def _is_record(self, row: Row) -> bool:
        if not row.cells:
            return True
        if self._is_comment(row.cells):
            self.note_comment(f"Line {row.line} is skipped as a comment, as is any other like it.")
            return False
        if self._is_header(row.cells):
            self.note_header(f"Line {row.line} repeats the header, and is skipped, as is any other like it.")
            return False
        return True

    def _is_comment(self, cells: list[str]) -> bool:
        if not cells[0].startswith("#") or len(cells) == self.layout.width:
            return False
        return not self.layout.ragged or cells[0].startswith("# ")  # a sheet's short row may start with #N/A or #12

    def _is_header(self, cells: list[str]) -> bool:
        """Files that were joined repeat it. In a single column, a cell may equal the name by chance."""
        header = self.layout.header
        if header is None or len(header) == 1 or cells[0].strip() != header[0]:
            return False
        return [cell.strip() for cell in cells] == header

    def _may_repeat_header(self, block: Block) -> bool:
        return self.layout.header is not None and bulk.may_hold_row(block.columns, self.layout.header)

    def _fitted(self, row: Row) -> Row:
        width = self.layout.width
        if len(row.cells) == width:
            return row
        too_long = any(cell.strip() for cell in row.cells[width:])
        too_short = len(row.cells) <= self.layout.kept[-1] and not (self.layout.ragged or row.blank)
        if too_long or too_short:
            raise TableError(f"line {row.line} has {len(row.cells)} cells, and the table has {width} columns.")
        padding = [""] * (width - len(row.cells))
        return Row(row.line, row.cells[:width] + padding)

    def _kept_columns(self, block: Block) -> Block:
        for place in self.unused:
            column = distinct(block.columns[place])
            filled = np.array([bool(text.strip()) for text in column.texts])[column.codes]
            if filled.any():
                line = block.lines[filled.argmax()]
                raise TableError(
                    f"line {line} has a value in column {place + 1}, which is empty above and has no name."
                )
        return Block([block.columns[place] for place in self.layout.kept], block.lines)


def _is_empty_line(row: Row) -> bool:
    """A line of delimiters alone is not empty: it is a record whose cells are all gaps."""
    return len(row.cells) <= 1 and row.blank


def _without_blank_end(rows: Iterable[Row]) -> Iterator[Row]:
    """Empty lines count only if a record follows. A quoted empty cell is a record."""
    held: list[Row] = []
    for row in rows:
        held.append(row)
        if row.cells:
            yield from held
            held.clear()
