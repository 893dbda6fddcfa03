"""What a study's exhibit functions return: a table or a figure, with its caption."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby, zip_longest
from string import ascii_lowercase

from matplotlib.figure import Figure

from gramless.report.markup import Best, Text


@dataclass(frozen=True)
class Column:
    """The heading of one column of a table."""

    title: str
    group: str = ""  # a heading over neighbouring columns
    numeric: bool = True
    published: bool = False


def paired_columns(titles: Iterable[str]) -> list[Column]:
    """Return a column of ours and one of the published figure under each title."""
    return [Column(side, title, published=side == "published") for title in titles for side in ("ours", "published")]


def best_marked(cells: Sequence[str], pick: Callable[[list[float]], float]) -> list[Text]:
    """Mark each cell whose leading number is the best as printed, where there are several to choose from."""
    leading = [re.match(r"\d[\d,]*\.?\d*(?= |$)", cell) for cell in cells]
    values = [float(found[0].replace(",", "")) if found else math.nan for found in leading]
    known = [value for value in values if not math.isnan(value)]
    best = pick(known) if len(known) > 1 else math.nan
    return [Best(cell) if value == best else cell for cell, value in zip(cells, values, strict=True)]


@dataclass(frozen=True)
class Block:
    """Rows under one heading, whose lines fill the first column. `absent` replaces the rows with a reason."""

    heading: list[str]
    rows: list[list[Text]] = field(default_factory=list)
    absent: str = ""

    def lines(self) -> list[tuple[str, list[Text]]]:
        """Pair each row with one line of the heading, for LaTeX."""
        return [(line or "", row or []) for line, row in zip_longest(self.heading, self.rows)]


@dataclass(frozen=True)
class Table:
    """A table with its caption and notes."""

    caption: str
    columns: list[Column]  # the first is that of the blocks' headings
    blocks: list[Block]
    notes: list[str] = field(default_factory=list)
    companions: list["Table"] = field(default_factory=list)  # the rows and columns that the paper's table lacks

    def lettered_companions(self) -> list[tuple[str, "Table"]]:
        """Return the companions that have rows, each with its letter. Table 3 is followed by Table 3a."""
        return list(zip(ascii_lowercase, (table for table in self.companions if table.blocks), strict=False))

    def groups(self) -> list[tuple[str, int, int]]:
        """Return the title, first column and last column of each group, counted from 1. Empty if there are none."""
        runs = [(title, list(run)) for title, run in groupby(enumerate(self.columns, 1), lambda c: c[1].group)]
        return [(title, run[0][0], run[-1][0]) for title, run in runs] if len(runs) > 1 else []


@dataclass(frozen=True)
class Plot:
    """A figure with its caption and notes."""

    caption: str
    figure: Figure
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Numbered:
    """An exhibit, under the number that it has in its paper."""

    kind: str  # "table" or "figure"
    number: str
    exhibit: Table | Plot

    @property
    def key(self) -> str:
        return self.kind + self.number

    @property
    def title(self) -> str:
        return f"{self.kind.capitalize()} {self.number}"
