"""What every format's reader gives: names, and blocks of rows."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import pyarrow as pa

from gramless.arrays import Array
from gramless.estimators.preparation import find_columns
from gramless.io.tables.options import TableError, require_width

BLOCK_CELLS = 1 << 18  # as Python strings, so many take some 15 MB
NUMBER_BLOCK_CELLS = 16 * BLOCK_CELLS  # numbers in an array are far cheaper

# Text or numbers. An array of NumPy marks a missing number with NaN, and one of Arrow with null.
Cells: TypeAlias = Sequence[str] | Array | pa.Array


class Block(NamedTuple):
    columns: Sequence[Cells]
    lines: Array  # each row's number in the file
    sparse_rows: Any = None  # the features as a SciPy matrix, if the source has `indices`


class Expected(NamedTuple):
    """The columns that a table should have. They help to recognise its header."""

    names: Collection[str] = ()
    named: bool = True  # if not, the names are positions, which no header holds
    may_stay_sparse: bool = False  # whether a wide LIBSVM file may give `sparse_rows`
    indices: range | None = None  # those that its `sparse_rows` must have


@dataclass
class Source:
    names: list[str]
    blocks: Iterator[Block]
    named: bool = True  # if not, the names are the columns' positions
    decimal: str = "."
    target: str | None = None  # where the format says which column that is
    categorical: Collection[str] = ()  # where the format says which columns hold categories
    asides: dict[str, str] = field(default_factory=dict)  # columns that are no data, such as row names, and why
    sparse: bool = False  # whether the names are LIBSVM's indices
    indices: range | None = None  # if the features stay sparse. The label is then the only column.

    def __post_init__(self) -> None:
        require_width(len(self.names))
        repeated = [name for name, times in Counter(self.names).items() if times > 1]
        if repeated:
            raise TableError(f"more than one column is named {repeated[0]!r}. Rename one, or pass --no-header.")

    @property
    def data_names(self) -> list[str]:
        """The columns that count when one is given by its position."""
        return [name for name in self.names if name not in self.asides]

    def find(self, wanted: Collection[str]) -> list[str]:
        """The columns that a user means. A whole number that is no column's name is a position, from 1."""
        by_position = dict(zip(positions(len(self.data_names)), self.data_names, strict=True))
        names = [name if name in self.names else by_position.get(name, name) for name in wanted]
        names = [as_spelled(name, self.names) for name in names]
        try:
            return [self.names[place] for place in find_columns(names, self.names)]
        except ValueError as error:
            advice = "" if self.named else " The file seems to have no header; --header says that it has."
            raise TableError(f"{error}{advice}") from error


def as_spelled(name: str, present: list[str]) -> str:
    """A header's first name may or may not have lost a "# ", as the mark of a comment."""
    spellings = (name, f"# {name}", name.removeprefix("# "))
    return next((spelling for spelling in spellings if spelling in present), name)


def positions(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]
