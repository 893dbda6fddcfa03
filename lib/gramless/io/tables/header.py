"""Which of a file's first rows are titles, and whether the next one is a header."""

import itertools
import statistics
from collections import Counter

import numpy as np
import pyarrow as pa

from gramless.arrays import Array
from gramless.columns.categories import MISSING, name_key
from gramless.columns.reading import Reading
from gramless.columns.values import Conventions, is_value, read_values
from gramless.io.tables.source import Expected

_MAX_TITLE_ROWS = 100
_JUDGED_ROWS = 200  # more seldom change a verdict, and cost time
_JUDGED_COLUMNS = 200
_NUMERIC_SHARE = 0.9  # of a column's filled cells, so that a few slips do not make it text
_MIN_SERIES = 3  # fewer numbers fall in order by chance
_MIN_ROWS_FOR_RANGE = 5  # fewer say little of a column's range

Rows = list[list[str]]


def is_word(cell: str) -> bool:
    """Tell whether a cell is text, and neither a value nor missing."""
    return cell.strip().casefold() not in MISSING and not is_value(cell)


def usual_width(rows: Rows) -> int:
    """Return the commonest number of cells in a row, and of several the largest."""
    counts = Counter(map(len, rows))
    return max(counts, key=lambda width: (counts[width], width))


def count_titles(rows: Rows, expected: Expected, *, ragged: bool) -> int:
    """Count the rows above the table. None is blank, and `ragged` ones have lost their empty last cells."""
    titles = _count_by_shape(rows, ragged)
    if not titles or not expected.names or not expected.named:
        return titles
    # A row with all the expected names is the header, however few cells it fills.
    wanted = set(map(name_key, expected.names))
    holders = [index for index in range(titles + 1) if wanted.issubset(map(name_key, rows[index]))]
    if holders and abs(len(rows[holders[-1]]) - len(rows[titles])) <= 1:
        return holders[-1]
    return titles


def _count_by_shape(rows: Rows, ragged: bool) -> int:
    """Count the first rows that fill far fewer cells than the table does, or have another number of them."""
    width = usual_width(rows[len(rows) // 2 :])
    usual_filled = int(statistics.median(map(_filled, rows[len(rows) // 2 :])))
    for index, (cells, following) in enumerate(itertools.pairwise(rows[:_MAX_TITLE_ROWS])):
        fits = ragged or abs(len(cells) - width) <= 1
        if not fits and _only_numbers(cells):  # a malformed row of data, which must be reported
            return index
        long_header = len(cells) > width and _has_number(following)
        comment = cells[0].startswith("#") and len(cells) != width
        if comment or not (fits or long_header):
            continue
        if _is_above_header(cells, following, rows[-1]):
            continue
        if _is_sparse(cells, usual_filled) and not _belongs_to_table(cells, rows[index + 1 :], ragged):
            continue
        return index
    return 0


def is_header(first: list[str], body: Rows, decimal: str | None, expected: Expected) -> bool:
    """Judge whether the first row holds names and not data."""
    words = [place for place, cell in enumerate(first) if is_word(cell)]
    if _holds_expected_names(first, words, expected):
        return True
    if body and len(body[0]) > len(first) and body[0][-1].strip():  # R writes no name over the names of the rows
        body = [cells[len(body[0]) - len(first) :] for cells in body]
    columns = {place: _column(body, place) for place in words[:_JUDGED_COLUMNS]}
    if any(_is_numeric([cell for cell in column if cell != first[place]]) for place, column in columns.items()):
        return True
    # A name does not recur in its own column, and categories do.
    if any(_recurs(first[place], column) for place, column in columns.items()):
        return False
    if words and len(words) == _filled(first):
        return True
    return _numbers_are_names(first, body, decimal)


def _holds_expected_names(first: list[str], words: list[int], expected: Expected) -> bool:
    if not expected.named:
        return False
    wanted = {name_key(name).casefold() for name in expected.names}
    keys = [name_key(cell).casefold() for cell in first]
    if any(keys[place] in wanted for place in words):
        return True
    found = wanted.intersection(keys)  # names that are numbers, of which data may hold a few by chance
    return 2 * len(found) > len(wanted) and 2 * len(found) >= len(first) - 1


def _numbers_are_names(first: list[str], body: Rows, decimal: str | None) -> bool:
    """Tell whether numbers rise from column to column, far from the values under them, as years do."""
    names = [cell for cell in first if cell]
    if len(names) >= _MIN_SERIES and names == [str(number) for number in range(len(names))]:  # as pandas writes
        return True
    values = _values(first[:_JUDGED_COLUMNS], decimal)
    places = np.flatnonzero(~np.isnan(values)).tolist()
    has_word = len(places) < _filled(first[:_JUDGED_COLUMNS])  # that does not recur, which is evidence too
    if len(places) + has_word < _MIN_SERIES or len(body) < _MIN_ROWS_FOR_RANGE:
        return False
    steps = np.diff(values[places])
    if steps.min() <= 0 <= steps.max():
        return False
    return all(_is_far_outside(values[place], _values(_column(body, place), decimal)) for place in places)


def _is_far_outside(value: float, column: Array) -> bool:
    values = column[~np.isnan(column)]
    return len(values) > 0 and not values.min() - np.ptp(values) <= value <= values.max() + np.ptp(values)


def _is_above_header(cells: list[str], following: list[str], last: list[str]) -> bool:
    """Tell whether a row is a title such as "Made by, on", one cell short and right above a true header."""
    return _filled(cells) < _filled(following) and not _has_number(following) and _has_number(last)


def _is_sparse(cells: list[str], usual_filled: int) -> bool:
    filled = _filled(cells)
    return filled < usual_filled and filled <= max(1, usual_filled / 2) and not _only_numbers(cells)


def _belongs_to_table(cells: list[str], below: Rows, ragged: bool) -> bool:
    """Tell whether a row that fills few cells is still a header, or data with missing values."""
    columns = [_column(below, place) for place in range(min(len(cells), _JUDGED_COLUMNS))]
    width = usual_width(below)
    if len(cells) == width == 2 and not cells[0].strip() and columns[0]:  # one name, and none over the row names
        return True
    if len(cells) != width and not ragged:
        return False
    if any(
        _has_number(below[-1]) and not _has_number(row) and _filled(row) == width for row in below[:_MAX_TITLE_ROWS]
    ):
        return False  # a header follows
    filled = [(cell, column) for cell, column in zip(cells, columns, strict=False) if cell.strip()]
    alike = [is_value(cell) if _is_numeric(column) else _recurs(cell, column) for cell, column in filled]
    words_among_numbers = any(_is_numeric(column) and is_word(cell) for cell, column in filled)
    return all(alike) or (any(alike) and not words_among_numbers)


def _column(rows: Rows, place: int) -> list[str]:
    """Return a column's filled cells."""
    return [cells[place] for cells in rows[:_JUDGED_ROWS] if place < len(cells) and cells[place].strip()]


def _is_numeric(column: list[str]) -> bool:
    filled = [cell for cell in column if cell.strip().casefold() not in MISSING]
    return sum(map(is_value, filled)) > _NUMERIC_SHARE * len(filled)


def _recurs(cell: str, column: list[str]) -> bool:
    return name_key(cell) in map(name_key, column)


def _values(cells: list[str], decimal: str | None) -> Array:
    return read_values(pa.array(cells, pa.string()), Reading(decimal=decimal), Conventions()).numbers


def _filled(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _has_number(cells: list[str]) -> bool:
    return any(map(is_value, cells))


def _only_numbers(cells: list[str]) -> bool:
    return all(is_value(cell) for cell in cells if cell.strip())
