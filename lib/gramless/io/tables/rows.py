"""Rows of text cells, from delimited text or from a workbook. Each comes with its line number."""

import csv
import itertools
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date
from typing import IO

from gramless.io.tables.cells import as_number
from gramless.io.tables.options import MOST_COLUMNS, MOST_LINE, Options, TableError

Row = tuple[int, list[str]]
DELIMITERS = "\t;|, "  # where two fit as well, the earlier wins; a space stands for any run of them


def delimited_rows(head: list[str], rest: Iterable[str], options: Options) -> tuple[Iterator[Row], str]:
    """The rows that are not blank, and the delimiter. `head` holds the first lines."""
    csv.field_size_limit(max(csv.field_size_limit(), MOST_LINE))
    delimiter = options.delimiter
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', head[0], re.IGNORECASE):  # Excel's hint
        head, delimiter = ["\n", *head[1:]], delimiter or declared[1]
    if any(max(map(line.count, DELIMITERS[:-1])) > 2 * MOST_COLUMNS for line in head[:5]):
        raise TableError(f"it has more than the limit of {MOST_COLUMNS:,} columns.")
    delimiter = delimiter or max(DELIMITERS, key=lambda candidate: _fitness(head, candidate))
    return _split(itertools.chain(head, rest), delimiter), delimiter


def _split(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        lines = (f"{line.expandtabs(1).strip()}\n" for line in lines)
    reader, start = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            # A quote that is never closed swallows the rows after it.
            if reader.line_num > start + 1 and max(
                cell.count(delimiter) * ("\n" in cell or "\r" in cell) for cell in cells
            ) > 2 * (len(cells) + 10):
                raise TableError(f"line {start} opens a quote that runs on to line {reader.line_num}. Close it.")
            if cells and (cells[0].strip() or "".join(cells).strip()):
                yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise TableError(f"line {start} cannot be split into cells ({error}). Is a quote left open?") from error


def _fitness(head: list[str], delimiter: str) -> tuple[float, float]:
    """The share of rows with the commonest width above 1, then the share of their cells that are whole numbers."""
    rows = []
    with suppress(TableError):  # the rows above a fault still count, and the fault is reported when it is read
        for _, cells in itertools.islice(_split((line for line in head if line[:1] != "#"), delimiter), 100):
            rows.append(cells)
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    if not widths:
        return 0, 0
    width, times = widths.most_common(1)[0]
    cells = [cell for row in rows[-10:] for cell in row[:50]]
    numbers = sum(any(as_number(cell, mark) is not None for mark in ".,") for cell in cells) / len(cells)
    # A header has no decimal commas, so the first rows speak against a comma that only parts numbers.
    return times / len(rows) - 0.3 * (delimiter == " ") + 0.2 * numbers, width


def workbook_rows(stream: IO[bytes], options: Options) -> Iterator[Row]:
    import openpyxl  # slow to import

    with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # some programs record them wrongly
    if options.sheet is None:
        tables = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible" and _holds_table(sheet)]
        if len(tables) > 1:
            raise TableError(
                f"the workbook has tables on the sheets {', '.join(map(repr, tables))}. Choose with --sheet."
            )
    elif not (tables := [name for name in sheets if name.casefold() == options.sheet.casefold()]):
        raise TableError(f"the workbook has no sheet {options.sheet!r}. It has {', '.join(map(repr, sheets))}.")
    return _sheet_rows(sheets[tables[0]]) if tables else iter(())


def _holds_table(sheet: object) -> bool:
    return sum(len(cells) > 1 for _, cells in itertools.islice(_sheet_rows(sheet), 30)) > 1


def _sheet_rows(sheet: object) -> Iterator[Row]:
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):  # type: ignore[attr-defined]
        cells = [
            "" if value is None else value.isoformat() if isinstance(value, date) else str(value) for value in values
        ]
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield number, cells
