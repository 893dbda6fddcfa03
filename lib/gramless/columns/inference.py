"""The one place where a column's type is decided. A declared dtype is believed, and each guess is said."""

import re
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from gramless.columns import dates
from gramless.columns.categories import MAX_CATEGORIES, MISSING, choose_spelling, declared_spelling, note_case
from gramless.columns.frames import Cells, distinct
from gramless.columns.numbers import PLAIN_FRACTION, as_quantity
from gramless.columns.reading import Reading, shown
from gramless.columns.types import UNUSED, ColumnType
from gramless.columns.values import NUMBER, TEXT, Conventions, Values, is_text, is_value, read_values

NEARLY_ALL = 0.9  # of the rows have an identifier of their own; a few are often entered twice

_MIN_VALUE_SHARE = 0.8  # a column with this share of values, and many different ones, holds values and mistakes
_MANY = 10
_MIN_IDENTIFIERS = 20  # fewer texts may be categories that happen not to recur
_MIN_AMOUNTS = 3  # with one unit; "1Story" and "2Story" are just names
_SAMPLE_RUNS, _RUN_ROWS = 20, 50
_CODE = re.compile(r"-?\d+(\.0)?")  # what `astype(str)` makes of whole numbers
_LETTERED_CODE = re.compile(r"[A-Z]+\d[\d.]*")  # as the diagnosis V57, which stands beside 250.1
_LIKE_A_TIME = re.compile(r"\d:\d\d|\b\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}\b")  # in a spelling that is not read


class Typed(NamedTuple):
    """A column's type, and its values in that type."""

    type: ColumnType
    values: Any  # as `ColumnType.read` gives them
    is_identifier: bool = False


def type_column(cells: Cells, reading: Reading, wanted: str | None = None) -> Typed:
    """Decide a column's type, and bring its cells to it. The user may have `wanted` NUMBER or TEXT."""
    if wanted == TEXT or (not wanted and pa.types.is_dictionary(cells.type)):
        return _categories(cells, reading)
    sample = _sample(cells) if is_text(cells) else Counter()
    if not wanted and reading.has_dtypes and _are_codes(cells, sample, reading):
        reading.note(f"the column {shown(reading.name)} stores its numbers as text", "--numeric reads them as numbers.")
        return _texts(cells, sample, reading)
    if not wanted and _are_words(sample):
        return _texts(cells, sample, reading)  # without parsing each of a million names

    values = read_values(cells, reading, Conventions())
    unit = _commonest_unit(sample, values.decimal) if wanted else None
    if not wanted and TEXT in values.rows:
        if not _are_mistakes(cells, values, reading):
            return _texts(cells, sample, reading)
        unit = ""
    if not values.rows:
        return Typed(ColumnType(UNUSED), values.numbers)
    counts = {kind: np.count_nonzero(rows) for kind, rows in values.rows.items() if kind != TEXT}
    kind = max(counts, key=counts.__getitem__) if counts and not unit else NUMBER
    decimal = "." if reading.decimal else values.decimal  # a file's mark says nothing of other files
    found = ColumnType(kind, decimal, reading.day_first, dates.zone_of(cells), unit)
    return Typed(found, found.converted(cells, values, reading))


