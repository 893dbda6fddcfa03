"""Rows of text, from a delimited file or a sheet, as blocks of columns. Every record of the file becomes one row."""

import itertools
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow.compute as pc

from gramless.arrays import Array
from gramless.columns.frames import Cells
from gramless.io.tables.dialect import EXCEL_HINT, guess_delimiter
from gramless.io.tables.layout import HEAD_CELLS, MIN_HEAD_ROWS, Layout, find_layout
from gramless.io.tables.options import Note, Options, TableError, only_once
from gramless.io.tables.source import BLOCK_CELLS, Block, Expected, Row, Source
from gramless.io.tables.splitting import head_rows, split_columns, split_rows
from gramless.io.tables.text import Passage, from_line

_MAX_EMPTY_LINES = 10_000  # between two records. More are the sign of a stray cell.
_MAX_BLANK_RECORDS = 1 << 20  # in a row. A spreadsheet may export all of its own.


def delimited_source(head: Passage, passages: Iterator[Passage], options: Options, expected: Expected) -> Source:
    """Open delimited text as a source of blocks. `head` repeats the start of the passages."""
    lines = [line.text for line in head.filled_lines()]
    hint = EXCEL_HINT.fullmatch(lines[0])
    delimiter = options.delimiter or (hint[1] if hint else guess_delimiter(lines, expected, options.note))
    layout = find_layout(head_rows(head, delimiter)[bool(hint) :], delimiter, options, expected)
    grid = _Grid(layout, options.note)
    passages = from_line(passages, layout.first_line)
    if layout.width > 1:
        return layout.source(_without_blank_end(grid.blocks_of_passages(passages, delimiter)))
    rows = (row for passage in passages for row in split_rows(passage, passages, delimiter))
    return layout.source(grid.blocks_of_rows(_with_empty_lines(rows, layout.first_line)))


def sheet_source(rows: Iterator[Row], options: Options, expected: Expected) -> Source:
    """Open the rows of a sheet as a source of blocks."""
    rows = (row for row in rows if row.line > (options.skip or 0))
    head = list(itertools.islice(rows, MIN_HEAD_ROWS))
    head += itertools.islice(rows, HEAD_CELLS // max((len(row.cells) for row in head), default=1))
    layout = find_layout(head, None, options, expected)
    data = (row for row in itertools.chain(head, rows) if row.line >= layout.first_line)
    return layout.source(_Grid(layout, options.note).blocks_of_rows(_with_empty_lines(data, layout.first_line)))


class _Grid:
    """Fits rows to a layout."""

    def __init__(self, layout: Layout, note: Note) -> None:
        self.layout = layout
        self.note_comment = only_once(note)
        self.note_header = only_once(note)
        self.note_quote = only_once(note)

    def blocks_of_passages(self, passages: Iterator[Passage], delimiter: str) -> Iterator[Block]:
        """Yield blocks. A passage is split into columns at once, unless it has a row that needs a decision."""
        splits = split_columns(passages, delimiter, self.layout.width)
        for passage, block in splits:
            if block is None or self._may_repeat_header(block):
                rows = split_rows(passage, (further for further, _ in splits), delimiter, self.note_quote)
                yield from self.blocks_of_rows(row for row in rows if len(row.cells) > 1 or not row.blank)
            elif len(block.lines):
                yield self._kept_columns(block)

    def blocks_of_rows(self, rows: Iterable[Row]) -> Iterator[Block]:
        records = (self._fitted(row) for row in rows if self._is_record(row))
        while batch := list(itertools.islice(records, BLOCK_CELLS // self.layout.width + 1)):
            yield self._kept_columns(Block.of(batch))

    def _is_record(self, row: Row) -> bool:
        comment_mark = "# " if self.layout.ragged else "#"  # a sheet's short row may start with #N/A or #12
        if row.cells[0].startswith(comment_mark) and len(row.cells) != self.layout.width:
            self.note_comment(f"Line {row.line} is skipped as a comment, as is any other like it.")
            return False
        # Files that were joined repeat the header. In a single column, a cell may equal the name by chance.
        if len(row.cells) > 1 and [cell.strip() for cell in row.cells] == self.layout.header:
            self.note_header(f"Line {row.line} repeats the header, and is skipped, as is any other like it.")
            return False
        return True

    def _may_repeat_header(self, block: Block) -> bool:
        if self.layout.header is None:
            return False
        pairs = zip(block.columns, self.layout.header, strict=True)
        return all(pc.any(pc.match_substring(cells, name)).as_py() for cells, name in pairs)

    def _fitted(self, row: Row) -> Row:
        width = self.layout.width
        too_long = any(cell.strip() for cell in row.cells[width:])
        too_short = len(row.cells) <= self.layout.kept[-1] and not (self.layout.ragged or row.blank)
        if too_long or too_short:
            raise TableError(f"line {row.line} has {len(row.cells)} cells, and the table has {width} columns.")
        return Row(row.line, row.cells[:width] + [""] * (width - len(row.cells)))

    def _kept_columns(self, block: Block) -> Block:
        for place in sorted(set(range(self.layout.width)).difference(self.layout.kept)):
            if (filled := _is_filled(block.columns[place])).any():
                line = block.lines[filled.argmax()]
                raise TableError(
                    f"line {line} has a value in column {place + 1}, which is empty above and has no name."
                )
        return Block([block.columns[place] for place in self.layout.kept], block.lines)


def _with_empty_lines(rows: Iterable[Row], line: int) -> Iterator[Row]:
    """Yield a blank row for each empty line, which is how a sheet or a single column writes missing values."""
    for row in rows:
        if row.line - line > _MAX_EMPTY_LINES:
            raise TableError(
                f"line {row.line} stands under {row.line - line:,} empty ones. Take it out, or move it up."
            )
        yield from (Row(number, [""]) for number in range(line, row.line))
        yield row
        line = row.line + row.height


def _without_blank_end(blocks: Iterator[Block]) -> Iterator[Block]:
    """Drop the lines of delimiters alone that no other record follows."""
    held: list[Block] = []
    for block in blocks:
        end = len(block.lines)
        if not any(cells[-1].as_py().strip() for cells in block.columns):
            end = max(np.flatnonzero(_is_filled(cells)).max(initial=-1) for cells in block.columns) + 1
        if end:
            yield from held
            yield block.part(slice(end))
            held.clear()
        if end < len(block.lines):
            held.append(block.part(slice(end, None)))
        if sum(len(part.lines) for part in held) > _MAX_BLANK_RECORDS:
            raise TableError(f"more than {_MAX_BLANK_RECORDS:,} rows from line {held[0].lines[0]} are empty.")


def _is_filled(cells: Cells) -> Array:
    return np.asarray(pc.not_equal(pc.utf8_trim_whitespace(cells), ""))
