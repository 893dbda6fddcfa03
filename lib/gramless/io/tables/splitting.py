"""Delimited text as cells. Arrow's parser does all the splitting, whether into columns or into single rows."""

import io
import itertools
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from gramless.io.tables.options import MAX_LINE, Note, TableError, no_note
from gramless.io.tables.source import Block, Row, positions
from gramless.io.tables.text import Passage, count_lines

SPACES = " "  # as a delimiter, it stands for any run of spaces and tabs

_THREADS = 3  # about so many keep pace with the one that decodes
_MIN_BLOCK_BYTES = 1 << 18  # it stays in the processor's cache, and is split twice as fast as a whole passage
_BLOCK_BYTES_PER_COLUMN = 1 << 12  # a wide table needs hundreds of rows in a block, as each column has its cost
_ASCII_DELIMITER = "\x1f"  # it stands in for one that Arrow does not take
_LAST_ROW = "\0"  # no file holds it. It is put under a passage, where a quote that is still open swallows it.


def split_columns(passages: Iterator[Passage], delimiter: str, width: int) -> Iterator[tuple[Passage, Block | None]]:
    """Yield each passage with its cells, if each line is empty or one row of `width` cells. Threads work ahead."""
    coming: deque[tuple[Passage, Future[Block | None]]] = deque()
    with ThreadPoolExecutor(_THREADS) as pool:
        for passage in itertools.chain(passages, [None]):
            if passage:
                coming.append((passage, pool.submit(_columns, passage, delimiter, width)))
            while len(coming) > (_THREADS if passage else 0):
                earlier, block = coming.popleft()
                yield earlier, block.result()


def _columns(passage: Passage, delimiter: str, width: int) -> Block | None:
    passage = _tightened(passage, delimiter)
    try:
        table = _parse(passage.text, delimiter, width, max(_MIN_BLOCK_BYTES, _BLOCK_BYTES_PER_COLUMN * width))
    except pa.ArrowInvalid:  # a row of another width, or one longer than a block
        return None
    if len(table) == len(passage.numbers):
        lines = np.arange(passage.numbers.start, passage.numbers.stop)
    else:
        lines = np.array([line.number for line in passage.filled_lines()], int)
    ends_in_a_quote = len(table) and count_lines(table[-1][-1].as_py())
    return Block(table.columns, lines) if len(table) == len(lines) and not ends_in_a_quote else None


def split_rows(passage: Passage, following: Iterator[Passage], delimiter: str, note: Note = no_note) -> Iterator[Row]:
    """Yield the rows of any width, but no empty line. If a quote runs on past the passage, go on into the next."""
    while True:
        text = f"{_tightened(passage, delimiter).text}{_LAST_ROW}"
        line, position = passage.numbers.start, 0
        for record, cells in _records(text, delimiter):
            start = text.index(record, position)
            line += count_lines(text[position:start])
            position = start
            if not record.endswith(_LAST_ROW):
                row = Row(line, cells, count_lines(record) + 1)
                yield _checked(row, record, delimiter, note)
                line, position = line + row.height - 1, start + len(record)
        if text[position:] == _LAST_ROW:
            return
        further = next(following, None)
        if further is None or len(text) - position > MAX_LINE:
            raise TableError(f"line {line} opens a quote that is never closed. Close it.")
        passage = Passage(text[position:-1] + further.text, range(line, further.numbers.stop))


def head_rows(head: Passage, delimiter: str) -> list[Row]:
    """Return the rows above any fault. The head may end within a quote, and a true fault is met again later."""
    rows: list[Row] = []
    with suppress(TableError):
        rows.extend(split_rows(head, iter(()), delimiter))
    return rows


def _records(text: str, delimiter: str) -> Iterator[tuple[str, list[str]]]:
    """Yield each row's text and cells. Arrow takes one width at a time, and reports the rows that have another."""
    reported: dict[int, csv.InvalidRow] = {}

    def report(row: csv.InvalidRow) -> str:
        reported[row.number] = row
        return "skip"

    for width in (1, 2):  # no row has both
        _parse(text, delimiter, width, None, report)
    rows = [reported[number] for number in sorted(reported)]
    records = [row.text if delimiter.isascii() else row.text.replace(_ASCII_DELIMITER, delimiter) for row in rows]
    by_width = defaultdict(list)
    for row, record in zip(rows, records, strict=True):
        by_width[row.actual_columns].append(f"{record}\n")
    cells = {}
    for width, lines in by_width.items():
        table = _parse("".join(lines), delimiter, width, None)
        cells[width] = zip(*table.to_pydict().values(), strict=True)
    return ((record, list(next(cells[row.actual_columns]))) for row, record in zip(rows, records, strict=True))


def _parse(text: str, delimiter: str, width: int, block_bytes: int | None, report: Callable | None = None) -> pa.Table:
    if not delimiter.isascii():
        table = _parse(text.replace(delimiter, _ASCII_DELIMITER), _ASCII_DELIMITER, width, block_bytes, report)
        return pa.table([pc.replace_substring(cells, _ASCII_DELIMITER, delimiter) for cells in table], positions(width))
    content, quoted = text.encode(), '"' in text
    reading = csv.ReadOptions(column_names=positions(width), block_size=block_bytes or len(content), use_threads=False)
    parsing = csv.ParseOptions(delimiter=delimiter, newlines_in_values=quoted, invalid_row_handler=report)
    converting = csv.ConvertOptions(column_types=dict.fromkeys(positions(width), pa.string()), check_utf8=False)
    table = csv.read_csv(pa.BufferReader(content), reading, parsing, converting)
    if " " in text and not quoted:
        return pa.table([pc.utf8_ltrim(cells, " ") for cells in table], positions(width))
    return table


def _tightened(passage: Passage, delimiter: str) -> Passage:
    """Take out the spaces that Arrow would keep: before a quoted cell, and in runs that part cells."""
    text = passage.text
    if delimiter == SPACES:
        text = "".join(line.replace("\t", " ").strip() + "\n" for line in io.StringIO(text, newline=""))
    if '"' not in text:
        while delimiter == SPACES and "  " in text:
            text = text.replace("  ", " ")
    elif ' "' in text or delimiter == SPACES:
        mark = rf"\x{{{ord(delimiter):x}}}"
        start_of_cell = rf'(?m)(^|[\r{mark}])(?: *("(?:[^"]|"")*")| +)'
        text = pc.replace_substring_regex(text, start_of_cell, r"\1\2").as_py()
    return passage._replace(text=text)


def _checked(row: Row, record: str, delimiter: str, note: Note) -> Row:
    """Return the row, unless a quote that was left open has swallowed the lines after it."""
    if row.height == 1:
        return row
    last_line = row.line + row.height - 1
    for cell in filter(count_lines, row.cells):
        escaped = cell.replace('"', '""')
        if f'"{escaped}"' not in record and f'"{escaped.rstrip(" ")}"' not in record:
            raise TableError(f"line {row.line} opens a quote that runs on to line {last_line}. Close it.")
    delimiters = len(row.cells) - 1
    if delimiters and all(line.count(delimiter) == delimiters for line in record.splitlines()):
        fact = f"Lines {row.line} to {last_line} are one row, since a quote spans them."
        note(f"{fact} If each is a row of its own, take the quotes out.")
    return row
