"""Dates and durations in a data frame, as numbers."""

import datetime

import numpy as np
import pandas as pd

from gramless.arrays import Array
from gramless.estimators.categories import category_key

DAY_ZERO = pd.Timestamp(1899, 12, 30)  # a spreadsheet's, as in the readers of files
_ISO_DATE = r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d.*)?"
_SAMPLE = 200  # cells, which tell whether a column holds dates
_DAYS_IN_A_YEAR = 365.2425
_MILLISECONDS_IN_A_DAY = 86_400_000
_MOST_DAYS = 1e7  # a number that is no date must not overflow
CYCLES = ("day of the week", "day of the year", "time of day")


def holds_dates(column: pd.Series) -> bool:
    """As their own type, as objects, or as text such as 2024-05-01."""
    if column.dtype.kind == "M" or isinstance(column.dtype, pd.PeriodDtype):
        return True
    if column.dtype.kind in "iufbm" or isinstance(column.dtype, pd.CategoricalDtype):
        return False
    cells = column.dropna()[:_SAMPLE]
    cells = cells[[category_key(cell) != "" for cell in cells]]
    if not len(cells) or not all(isinstance(cell, datetime.date | str) for cell in cells):
        return False
    return bool(cells.astype(str).str.fullmatch(_ISO_DATE).all() and _moments(cells).notna().all())


def as_days(column: pd.Series) -> Array:
    """Since `DAY_ZERO`, with NaN for a gap. Numbers are taken as such days."""
    if column.dtype.kind in "iuf":
        return column.to_numpy(float, na_value=np.nan)
    moments = _moments(column)
    unread = column[(moments.isna() & column.notna()).to_numpy()]
    if wrong := [cell for cell in unread if category_key(cell)]:
        raise ValueError(f"The column {column.name!r} holds {wrong[0]!r}, and held dates such as 2024-05-01 before.")
    elapsed = moments.dt.tz_localize(None).dt.as_unit("us") - DAY_ZERO.as_unit("us")
    return (elapsed / pd.Timedelta(days=1)).to_numpy(float, na_value=np.nan)


def as_moments(days: Array) -> Array:
    """The inverse of `as_days`, to a millisecond."""
    milliseconds = np.round(np.clip(days, -_MOST_DAYS, _MOST_DAYS) * _MILLISECONDS_IN_A_DAY)
    return DAY_ZERO.as_unit("ms").to_datetime64() + milliseconds.astype("timedelta64[ms]")


def cycles(days: Array) -> list[Array]:
    """Where each moment lies in the `CYCLES`."""
    return [np.floor(days) % 7, np.floor(days) % _DAYS_IN_A_YEAR, days % 1]


def _moments(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    return pd.to_datetime(column, format="ISO8601", errors="coerce", utc=True)
