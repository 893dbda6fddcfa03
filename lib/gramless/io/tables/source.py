"""What every format's reader gives: names, and blocks of rows."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gramless.arrays import Array
from gramless.io.tables.options import TableError, require_width

BLOCK_CELLS = 1 << 18


class Block(NamedTuple):
    columns: Sequence[Sequence[str] | Array]  # text, or floats with NaN for a missing value
    lines: Array  # each row's number in the file


@dataclass
class Source:
    names: list[str]
    blocks: Iterator[Block]
    named: bool = True  # if not, the names are the columns' positions
    decimal: str = "."
    target: str | None = None  # where the format says which column that is

    def __post_init__(self) -> None:
        require_width(len(self.names))
        if repeated := [name for name, times in Counter(self.names).items() if times > 1]:
            raise TableError(f"more than one column is named {repeated[0]!r}. Rename one, or pass --no-header.")


def positions(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]
