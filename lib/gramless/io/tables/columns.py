"""One column of a block, as numbers or as text, and blocks as the data frames that a fitted model takes."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from gramless.arrays import Array
from gramless.estimators.preparation import MOST_CATEGORIES, TablePreparation, category_key, find_columns
from gramless.io.tables.cells import as_numbers
from gramless.io.tables.options import TableError
from gramless.io.tables.source import Source, positions

Cells = Sequence[str] | Array


def numbers_and_text(name: str, cells: Cells, lines: Array, decimal: str) -> tuple[Array, Array]:
    """The values, and which cells are text."""
    values, words = (cells, np.zeros(len(cells), bool)) if isinstance(cells, np.ndarray) else as_numbers(cells, decimal)
    if (infinite := np.isinf(values)).any():
        raise TableError(
            f"line {lines[infinite.argmax()]} holds infinity in the column {name!r}. Leave the cell empty."
        )
    return values, words


def checked_numbers(name: str, cells: Cells, lines: Array, decimal: str) -> Array:
    values, words = numbers_and_text(name, cells, lines, decimal)
    if words.any():
        row = int(words.argmax())
        raise TableError(f"line {lines[row]} holds {cells[row]!r} in the column {name!r}, where a number is needed.")
    return values


def as_text(cells: Cells) -> Array:
    """Equal cells share one string, so a column of categories costs a pointer a row."""
    codes, distinct = pd.factorize(
        cells if isinstance(cells, np.ndarray) else np.array(cells, object), use_na_sentinel=False
    )
    if isinstance(cells, np.ndarray):
        return np.array(["" if np.isnan(v) else repr(v).removesuffix(".0") for v in distinct.tolist()], object)[codes]
    return np.array([cell.strip() for cell in distinct], object)[codes]


def frames_for(preparation: TablePreparation, source: Source, note: Callable[[str], None]) -> Iterator[pd.DataFrame]:
    """The model's columns, block by block. Any others, the target among them, are ignored."""
    places = _places(preparation, source)
    watched = {name: set(known) for name, known in preparation.categories_.items() if len(known) < MOST_CATEGORIES}
    for block in source.blocks:
        frame = pd.DataFrame({
            name: as_text(block.columns[place])
            if name in preparation.categories_
            else checked_numbers(name, block.columns[place], block.lines, source.decimal)
            for name, place in zip(preparation.names_, places, strict=True)
        })  # fmt: skip
        for name, known in list(watched.items()):
            if new := [cell for cell in frame[name].unique() if category_key(cell) not in known]:
                note(f"The column {name!r} holds {new[0]!r}, which training never saw. Such cells get no category.")
                del watched[name]
        yield frame


def _places(preparation: TablePreparation, source: Source) -> list[int]:
    """By name. If either file has no header, by position, with or without the target's column."""
    names, trained = preparation.names_, preparation.columns or preparation.names_
    unnamed = trained in (positions(len(trained)), [*positions(len(trained) - 1), "label"])
    if source.named and (not unnamed or source.target):
        try:
            return find_columns(names, source.names)
        except ValueError as error:
            raise TableError(str(error)) from error
    present = [name for name in source.names if name != source.target]
    for layout in (trained, [name for name in trained if name != preparation.target], names):
        if len(layout) == len(present):
            return find_columns(names, layout)
    raise TableError(
        f"it has {len(present)} columns, which must be matched by position, and the model needs {len(names)}."
    )
