"""What a user can say about a file, and the limits on one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

MOST_COLUMNS = 100_000
MOST_SPARSE_COLUMNS = 1 << 25  # of a LIBSVM file whose rows stay sparse
MOST_LINE = 1 << 24  # characters
MOST_WORKBOOK = 1 << 32  # bytes, unpacked

Note = Callable[[str], None]


class TableError(ValueError):
    """A file cannot be read as it stands. The message says where, and what to do."""


def no_note(message: str) -> None:
    """For a reading whose guesses nobody needs to hear."""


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
    missing: Sequence[str] | None = None  # the texts that stand for a gap


def only_once(note: Note) -> Note:
    """A note that passes on its first message, and no other."""
    told = False

    def tell(message: str) -> None:
        nonlocal told
        if not told:
            note(message)
        told = True

    return tell


def require_width(columns: int, most: int = MOST_COLUMNS) -> None:
    if columns > most:
        raise TableError(f"it has {columns:,} columns, and the limit is {most:,}.")
