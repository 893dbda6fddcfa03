"""What a study's exhibit functions return: a table or a figure, with its caption."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby, zip_longest

from matplotlib.figure import Figure

from gramless.report.markup import Text


@dataclass(frozen=True)
class Column:
    title: str
    group: str = ""  # a heading over neighbouring columns
    numeric: bool = True
    published: bool = False


def paired_columns(titles: Iterable[str]) -> list[Column]:
    """Ours and the published figure, side by side under each title."""
    return [Column(side, title, published=side == "published") for title in titles for side in ("ours", "published")]


@dataclass(frozen=True)
class Block:
    """Rows under one heading, whose lines fill the first column. `absent` replaces the rows with a reason."""

    heading: list[str]
    rows: list[list[Text]] = field(default_factory=list)
    absent: str = ""

    def lines(self) -> list[tuple[str, list[Text]]]:
        """Each row beside one line of the heading, for LaTeX."""
        return [(line or "", row or []) for line, row in zip_longest(self.heading, self.rows)]


@dataclass(frozen=True)
class Table:
    caption: str
    columns: list[Column]  # the first is that of the blocks' headings
    blocks: list[Block]
    notes: list[str] = field(default_factory=list)

    def groups(self) -> list[tuple[str, int, int]]:
        """The title, first column and last column of each group, counted from 1. Empty if there are none."""
        runs = [(title, list(run)) for title, run in groupby(enumerate(self.columns, 1), lambda c: c[1].group)]
        return [(title, run[0][0], run[-1][0]) for title, run in runs] if len(runs) > 1 else []


@dataclass(frozen=True)
class Plot:
    caption: str
    figure: Figure
    notes: list[str] = field(default_factory=list)
