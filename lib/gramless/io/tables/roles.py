"""The columns that say how much a row counts, whose record it is, and when it was made."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gramless.arrays import Array
from gramless.columns.dates import as_counts
from gramless.columns.frames import Cells, as_text
from gramless.columns.inference import type_column
from gramless.columns.reading import shown
from gramless.columns.values import NUMBER, TEXT, is_value
from gramless.io.tables.options import FileReading, TableError, no_note
from gramless.io.tables.source import Source


class Roles(NamedTuple):
    """The columns' names. Each field is named as its flag is."""

    weight: str | None = None
    group: str | None = None
    time: str | None = None

    def found_in(self, source: Source) -> "Roles":
        """Return the same roles under the names that the source has for those columns."""
        return Roles(*(name and source.find([name])[0] for name in self))

    @property
    def not_features(self) -> list[str]:
        """The time is a feature too, since a model may learn the season from it."""
        return [name for name in (self.weight, self.group) if name]

    def refuse_target(self, target: str) -> None:
        """Raise an error if one of these columns is also the target."""
        for flag, name in self._asdict().items():
            if name == target:
                raise TableError(f"the column {shown(name)} is the target, and cannot be given to --{flag}.")


def read_weights(cells: Cells, reading: FileReading) -> Array:
    """Read a weight for each row. None may be missing or negative."""
    weights = _quantities(cells, reading, "--weight needs a number in every row.", lambda kind: kind == NUMBER)
    if (weights < 0).any():
        row = (weights < 0).argmax()
        raise reading.error(reading.holds(row, as_text(cells[row].as_py())), "A weight cannot be negative.")
    if not weights.any():
        raise TableError(f"the column {shown(reading.name)} gives every row the weight 0.")
    return weights


def read_groups(cells: Cells, reading: FileReading) -> Array:
    """Return a code for each group. Two spellings are one group where they would be one category."""
    found = type_column(cells, replace(reading, tell=no_note), TEXT)
    assert found.type.spelling is not None
    codes, texts = pd.factorize(found.values, use_na_sentinel=False)
    keys = np.array([found.type.spelling.key(as_text(text)) for text in texts], object)[codes]
    _refuse_missing(keys == "", reading, "--group needs a value in every row.")
    return _varied(pd.factorize(keys)[0], reading)


def read_times(cells: Cells, reading: FileReading) -> Array:
    """Read a date or a number for each row."""
    advice = "--time needs a date or a number in every row."
    return _varied(_quantities(cells, reading, advice, lambda kind: kind != TEXT), reading)


def _quantities(cells: Cells, reading: FileReading, advice: str, accepts: Callable[[str], bool]) -> Array:
    found = type_column(cells, replace(reading, tell=no_note))
    if found.is_identifier or not accepts(found.type.kind):
        texts = [as_text(cell) for cell in cells.to_pylist()]
        row = next((row for row, text in enumerate(texts) if not is_value(text)), 0)
        raise reading.error(reading.holds(row, texts[row]), advice)
    values = as_counts(np.asarray(found.values))
    _refuse_missing(np.isnan(values), reading, advice)
    return values


def _refuse_missing(missing: Array, reading: FileReading, advice: str) -> None:
    if missing.any():
        raise reading.error(reading.has(missing.argmax(), "a missing value"), advice)


def _varied(values: Array, reading: FileReading) -> Array:
    if not np.ptp(values):
        raise TableError(f"the column {shown(reading.name)} has only one value, so no rows can be held out by it.")
    return values
