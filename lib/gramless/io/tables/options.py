"""What a user can say about a file, how that user is answered, and the limits on a file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import SupportsIndex

from gramless.arrays import Array
from gramless.columns.reading import Reading, sentences, shown

MAX_COLUMNS = 100_000
MAX_LINE = 1 << 24  # characters

Note = Callable[[str], None]


class TableError(ValueError):
    """A file cannot be read as it stands. The message says where, and what to do."""


def no_note(message: str) -> None:
    """Discard a message."""


@dataclass(frozen=True)
class Options:
    """None leaves a matter to be found out from the file."""

    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    note: Note = no_note  # hears of each guess that a user should know about
    skip: int | None = None  # the lines above the table
    day_first: bool | None = None  # in a date such as 1/5/2024
    missing: Sequence[str] | None = None  # the texts that stand for a missing value


@dataclass
class FileReading(Reading):
    """The reading of a file's column. It speaks of lines and flags, and mentions every guess."""

    tell: Note = no_note
    lines: Array | Sequence[int] = ()  # of the rows that are being read

    def place(self, row: SupportsIndex) -> str:
        return f"line {self.lines[int(row)]}"

    def has(self, row: SupportsIndex, thing: str) -> str:
        return f"{self.place(row)} holds {thing} in the column {shown(self.name)}"

    def note(self, fact: str, advice: str) -> None:
        if self._is_new(advice):
            self.tell(sentences(fact, advice))

    warn = note

    def doubt(self, fact: str, advice: str) -> None:
        raise self.error(fact, advice)

    def error(self, fact: str, advice: str) -> TableError:
        return TableError(f"{fact}. {advice}")


def only_once(note: Note) -> Note:
    """Return a note that passes on its first message, and no other."""
    listeners = iter([note])
    return lambda message: next(listeners, no_note)(message)


def require_width(columns: int, limit: int = MAX_COLUMNS) -> None:
    """Refuse a table that has more columns than the limit."""
    if columns > limit:
        raise TableError(f"it has {columns:,} columns, and the limit is {limit:,}.")
