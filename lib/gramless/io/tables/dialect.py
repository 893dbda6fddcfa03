"""Which delimiter and which decimal mark a text uses."""

import itertools
import re
from collections import Counter

from gramless.columns.categories import name_key
from gramless.columns.numbers import as_number, shown_decimal
from gramless.columns.values import is_value
from gramless.io.tables.header import Rows
from gramless.io.tables.options import MAX_COLUMNS, Note, TableError
from gramless.io.tables.source import Expected
from gramless.io.tables.splitting import SPACES, head_rows
from gramless.io.tables.text import Passage

EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)

_MARKS = "\t;|,"  # where two fit as well, the earlier wins
_NO_DELIMITER = "\t"  # for a single column, which holds none
_JUDGED_ROWS = 100
# Whether cells are numbers is slow to find out, so it is asked of a corner of the table, far from any title.
_CORNER_ROWS = 10
_CORNER_COLUMNS = 50
_SPACE_HANDICAP = 0.3  # spaces also part the words of a cell, so they must fit clearly better
_NUMBER_WEIGHT = 0.2  # cells that come out as numbers decide between delimiters that fit about as many rows


def guess_delimiter(head: list[str], expected: Expected, note: Note) -> str:
    """Choose the delimiter that fits `head`, the first lines that are not empty."""
    if any(line.count(mark) > MAX_COLUMNS for line in head for mark in _MARKS):
        raise TableError(f"it has more than the limit of {MAX_COLUMNS:,} columns.")
    lines = [line for line in head if line.strip() and not line.startswith("#")][: 2 * _JUDGED_ROWS]
    splits = {delimiter: _split(lines, delimiter) for delimiter in _MARKS + SPACES}
    best = max(splits, key=lambda delimiter: _fitness(splits[delimiter], delimiter))
    if _is_one_column(lines, best, expected):
        return _NO_DELIMITER
    if best == "\t" and _spaces_part_numbers(splits["\t"], splits[SPACES]):
        note("Both spaces and tabs part the columns. With --delimiter tab, only tabs do.")
        return SPACES
    return best


def guess_decimal(rows: Rows, delimiter: str | None, note: Note) -> str | None:
    """Choose the decimal mark. If the cells leave it open, semicolons between them suggest a comma."""
    cells = [cell.strip() for row in rows for cell in row if "." in cell or "," in cell]
    if shown := shown_decimal(cells):
        return shown
    doubtful = [cell for cell in cells if is_value(cell) and as_number(cell, ".") != as_number(cell, ",")]
    if not doubtful:
        return None
    commas = [cell for cell in doubtful if "," in cell]
    if commas and (len(commas) < len(doubtful) or delimiter not in (";", ",")):
        raise TableError(f"{commas[0]!r} may have a decimal comma or count thousands. Pass --decimal.")
    decimal = "," if commas and delimiter == ";" else "."
    if commas or delimiter == ";":
        note(f"{doubtful[0]!r} is read as {as_number(doubtful[0], decimal):g}. --decimal names another decimal mark.")
    return decimal


def _split(lines: list[str], delimiter: str) -> Rows:
    rows = head_rows(Passage("".join(lines), range(len(lines))), delimiter)
    return list(itertools.islice((row.cells for row in rows if not row.blank), _JUDGED_ROWS))


def _fitness(rows: Rows, delimiter: str) -> tuple[float, int]:
    """Return a score, mostly the share of rows that have the commonest width above 1, and that width."""
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    if not widths:
        return 0, 0
    width, times = widths.most_common(1)[0]
    corner = [cell for cells in rows[-_CORNER_ROWS:] for cell in cells[:_CORNER_COLUMNS]]
    numbers = sum(as_number(cell, ".") is not None or is_value(cell) for cell in corner)
    score = times / len(rows) + _NUMBER_WEIGHT * numbers / len(corner)
    return score - _SPACE_HANDICAP * (delimiter == SPACES), width


def _is_one_column(lines: list[str], best: str, expected: Expected) -> bool:
    """Tell whether the file is the one column that a model needs. "1,5" and "New York" are then single cells."""
    names = [name_key(name) for name in expected.names]
    if not lines or not expected.named or names != [name_key(lines[0].strip().strip('"'))]:
        return False
    cells = [line.strip() for line in lines[1:_JUDGED_ROWS]]
    if best == SPACES:
        return not all(cell.startswith('"') for cell in cells)  # as the names of rows do, when R writes them
    return all(as_number(cell.strip('"'), ",") is not None or is_value(cell.strip('"')) for cell in cells)


def _spaces_part_numbers(by_tabs: Rows, by_spaces: Rows) -> bool:
    """Tell whether what stands between two tabs is itself several numbers, in every row alike."""
    if len({len(cells) for cells in by_spaces[-_JUDGED_ROWS // 2 :]}) != 1:
        return False
    columns = zip(*(cells[:_CORNER_COLUMNS] for cells in by_tabs[1:][-_CORNER_ROWS:]), strict=False)
    return any(all(map(_is_several_numbers, column)) for column in columns)


def _is_several_numbers(cell: str) -> bool:
    parts = cell.split()
    return len(parts) > 1 and not is_value(cell) and all(part == "?" or is_value(part) for part in parts)
