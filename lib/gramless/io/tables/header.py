"""Which of a file's first rows are titles, and whether the next one is a header."""

import itertools
import math
import statistics
from collections import Counter

from gramless.estimators.categories import name_key
from gramless.io.tables.cells import as_number, is_number
from gramless.io.tables.source import Expected

_MOST_TITLE_ROWS = 100
_JUDGED_ROWS = 200  # more seldom change a verdict, and cost time
_JUDGED_COLUMNS = 200
_NUMERIC_SHARE = 0.9  # of a column's filled cells, so that a few slips do not make it text
_LEAST_SERIES = 3  # fewer numbers fall in order by chance
_LEAST_ROWS_FOR_RANGE = 5  # fewer say little of a column's range

Rows = list[list[str]]


def usual_width(rows: Rows) -> int:
    """The commonest, and of those the widest."""
    counts = Counter(map(len, rows))
    return max(counts, key=lambda width: (counts[width], width))


def count_titles(rows: Rows, expected: Expected, *, ragged: bool) -> int:
    """No row is blank. `ragged` rows, as a workbook's, have lost their empty last cells."""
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
    """Titles and comments fill far fewer cells than the table does, or are split into another number of them."""
    width = usual_width(rows[len(rows) // 2 :])
    usual_filled = int(statistics.median(map(_filled, rows[len(rows) // 2 :])))
    for index, (cells, following) in enumerate(itertools.pairwise(rows[:_MOST_TITLE_ROWS])):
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


def is_header(first: list[str], body: Rows, decimal: str, expected: Expected) -> bool:
    words = [place for place, cell in enumerate(first) if as_number(cell, decimal) is None]
    if _holds_expected_names(first, words, expected):
        return True
    if body and len(body[0]) > len(first) and body[0][-1].strip():  # R writes no name over the names of the rows
        body = [cells[len(body[0]) - len(first) :] for cells in body]
    columns = {place: _column(body, place) for place in words[:_JUDGED_COLUMNS]}
    if any(map(_is_numeric, columns.values())):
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


def _numbers_are_names(first: list[str], body: Rows, decimal: str) -> bool:
    """Years and wavelengths rise from column to column, far from the values under them."""
    names = [cell for cell in first if cell]
    if len(names) >= _LEAST_SERIES and names == [str(number) for number in range(len(names))]:  # as pandas writes
        return True
    values = {place: _value(cell, decimal) for place, cell in enumerate(first[:_JUDGED_COLUMNS])}
    numbers = {place: value for place, value in values.items() if not math.isnan(value)}
    has_word = len(numbers) < _filled(first[:_JUDGED_COLUMNS])  # that does not recur, which is evidence too
    if len(numbers) + has_word < _LEAST_SERIES or len(body) < _LEAST_ROWS_FOR_RANGE:
        return False
    steps = [after - before for before, after in itertools.pairwise(numbers.values())]
    if min(steps) <= 0 <= max(steps):
        return False
    return all(_is_far_outside(value, _column(body, place), decimal) for place, value in numbers.items())


def _is_far_outside(value: float, column: list[str], decimal: str) -> bool:
    values = [found for cell in column if not math.isnan(found := _value(cell, decimal))]
    if not values:
        return False
    spread = max(values) - min(values)
    return not min(values) - spread <= value <= max(values) + spread


def _is_above_header(cells: list[str], following: list[str], last: list[str]) -> bool:
    """A title such as "Made by, on" can be one cell short. A true header is then right under it."""
    return _filled(cells) < _filled(following) and not _has_number(following) and _has_number(last)


def _is_sparse(cells: list[str], usual_filled: int) -> bool:
    filled = _filled(cells)
    return filled < usual_filled and filled <= max(1, usual_filled / 2) and not _only_numbers(cells)


def _belongs_to_table(cells: list[str], below: Rows, ragged: bool) -> bool:
    """Whether a row that fills few cells is still a header, or data with gaps."""
    columns = [_column(below, place) for place in range(min(len(cells), _JUDGED_COLUMNS))]
    width = usual_width(below)
    if len(cells) == width == 2 and not cells[0].strip() and columns[0]:  # one name, and none over the row names
        return True
    if len(cells) != width and not ragged:
        return False
    if any(
        _has_number(below[-1]) and not _has_number(row) and _filled(row) == width for row in below[:_MOST_TITLE_ROWS]
    ):
        return False  # a header follows
    filled = [(cell, column) for cell, column in zip(cells, columns, strict=False) if cell.strip()]
    alike = [is_number(cell) if _is_numeric(column) else _recurs(cell, column) for cell, column in filled]
    words_among_numbers = any(_is_numeric(column) and as_number(cell, ".") is None for cell, column in filled)
    return all(alike) or (any(alike) and not words_among_numbers)


def _column(rows: Rows, place: int) -> list[str]:
    """Its filled cells."""
    return [cells[place] for cells in rows[:_JUDGED_ROWS] if place < len(cells) and cells[place].strip()]


def _is_numeric(column: list[str]) -> bool:
    numbers = sum(map(is_number, column))
    gaps = sum(not is_number(cell) and as_number(cell, ".") is not None for cell in column)
    return numbers > _NUMERIC_SHARE * (len(column) - gaps)


def _recurs(cell: str, column: list[str]) -> bool:
    return name_key(cell) in map(name_key, column)


def _value(cell: str, decimal: str) -> float:
    value = as_number(cell, decimal)
    return math.nan if value is None else value


def _filled(cells: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _has_number(cells: list[str]) -> bool:
    return any(map(is_number, cells))


def _only_numbers(cells: list[str]) -> bool:
    return all(is_number(cell) for cell in cells if cell.strip())
