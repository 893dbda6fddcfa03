"""The training rows of a learned estimator: checked, encoded, and with their weights, groups and times."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_array, check_consistent_length, column_or_1d

from gramless.arrays import Array
from gramless.columns.dates import as_counts
from gramless.columns.frames import as_frame, cells_of, is_frame
from gramless.columns.inference import type_column
from gramless.columns.reading import Reading
from gramless.columns.values import TEXT
from gramless.estimators.learned.features import TableFeatures
from gramless.estimators.weights import row_weights
from gramless.learning.folds import Grouping, group_codes


class Rows(NamedTuple):
    """The encoded training rows, with their weights, groups and times."""

    features: TableFeatures
    X: Array  # encoded by them
    y: Array
    weights: Array
    grouping: Grouping


def training_rows(table: pd.DataFrame, y: Any, sample_weight: Any, groups: Any, time: Any) -> Rows:
    """Check and encode the training data. A row of weight 0 is removed before anything is learned from it."""
    y = column_or_1d(y, warn=True)
    check_consistent_length(table, y)
    weights = row_weights(sample_weight, len(y))
    numbers = np.flatnonzero(weights)
    if not len(numbers):
        raise ValueError("sample_weight is zero for all rows.")
    _refuse_missing(y[numbers], numbers, "y")
    grouping = Grouping(
        None if groups is None else group_codes(_column(groups, len(y), numbers, "groups")),
        None if time is None else _moments(_column(time, len(y), numbers, "time")),
    )
    features = TableFeatures(scale=False)
    typed = features.infer(table if len(numbers) == len(y) else table.iloc[numbers])
    X = features.learn(typed).transform(typed, fill=False)
    return _without_copies(Rows(features, X, y[numbers], weights[numbers], grouping))


def as_table(X: Any) -> pd.DataFrame:
    """Return X as a data frame that has rows and columns."""
    if is_frame(X):
        X = as_frame(X)
    if isinstance(X, pd.DataFrame) and X.size:
        return X
    if isinstance(X, list | tuple) and np.asarray(X).dtype.kind == "U":  # numbers beside text must stay numbers
        X = np.array(X, object)
    cells = X.to_numpy() if isinstance(X, pd.DataFrame) else X
    return pd.DataFrame(check_array(cells, dtype=None, ensure_all_finite=False, input_name="X"))


def _column(values: Any, count: int, numbers: Array, name: str) -> pd.Series:
    if np.shape(values) != (count,):
        raise ValueError(f"{name} has shape {np.shape(values)}, and needs one value for each of the {count:,} rows.")
    column = pd.Series(values if isinstance(values, pd.Series | list) else np.asarray(values)).iloc[numbers]
    _refuse_missing(column, numbers, name)
    return column


def _refuse_missing(values: Any, numbers: Array, name: str) -> None:
    if (missing := np.asarray(pd.isna(values))).any():
        raise ValueError(f"{name} has a missing value (NaN) at row {numbers[missing.argmax()]}. Leave such rows out.")


def _moments(time: pd.Series) -> Array:
    found = type_column(cells_of(time), Reading("time"))
    if found.type.kind == TEXT:
        raise ValueError(f"time must hold dates or numbers, and not text such as {time.iloc[0]!r}.")
    moments = as_counts(np.asarray(found.values))
    if np.isnan(moments).any() or not np.ptp(moments):
        raise ValueError("time needs a date or a number in every row, and at least two different ones.")
    return moments


def _without_copies(rows: Rows) -> Rows:
    """Merge equal rows of one group into one row with their total weight. Groups of one row are then no groups."""
    groups, times = rows.grouping.groups, rows.grouping.times
    if groups is None:
        return rows
    cells = pd.DataFrame(rows.X).assign(y=rows.y, group=groups, time=times)
    copies, _ = pd.factorize(pd.util.hash_pandas_object(cells, index=False))
    _, firsts = np.unique(copies, return_index=True)
    grouping = rows.grouping[firsts]
    if len(firsts) == groups.max() + 1:
        grouping = Grouping(None, grouping.times)
    weights = np.bincount(copies, rows.weights)
    return Rows(rows.features, rows.X[firsts], rows.y[firsts], weights, grouping)
