"""What each cell of a column is, and its value if it has one. The same value reads the same in every dtype."""

import math
import re
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from gramless.arrays import Array
from gramless.columns import dates
from gramless.columns.frames import Cells, distinct
from gramless.columns.numbers import PLAIN_FRACTION, as_number, shown_decimal
from gramless.columns.reading import Reading

# The kinds of cells, and of columns. Model files hold these texts.
NUMBER, DATE, DURATION, TEXT = "number", "date", "duration", "text"

_USUAL_MISSING = ["", "?", "NA", "N/A", "null", "NULL"]  # others are left to `as_number`
_DIGIT = re.compile(r"\d")
_TRIAL_ROWS = 100  # Arrow is slow to fail on a whole column of words


class Values(NamedTuple):
    """The numbers in a column, and the kind of each cell."""

    numbers: Array  # dates count days, and durations seconds. Text and a missing value are NaN.
    rows: dict[str, Array]  # a mask for each kind of cell that occurs
    decimal: str


class Conventions(NamedTuple):
    """How the training data were written. New cells are read alike, unless they show otherwise."""

    decimal: str = "."
    day_first: bool | None = None
    zone: str | None = None


def read_values(cells: Cells, reading: Reading, conventions: Conventions) -> Values:
    """Read each cell as a number, a date, a duration or text."""
    if pa.types.is_dictionary(cells.type):
        cells = cells.cast(cells.type.value_type)
    conventions = conventions._replace(decimal=reading.decimal or conventions.decimal)
    if is_text(cells):
        cells = _parsed_by_arrow(cells, conventions.decimal)
    numbers, rows, decimal = _typed_values(cells, conventions) or _text_values(cells, reading, conventions)
    if reading.missing:
        stand_ins = _text_values(
            pa.array(reading.missing), Reading(decimal=decimal), conventions
        ).numbers  # such as -999
        numbers = np.where(np.isin(numbers, stand_ins), np.nan, numbers)
    rows = {kind: mask if kind == TEXT else mask & ~np.isnan(numbers) for kind, mask in rows.items()}
    return Values(numbers, {kind: mask for kind, mask in rows.items() if mask.any()}, decimal)


def is_text(cells: Cells) -> bool:
    """Tell whether the cells have a type of strings."""
    return cells.type in (pa.string(), pa.large_string())


def is_value(text: str) -> bool:
    """Tell whether it looks like a date, a duration, or a number with either decimal mark."""
    if PLAIN_FRACTION.fullmatch(text):  # as most cells are, and quicker to tell than to parse
        return True
    numbers = (as_number(text, decimal) for decimal in ".,")
    return any(number is not None and not math.isnan(number) for number in numbers) or dates.looks_like_time(text)


def _parsed_by_arrow(cells: Cells, decimal: str) -> Cells:
    """Parse a column of text at once, if it holds numbers or ISO dates as programs write them."""
    for dtype in (pa.float64(), pa.timestamp("us")):
        for prepare in (_with_points, _with_nulls):
            with suppress(pa.ArrowInvalid):
                prepare(cells[:_TRIAL_ROWS], decimal).cast(dtype)
                return prepare(cells, decimal).cast(dtype)
    return cells


def _with_points(cells: Cells, decimal: str) -> Cells:
    if decimal == ".":
        return cells
    return pc.replace_substring(pc.replace_substring(cells, ".", "?"), ",", ".")  # a point must make the cast fail


def _with_nulls(cells: Cells, decimal: str) -> Cells:
    cells = pc.utf8_trim(cells, " ")
    return _with_points(pc.if_else(pc.is_in(cells, pa.array(_USUAL_MISSING)), None, cells), decimal)


def _typed_values(cells: Cells, conventions: Conventions) -> Values | None:
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        kind, numbers = NUMBER, np.asarray(cells, float)
    elif pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type):
        kind, numbers = DATE, dates.as_days(cells, conventions.zone)
    elif pa.types.is_duration(cells.type):
        kind, numbers = DURATION, dates.as_counts(np.asarray(cells))
    elif pa.types.is_decimal(cells.type):  # through text, which rounds as a file's number does
        kind, numbers = NUMBER, np.asarray(cells.cast(pa.string()).cast(pa.float64()))
    else:
        return None
    return Values(numbers, {kind: np.ones(len(numbers), bool)}, conventions.decimal)


def _text_values(cells: Cells, reading: Reading, conventions: Conventions) -> Values:
    texts, codes = distinct(cells, reading.missing)
    decimal = reading.decimal or shown_decimal(texts) or conventions.decimal
    found = [as_number(text, decimal) for text in texts]
    numbers = np.array(found, float)
    kinds = np.array([TEXT if value is None else "" if math.isnan(value) else NUMBER for value in found], object)
    parse_dates = partial(
        dates.parse_dates, reading=reading, usual_day_first=conventions.day_first, zone=conventions.zone
    )
    for kind, parse in ((DATE, parse_dates), (DURATION, dates.parse_durations)):
        unread = [place for place in np.flatnonzero(kinds == TEXT) if _DIGIT.search(texts[place])]
        if unread:
            numbers[unread] = parse([texts[place] for place in unread])
            kinds[unread] = np.where(np.isnan(numbers[unread]), TEXT, kind)
    rows = {kind: (kinds == kind)[codes] for kind in (NUMBER, DATE, DURATION, TEXT)}
    return Values(numbers[codes], rows, decimal)
