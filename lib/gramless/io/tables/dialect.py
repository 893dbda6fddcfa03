"""Which delimiter and which decimal mark a text uses."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from gramless.estimators.categories import name_key
from gramless.io.tables.cells import as_number, is_number
from gramless.io.tables.options import MOST_COLUMNS, Note, TableError
from gramless.io.tables.rows import SPACES, all_rows
from gramless.io.tables.source import Expected
from gramless.io.tables.text import Passage

_MARKS = "\t;|,"  # where two fit as well, the earlier wins
_NO_DELIMITER = "\t"  # for a single column, which holds none
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
# Its mark cannot be one of thousands, which has a leading digit other than 0, and exactly three digits after it.
_PLAIN_FRACTION = re.compile(r"[-+]?(?![1-9]\d{0,2}[.,]\d{3}(?!\d))\d+(?P<mark>[.,])\d+([eE][-+]?\d+)?")
_JUDGED_ROWS = 100
# Whether cells are numbers is slow to find out, so it is asked of a corner of the table, far from any title.
_CORNER_ROWS = 10
_CORNER_COLUMNS = 50
_SPACE_HANDICAP = 0.3  # spaces also part the words of a cell, so they must fit clearly better
_NUMBER_WEIGHT = 0.2  # cells that come out as numbers decide between delimiters that fit about as many rows


class _Fitness(NamedTuple):
    score: float
    width: int


def declared_delimiter(first_line: str) -> str | None:
    hint = _EXCEL_HINT.fullmatch(first_line)
    return hint[1] if hint else None


def guess_delimiter(head: list[str], expected: Expected, note: Note) -> str:
    """`head` holds the first lines."""
    if any(line.count(mark) > MOST_COLUMNS for line in head for mark in _MARKS):
        raise TableError(f"it has more than the limit of {MOST_COLUMNS:,} columns.")
    lines = [line for line in head if not line.startswith("#")]
    splits = {delimiter: _split(lines, delimiter) for delimiter in _MARKS + SPACES}
    best = max(splits, key=lambda delimiter: _fitness(splits[delimiter], delimiter))
    if _is_one_column(lines, best, expected):
        return _NO_DELIMITER
    if best == "\t" and _spaces_part_numbers(splits["\t"], splits[SPACES]):
        note("Both spaces and tabs part the columns. With --delimiter tab, only tabs do.")
        return SPACES
    return best


def guess_decimal(cells: Iterable[str], delimiter: str | None, note: Note) -> str:
    votes: Counter[str] = Counter()
    doubtful = []  # such as 1,234, which is another number with each mark
    for cell in dict.fromkeys(cell.strip() for cell in cells if "." in cell or "," in cell):
        if plain := _PLAIN_FRACTION.fullmatch(cell):  # as most cells are, and quicker to tell than to parse
            votes[plain["mark"]] += 1
            continue
        with_point = as_number(cell, ".")
        with_comma = as_number(cell, ",")
        if with_point is None or with_comma is None:
            votes["."] += with_point is not None
            votes[","] += with_comma is not None
        elif with_point != with_comma and not math.isnan(with_point):
            doubtful.append(cell)
    if votes.total():
        return "," if votes[","] > votes["."] else "."
    return _decimal_by_custom(doubtful, delimiter, note) if doubtful else "."


def _decimal_by_custom(doubtful: list[str], delimiter: str | None, note: Note) -> str:
    """Those who write a decimal comma part their cells with semicolons."""
    commas = [cell for cell in doubtful if "," in cell]
    both_marks = 0 < len(commas) < len(doubtful)
    if both_marks or (commas and delimiter not in (";", ",")):
        raise TableError(f"{commas[0]!r} may have a decimal comma or count thousands. Pass --decimal.")
    decimal = "," if commas and delimiter == ";" else "."
    if commas or delimiter == ";":
        note(f"{doubtful[0]!r} is read as {as_number(doubtful[0], decimal):g}. --decimal names another decimal mark.")
    return decimal


def _split(lines: list[str], delimiter: str) -> list[list[str]]:
    passage = Passage("".join(lines), range(len(lines)))
    filled = (row for row in all_rows([passage], delimiter) if not row.blank)
    rows = []
    with suppress(TableError):  # the rows above a fault still count, and the fault is reported when it is read
        for row in itertools.islice(filled, _JUDGED_ROWS):
            rows.append(row.cells)
    return rows


def _fitness(rows: list[list[str]], delimiter: str) -> _Fitness:
    """Mostly the share of rows that have the commonest width above 1."""
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    if not widths:
        return _Fitness(0, 0)
    width, times = widths.most_common(1)[0]
    corner = [cell for cells in rows[-_CORNER_ROWS:] for cell in cells[:_CORNER_COLUMNS]]
    numbers = sum(is_number(cell) or as_number(cell, ".") is not None for cell in corner)
    score = times / len(rows) + _NUMBER_WEIGHT * numbers / len(corner)
    if delimiter == SPACES:
        score -= _SPACE_HANDICAP
    return _Fitness(score, width)


def _is_one_column(lines: list[str], best: str, expected: Expected) -> bool:
    """Under the one name that a model needs, "1,5" and "New York" are single cells."""
    filled = [line.strip() for line in lines if line.strip()]
    if not filled or len(expected.names) != 1 or not expected.named:
        return False
    if name_key(filled[0].strip('"')) not in map(name_key, expected.names):
        return False
    cells = filled[1:_JUDGED_ROWS]
    has_row_names = all(cell.startswith('"') for cell in cells)  # as R writes them
    if best == SPACES:
        return not has_row_names
    return all(as_number(cell.strip('"'), ",") is not None for cell in cells)


def _spaces_part_numbers(by_tabs: list[list[str]], by_spaces: list[list[str]]) -> bool:
    """Whether what stands between two tabs is itself several numbers, in every row alike."""
    if len({len(cells) for cells in by_spaces[-_JUDGED_ROWS // 2 :]}) != 1:
        return False
    body = by_tabs[1:][-_CORNER_ROWS:]
    columns = zip(*(cells[:_CORNER_COLUMNS] for cells in body), strict=False)
    return any(all(map(_is_several_numbers, column)) for column in columns)


def _is_several_numbers(cell: str) -> bool:
    parts = cell.split()
    if len(parts) < 2 or is_number(cell):
        return False
    return all(part == "?" or is_number(part) for part in parts)
