"""Frames for the estimators with a plain kernel, which take each column as one number."""

from typing import Any

from gramless.columns.dates import as_counts
from gramless.columns.frames import as_frame, cells_of
from gramless.columns.inference import type_column
from gramless.columns.reading import Reading
from gramless.columns.types import ColumnType
from gramless.columns.values import DATE, DURATION, NUMBER

_NUMERIC = "iufbc"  # the kinds of dtypes that scikit-learn takes, or refuses, by itself


def numeric_types(X: Any) -> dict[str, ColumnType]:
    """Return each column's type. Text that is no date or duration must hold numbers."""
    types = {}
    for name, column in as_frame(X).rename(columns=str).items():
        found = None if column.dtype.kind in _NUMERIC else type_column(cells_of(column), Reading(name)).type
        types[name] = found if found and found.kind in (NUMBER, DATE, DURATION) else ColumnType(NUMBER)
    return types


def as_numeric_frame(X: Any, types: dict[str, ColumnType]) -> Any:
    """Bring a frame's columns to their types, as numbers. One that needs no change stays as it is, without a copy.

    scikit-learn checks names that are text, and would take other names by their position.
    """
    table = as_frame(X).copy(deep=False)
    names = [str(name) for name in table.columns]
    is_named = isinstance(next(iter(table.columns), ""), str)
    if len(names) != len(types) or (is_named and names != list(types) and set(names) & set(types)):
        return X  # scikit-learn refuses it
    if set(names) == set(types) and names != list(types):
        X = table = table.set_axis(names, axis=1)[list(types)].set_axis(range(len(names)), axis=1)
    for place, ((name, found), dtype) in enumerate(zip(types.items(), table.dtypes, strict=True)):
        if found.kind != NUMBER or dtype.kind not in _NUMERIC:
            table.isetitem(place, as_counts(found.read(cells_of(table.iloc[:, place]), Reading(name))))
            X = table
    return X
