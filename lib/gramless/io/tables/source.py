"""What every format's reader gives: names, and blocks of rows whose columns are arrays of Arrow."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from gramless.arrays import Array
from gramless.columns.frames import Cells, find_columns
from gramless.columns.reading import shown
from gramless.io.tables.options import FileReading, Options, TableError, require_width

BLOCK_CELLS = 1 << 18  # as Python strings, so many take some 15 MB
ARRAY_BLOCK_CELLS = 16 * BLOCK_CELLS  # cells that stay in arrays are far cheaper


class Row(NamedTuple):
    """One record of a text file or a sheet."""

    line: int  # where it starts
    cells: list[str]
    height: int = 1  # in lines

    @property
    def blank(self) -> bool:
        return not any(cell.strip() for cell in self.cells)


class Block(NamedTuple):
    """Some rows of a table, column by column."""

    columns: Sequence[Cells]
    lines: Array  # each row's number in the file
    sparse_rows: Any = None  # the features as a SciPy matrix, if the source has `indices`

    @classmethod
    def of(cls, rows: list[Row]) -> "Block":
        """Return the block of these rows of text."""
        columns = zip(*(row.cells for row in rows), strict=True)
        return cls([pa.array(cells, pa.string()) for cells in columns], np.array([row.line for row in rows]))

    def part(self, rows: slice) -> "Block":
        """Return some of the rows."""
        sparse_rows = None if self.sparse_rows is None else self.sparse_rows[rows]
        return Block([cells[rows] for cells in self.columns], self.lines[rows], sparse_rows)


class Expected(NamedTuple):
    """The columns that a table should have. They help to recognise its header."""

    names: Collection[str] = ()
    named: bool = True  # if not, the names are positions, which no header holds
    may_stay_sparse: bool = False  # whether a wide LIBSVM file may give `sparse_rows`
    indices: range | None = None  # those that its `sparse_rows` must have


@dataclass
class Source:
    """An open table: its names, its blocks, and what its format says about them."""

    names: list[str]
    blocks: Iterator[Block]
    named: bool = True  # if not, the names are the columns' positions
    decimal: str | None = None
    has_dtypes: bool = False  # whether the format tells numbers from text
    target: str | None = None  # where the format says which column that is
    asides: dict[str, str] = field(default_factory=dict)  # columns that are no data, such as row names, and why
    sparse: bool = False  # whether the names are LIBSVM's indices
    indices: range | None = None  # if the features stay sparse. The label is then the only column.

    def __post_init__(self) -> None:
        require_width(len(self.names))
        if repeated := [name for name, times in Counter(self.names).items() if times > 1]:
            raise TableError(f"more than one column is named {shown(repeated[0])}. Rename one, or pass --no-header.")

    @property
    def data_names(self) -> list[str]:
        """The columns that count when one is given by its position."""
        return [name for name in self.names if name not in self.asides]

    def find(self, wanted: Collection[str]) -> list[str]:
        """Return the columns that a user means. A whole number that is no column's name is a position, from 1."""
        by_position = dict(zip(positions(len(self.data_names)), self.data_names, strict=True))
        names = [name if name in self.names else by_position.get(name, name) for name in wanted]
        try:
            return [self.names[find_columns([name], self.names)[0]] for name in names]
        except ValueError as error:
            advice = "" if self.named else " The file seems to have no header; --header says that it has."
            raise TableError(f"{error}{advice}") from error

    def reading(self, name: str, options: Options, match_case: bool | None = None) -> FileReading:
        """Return the settings with which one column is read."""
        decimal = options.decimal or self.decimal
        return FileReading(name, options.missing, match_case, decimal, options.day_first, self.has_dtypes, options.note)


def positions(count: int) -> list[str]:
    """Return the names "1", "2", ... of columns that have no header."""
    return [str(number) for number in range(1, count + 1)]
