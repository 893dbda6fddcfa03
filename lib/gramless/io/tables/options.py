"""What a user can say about a file, and the limits on one."""

from collections.abc import Callable
from dataclasses import dataclass

MOST_COLUMNS = 100_000
MOST_LINE = 1 << 24  # characters
MOST_WORKBOOK = 1 << 32  # bytes, unpacked


class TableError(ValueError):
    """A file cannot be read as it stands. The message says where, and what to do."""


@dataclass(frozen=True)
class Options:
    """None leaves a matter to be found out from the file."""

    header: bool | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    note: Callable[[str], None] = lambda message: None  # hears of each guess that a user should know about


def require_width(columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise TableError(f"it has {columns:,} columns, and the limit is {MOST_COLUMNS:,}.")
