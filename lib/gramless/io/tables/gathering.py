"""All blocks of a file as whole columns, each of floats or of text."""

from collections import defaultdict
from collections.abc import Collection, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from gramless.arrays import Array
from gramless.io.tables.columns import as_text, numbers_and_text
from gramless.io.tables.dates import as_date
from gramless.io.tables.options import TableError
from gramless.io.tables.source import Block, Source
from gramless.machine import require_memory

_CELL_BYTES = 8
_COPIES = 3  # the blocks, the whole columns and the data frame


@dataclass(frozen=True)
class Table:
    columns: dict[str, Array]  # floats, or objects that are text
    lines: Array  # each row's number in the file
    decimal: str
    dates: frozenset[str] = frozenset()  # the columns of floats that count days

    def only(self, rows: Array) -> "Table":
        """With the rows of a mask."""
        if rows.all():
            return self
        return replace(
            self, columns={name: cells[rows] for name, cells in self.columns.items()}, lines=self.lines[rows]
        )


@dataclass(frozen=True)
class Gathered:
    table: Table
    late: set[str]  # columns whose first blocks were kept as numbers before text turned up; they must be read again


def gather(source: Source, wanted: Collection[str], text: Collection[str], missing: Collection[str] | None) -> Gathered:
    """The `wanted` columns. Those in `text` stay text, though they look like numbers."""
    parts: dict[str, list[Array]] = defaultdict(list)
    lines: list[Array] = []
    wanted = set(wanted)
    text = set(text)
    late = set()
    is_date: dict[str, bool] = {}  # by a column's first cell that is no gap
    held = 0
    with closing(_read_ahead(iter(source.blocks))) as blocks:
        for block in blocks:
            held += _CELL_BYTES * len(block.lines) * len(wanted)
            require_memory(_COPIES * held, f"The table up to line {block.lines[-1]:,}", "Use fewer rows.")
            for name, cells in zip(source.names, block.columns, strict=True):
                if name not in wanted:
                    continue
                if name not in text:
                    numbers = numbers_and_text(name, cells, block.lines, source.decimal, missing)
                    if not numbers.words.any():
                        parts[name].append(numbers.values)
                        if name not in is_date and len(filled := np.flatnonzero(~np.isnan(numbers.values))):
                            is_date[name] = bool(as_date(as_text(cells[filled[0] : filled[0] + 1])[0]))
                        continue
                    text.add(name)
                    if lines:
                        late.add(name)
                parts[name].append(as_text(cells, missing))
            lines.append(block.lines)
    if not lines:
        raise TableError("it has no rows of data.")
    columns = {name: np.concatenate(parts.pop(name)) for name in list(parts)}
    dates = frozenset(name for name, found in is_date.items() if found and name not in text)
    return Gathered(Table(columns, np.concatenate(lines), source.decimal, dates), late)


def _read_ahead(blocks: Iterator[Block]) -> Generator[Block, None, None]:
    """Split the next block while this one is parsed. Arrow releases Python's lock for both, and they cost alike.

    The thread ends with the generator, so the process can fork afterwards.
    """
    with ThreadPoolExecutor(1) as reader:
        coming = reader.submit(next, blocks, None)
        while (block := coming.result()) is not None:
            coming = reader.submit(next, blocks, None)
            yield block
