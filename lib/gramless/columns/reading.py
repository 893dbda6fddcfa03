"""What a user has said about a column's cells, and how that user is told of a guess or a fault."""

import re
import warnings
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import SupportsIndex

_MAX_SHOWN = 60  # characters of a cell or a name, in a message
_FLAGS = re.compile(r"(?<![^.])[^.]*--[^.]*\.")  # a sentence that names one

TAKEN_AS_MISSING = "Such text is taken as missing."


class ColumnWarning(UserWarning):
    """A column was read in a way that may not be what its owner meant."""


@dataclass
class Reading:
    """The reading of one column of a data frame. None leaves a matter to be judged from the cells.

    A message is a fact and some advice, and each advice is given once. Only the subclass for files names flags.
    """

    name: str = ""
    missing: Collection[str] | None = None  # the texts that stand for a missing value
    match_case: bool | None = None
    decimal: str | None = None
    day_first: bool | None = None  # once the cells have shown it, it holds for the column's later blocks
    has_dtypes: bool = True  # whether the column could have held its numbers as numbers, as one of CSV cannot
    _given: set[str] = field(default_factory=set, init=False)

    def place(self, row: SupportsIndex) -> str:
        """Name a row for a message."""
        return f"row {row}"

    def holds(self, row: SupportsIndex, cell: str) -> str:
        """Say that the column holds this text in a row."""
        return self.has(row, shown(cell))

    def has(self, row: SupportsIndex, thing: str) -> str:
        """Say that the column holds something in a row."""
        return f"the column {shown(self.name)} holds {thing} in {self.place(row)}"

    def note(self, fact: str, advice: str) -> None:
        """Mention a guess that is nearly always right. In Python it passes in silence."""

    def warn(self, fact: str, advice: str) -> None:
        """Warn of a guess that may be wrong, once for each advice."""
        if self._is_new(advice):
            warnings.warn(str(self.error(fact, advice)), ColumnWarning, stacklevel=2)

    def doubt(self, fact: str, advice: str) -> None:
        """Object to a cell that could be taken as missing. Python does so after a warning, and the shell stops."""
        self.warn(fact, TAKEN_AS_MISSING)

    def error(self, fact: str, advice: str) -> ValueError:
        """Return the error for a fact and its advice."""
        return ValueError(sentences(fact, _FLAGS.sub(" Give the column its dtype to settle this.", advice).lstrip()))

    def _is_new(self, advice: str) -> bool:
        is_new = advice not in self._given
        self._given.add(advice)
        return is_new


def sentences(fact: str, advice: str) -> str:
    """Join a fact and its advice into a message."""
    return f"{fact[0].upper()}{fact[1:]}. {advice}".rstrip()


def shown(text: str) -> str:
    """Quote a user's text for a message, and cut it if it is long."""
    return repr(text) if len(text) <= _MAX_SHOWN else f"{text[:_MAX_SHOWN]!r}..."