def _sample(cells: Cells) -> Counter[str]:
    """Count the texts in evenly spaced runs of rows, without the empty ones."""
    step = max(len(cells) // _SAMPLE_RUNS, _RUN_ROWS)
    runs = (cells[start : start + _RUN_ROWS].to_pylist() for start in range(0, len(cells), step))
    return Counter(text.strip() for run in runs for text in run if text and text.strip() not in ("", "nan"))


def _are_codes(cells: Cells, sample: Counter[str], reading: Reading) -> bool:
    """Tell whether whole numbers were made text on purpose. Not if they nearly all differ, yet do not number rows."""
    if not sample or not all(map(_CODE.fullmatch, sample)):
        return False
    numbers = [float(text) for text in sample]
    return max(numbers) - min(numbers) < len(cells) or not _is_identifier(cells, reading)


def _are_words(sample: Counter[str]) -> bool:
    has_words = any(text.casefold() not in MISSING for text in sample)
    return has_words and not any(is_value(text) or dates.needs_order(text) for text in sample)


def _is_identifier(cells: Cells, reading: Reading) -> bool:
    """Tell whether text only tells the rows apart. Declared text must nearly all differ, and that of CSV mostly."""
    different, rows = len(cells.unique()), len(cells)
    seldom_recurs = different > max(rows / 2, MAX_CATEGORIES) and not reading.has_dtypes
    return seldom_recurs or different > max(NEARLY_ALL * rows, _MIN_IDENTIFIERS)


def _are_mistakes(cells: Cells, values: Values, reading: Reading) -> bool:
    """Judge whether the text among a column's values is a mistake, and object to it if so."""
    words = distinct(cells.filter(pa.array(values.rows[TEXT]))).texts
    numbers = values.numbers[~np.isnan(values.numbers)]
    share = len(numbers) / (len(numbers) + np.count_nonzero(values.rows[TEXT]))
    many = len(pd.unique(numbers)) > _MANY
    judged = words[: _SAMPLE_RUNS * _RUN_ROWS]
    are_dates = sum(map(dates.needs_order, judged)) >= _MIN_VALUE_SHARE * len(judged)
    are_codes = reading.has_dtypes and (len(words) > _MANY or any(map(_LETTERED_CODE.fullmatch, words)))
    fact = reading.holds(values.rows[TEXT].argmax(), words[0])
    if are_dates and reading.day_first is not None:
        reading.doubt(f"{fact}, among dates in the other order", dates.ORDER_ADVICE)
    elif many and share >= _MIN_VALUE_SHARE and not are_codes:
        advice = "Correct it, pass it to --missing, or name the column with --numeric, --categorical or --ignore."
        reading.doubt(f"{fact}, among {next(iter(values.rows))}s", advice)
    elif len(words) > _MANY and PLAIN_FRACTION.fullmatch(words[0]):
        reading.doubt(f"{fact}, where others have the decimal mark {values.decimal!r}", "Use one mark.")
    else:
        if are_dates:
            reading.warn(f"{fact}. It may start with a day or a month, so the column is text", dates.ORDER_ADVICE)
        elif share >= 1 / 2:
            tell = reading.warn if many else reading.note
            fact = f"the column {shown(reading.name)} is taken as categories"
            tell(f"{fact}: it holds {shown(words[0])} among its numbers", "--numeric makes such text missing.")
        return False
    return True


def _texts(cells: Cells, sample: Counter[str], reading: Reading) -> Typed:
    """Type a column of text as categories, unless it only tells the rows apart."""
    is_identifier = _is_identifier(cells, reading)
    outcome = "left out: nearly every row has its own text" if is_identifier else "taken as categories"
    fact = f"the column {shown(reading.name)} is {outcome}"
    unit = _commonest_unit(sample, reading.decimal or ".")
    quantities = [text for text in sample if as_quantity(text, reading.decimal or ".")]
    amounts = sum(text.endswith(unit) for text in quantities)
    if amounts >= _MIN_AMOUNTS and 2 * sum(map(sample.__getitem__, quantities)) > sample.total():
        tell = reading.warn if amounts > _MANY else reading.note
        tell(fact, f"Its numbers have a unit, such as {unit!r}. --numeric reads them without it.")
    elif is_identifier:
        tell = reading.warn if sample and all(map(_LIKE_A_TIME.search, sample)) else reading.note
        tell(fact, "--categorical keeps it.")
    if is_identifier:
        return Typed(ColumnType(UNUSED), np.full(len(cells), np.nan), is_identifier=True)
    return _categories(cells, reading)


def _commonest_unit(sample: Counter[str], decimal: str) -> str:
    units = Counter(quantity.unit for text in sample.elements() if (quantity := as_quantity(text, decimal)))
    return max(units, key=units.__getitem__, default="")


def _categories(cells: Cells, reading: Reading) -> Typed:
    column = distinct(cells, reading.missing)
    counts = column.counts
    if pa.types.is_dictionary(cells.type):
        spelling = declared_spelling(counts, reading.match_case)
    else:
        spelling = choose_spelling(counts, reading.match_case, reading.missing)
        note_case(counts, spelling, reading)
        words = [text for text in counts if text.casefold() in MISSING and spelling.key(text)]
        if words and reading.missing is None:
            fact = f"in the column {shown(reading.name)}, {words[0]!r} is a category"
            reading.note(f"{fact}, since missing values are written otherwise", "--missing makes it one of them.")
    categories = len(set(map(spelling.key, counts)))
    if categories > MAX_CATEGORIES:
        fact = f"the column {shown(reading.name)} has {categories:,} categories"
        reading.note(fact, f"A plain kernel takes only its {MAX_CATEGORIES} commonest.")
    return Typed(ColumnType(TEXT, spelling=spelling), column.series)
