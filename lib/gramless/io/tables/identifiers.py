"""Columns that only tell the rows apart. In a file that is sorted by its target, they give the answer away."""

import re

import numpy as np
import pandas as pd

from gramless.arrays import Array
from gramless.estimators.preparation import MOST_CATEGORIES

_NEARLY_ALL = 0.9  # of the rows; a few are often entered twice
_LEAST_TEXTS = 20  # fewer may be categories that happen not to recur
_LEAST_ROWS = 10  # fewer whole numbers all differ, or count up, by chance
_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\dA-Z_]*|#")  # of a name: PassengerId has two
_ID_WORDS = {"id", "uid", "rowid", "recordid", "userid", "rownames", "rowname"}
# These also name measurements, as "index" does. So the column must rise from row to row as well.
_COUNTER_WORDS = {"#", "no", "nr", "num", "number", "index", "idx", "row", "record", "serial", "obs", "key", "unnamed"}
# Such a column counts up because the rows are a series, and it is what the target depends on.
_AXIS_WORDS = {"t", "x", "time", "step", "second", "minute", "hour", "day", "date", "week", "month", "year", "age"}


def is_text_identifier(different: int, rows: int) -> bool:
    if different > max(_NEARLY_ALL * rows, _LEAST_TEXTS):
        return True
    return different > max(rows / 2, MOST_CATEGORIES)


def is_named_identifier(name: str, values: Array) -> bool:
    """Whether whole numbers that nearly all differ stand under a name such as "Id" or "Row no."."""
    words = _words(name)
    if not words:
        return False
    named_id = words[0] in _ID_WORDS or words[-1] in _ID_WORDS
    named_counter = _COUNTER_WORDS.issuperset(words)
    if not (named_id or named_counter):
        return False
    values = values[~np.isnan(values)]
    if len(values) < _LEAST_ROWS or (values != np.round(values)).any():
        return False
    if named_id:
        return len(pd.unique(values)) > _NEARLY_ALL * len(values)
    return bool((np.diff(np.sort(values)) == 1).all() or (np.diff(values) > 0).all())


def counts_rows(values: Array) -> bool:
    """Whether each value is one more than the last."""
    if len(values) < _LEAST_ROWS:
        return False
    if not np.isnan(values[:2]).any() and values[1] != values[0] + 1:  # most columns need no further look
        return False
    values = values[~np.isnan(values)]
    return len(values) >= _LEAST_ROWS and bool((np.diff(values) == 1).all())


def names_an_axis(name: str) -> bool:
    return any(word.removesuffix("s") in _AXIS_WORDS for word in _words(name))


def _words(name: str) -> list[str]:
    return [word.casefold() for word in _WORD.findall(name)]
