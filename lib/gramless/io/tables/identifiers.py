"""Numbers that only tell the rows apart. In a file that is sorted by its target, they give the answer away."""

import re

import numpy as np
import pandas as pd

from gramless.arrays import Array
from gramless.columns.inference import NEARLY_ALL
from gramless.columns.reading import shown
from gramless.io.tables.options import Note

_MIN_ROWS = 10  # fewer whole numbers all differ, or count up, by chance
_MIN_SUBJECTS = 30  # fewer values are more likely codes of a kind, as in a column type_id
_MIN_RECORDS = 1.5  # of a subject, on average
_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\dA-Z_]*|#")  # of a name: PassengerId has two
_ID_WORDS = {"id", "uid", "rowid", "recordid", "userid", "rownames", "rowname"}
# These also name measurements, as "index" does. So the column must rise from row to row as well.
_COUNTER_WORDS = {"#", "no", "nr", "num", "number", "index", "idx", "row", "record", "serial", "obs", "key", "unnamed"}
# Such a column counts up because the rows are a series, and it is what the target depends on.
_AXIS_WORDS = {"t", "x", "time", "step", "second", "minute", "hour", "day", "date", "week", "month", "year", "age"}


def numbers_the_rows(name: str, values: Array, rows: Array, regression: bool, note: Note) -> bool:
    """Judge a column of numbers. `rows` are their places in the table, which has lost the rows without a target."""
    if (values[:_MIN_ROWS] % 1 > 0).any():  # most columns need no further look
        return False
    rows, values = rows[~np.isnan(values)], values[~np.isnan(values)]
    if len(values) < _MIN_ROWS or (values % 1).any():
        return False
    words = _words(name)
    if _is_named_as_id(name) and len(pd.unique(values)) > NEARLY_ALL * len(values):
        return True
    steps = np.diff(values)
    if words and _COUNTER_WORDS.issuperset(words) and ((steps > 0).all() or (np.diff(np.sort(values)) == 1).all()):
        return True
    if not ((steps >= 1) & (steps <= np.diff(rows))).all():
        return False
    may_be_time = regression or values[0] > rows[0] + 1 or values[0] < 0
    if may_be_time or any(word.removesuffix("s") in _AXIS_WORDS for word in words):
        note(f"The column {shown(name)} is a feature, though it may only number the rows. --ignore leaves it out.")
        return False
    return True


def note_subjects(features: pd.DataFrame, note: Note) -> None:
    """Mention an identifier that recurs, as a customer's does in monthly records."""
    for name in filter(_is_named_as_id, features.columns):
        if _MIN_SUBJECTS <= (count := features[name].nunique()) <= len(features) / _MIN_RECORDS:
            note(
                f"The column {shown(name)} has {count:,} values in {len(features):,} rows. "
                "If it names subjects, and the model is for new ones, pass it to --group."
            )


def _words(name: str) -> list[str]:
    return [word.casefold() for word in _WORD.findall(name)]


def _is_named_as_id(name: str) -> bool:
    words = _words(name)
    return not _ID_WORDS.isdisjoint(words[:1] + words[-1:])
