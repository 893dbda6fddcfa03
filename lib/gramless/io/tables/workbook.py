"""The rows of an xlsx workbook's sheet, as text."""

import itertools
import warnings
from collections.abc import Iterator
from datetime import date
from typing import IO, Any

from gramless.io.tables.options import Options, TableError
from gramless.io.tables.rows import Row

_JUDGED_ROWS = 30  # a table starts within so many filled rows


def workbook_rows(stream: IO[bytes], options: Options) -> Iterator[Row]:
    import openpyxl  # slow to import

    with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # some programs record them wrongly
    name = _only_table(sheets) if options.sheet is None else _named(sheets, options.sheet)
    return _sheet_rows(sheets[name])


def _named(sheets: dict[str, Any], wanted: str) -> str:
    for name in sheets:
        if name.casefold() == wanted.casefold():
            return name
    raise TableError(f"the workbook has no sheet {wanted!r}. It has {', '.join(map(repr, sheets))}.")


def _only_table(sheets: dict[str, Any]) -> str:
    """A single column counts as a table only if no sheet has more, since notes look the same."""
    visible = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
    for least_width in (2, 1):
        tables = [name for name in visible if _holds_table(sheets[name], least_width)]
        if len(tables) > 1:
            listed = ", ".join(map(repr, tables))
            raise TableError(f"the workbook has tables on the sheets {listed}. Choose with --sheet.")
        if tables:
            return tables[0]
    raise TableError("it is empty.")


def _holds_table(sheet: Any, least_width: int) -> bool:
    filled = (row for row in _sheet_rows(sheet) if row.cells)
    wide = [row for row in itertools.islice(filled, _JUDGED_ROWS) if len(row.cells) >= least_width]
    return len(wide) > 1


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = [_as_text(value) for value in values]
        while cells and not cells[-1].strip():
            cells.pop()
        yield Row(number, cells)


def _as_text(value: object) -> str:
    if value is None:
        return ""
    return value.isoformat() if isinstance(value, date) else str(value)
