"""The rows of an xlsx workbook's sheet, as text."""

import itertools
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO, Any

from gramless.io.tables.options import MAX_LINE, Options, TableError
from gramless.io.tables.source import Row

_MAX_UNPACKED = 1 << 32  # bytes
_JUDGED_ROWS = 30  # a table starts within so many filled rows


def workbook_rows(stream: IO[bytes], options: Options) -> Iterator[Row]:
    """Return the rows that are not empty."""
    import openpyxl  # slow to import

    _require_limits(zipfile.ZipFile(stream))
    with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
    if options.sheet is None:
        return _sheet_rows(_only_table([sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]))
    for sheet in book.worksheets:
        if sheet.title.casefold() == options.sheet.casefold():
            return _sheet_rows(sheet)
    raise TableError(f"the workbook has no sheet {options.sheet!r}. It has {', '.join(map(repr, book.sheetnames))}.")


def _require_limits(archive: zipfile.ZipFile) -> None:
    """Refuse a huge workbook or cell before openpyxl holds it. A cell shows as a stretch of XML without a tag."""
    if sum(entry.file_size for entry in archive.infolist()) > _MAX_UNPACKED:
        raise TableError(f"the workbook unpacks to more than the limit of {_MAX_UNPACKED >> 30} GB.")
    for name in (name for name in archive.namelist() if name.endswith(".xml")):
        with archive.open(name) as member:
            while len(stretch := member.read(MAX_LINE)) == MAX_LINE:
                if b"<" not in stretch:
                    raise TableError(f"a cell is longer than the limit of {MAX_LINE:,} characters.")


def _only_table(sheets: list[Any]) -> Any:
    """Return the one sheet that holds a table.

    A single column counts only if no sheet has more, as notes look alike.
    """
    heads = {sheet: list(itertools.islice(_sheet_rows(sheet), _JUDGED_ROWS)) for sheet in sheets}
    for width in (2, 1):
        tables = [sheet for sheet, rows in heads.items() if sum(len(row.cells) >= width for row in rows) > 1]
        if len(tables) > 1:
            listed = ", ".join(repr(sheet.title) for sheet in tables)
            raise TableError(f"the workbook has tables on the sheets {listed}. Choose with --sheet.")
        if tables:
            return tables[0]
    raise TableError("it is empty, or has no rows of data.")


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record them wrongly
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = ["" if value is None else str(value) for value in values]
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield Row(number, cells)
