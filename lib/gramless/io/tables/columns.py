"""One column of a block, as numbers or as text."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from gramless.arrays import Array
from gramless.io.tables import bulk
from gramless.io.tables.cells import Numbers, as_number, as_numbers
from gramless.io.tables.options import TableError
from gramless.io.tables.source import Cells


class Distinct(NamedTuple):
    """A column in which each text stands once, so that it is looked at once."""

    texts: list[str]  # in the order in which they first appear
    codes: Array  # each row's place among them

    @property
    def counts(self) -> Array:
        return np.bincount(self.codes, minlength=len(self.texts))


def distinct(cells: Cells) -> Distinct:
    if _holds_numbers(cells):
        codes, values = pd.factorize(_floats(cells), use_na_sentinel=False)
        texts = ["" if np.isnan(value) else repr(value).removesuffix(".0") for value in values.tolist()]
        return Distinct(texts, codes)
    if isinstance(cells, pa.Array):
        encoded = cells.dictionary_encode()
        return Distinct(encoded.dictionary.to_pylist(), encoded.indices.to_numpy())
    codes, values = pd.factorize(np.asarray(cells, object))
    return Distinct(values.tolist(), codes)


def as_text(cells: Cells, missing: Collection[str] | None = None) -> Array:
    """Without spaces at the ends. Equal cells share one string, so a column of categories costs a pointer a row."""
    column = distinct(cells)
    texts = [text.strip() for text in column.texts]
    if missing:
        gaps = {text.strip().casefold() for text in missing}
        texts = ["" if text.casefold() in gaps else text for text in texts]
    return np.array(texts, object)[column.codes]


def verbatim(cells: Cells) -> list[str]:
    """Each cell as it stands. A long integer keeps all its digits."""
    if isinstance(cells, pa.Array):
        return cells.cast(pa.string()).fill_null("").to_pylist()
    if isinstance(cells, np.ndarray) and cells.dtype.kind != "f":
        return cells.astype(str).tolist()
    return as_text(cells).tolist() if isinstance(cells, np.ndarray) else list(cells)


def numbers_and_text(
    name: str, cells: Cells, lines: Array, decimal: str, missing: Collection[str] | None = None
) -> Numbers:
    values, words = _parsed(cells, decimal)
    if missing:
        if words.any():
            words = words & (as_text(cells, missing) != "")
        stand_ins = np.array([as_number(text, decimal) for text in missing], float)  # such as -999
        values = np.where(np.isin(values, stand_ins), np.nan, values)
    infinite = np.isinf(values)
    if infinite.any():
        line = lines[infinite.argmax()]
        raise TableError(f"line {line} holds infinity in the column {name!r}. Leave the cell empty.")
    return Numbers(values, words)


def require_numbers(name: str, cells: Cells, lines: Array, words: Array) -> None:
    if words.any():
        row = int(words.argmax())
        cell = as_text(cells)[row]
        raise TableError(f"line {lines[row]} holds {cell!r} in the column {name!r}, where a number is needed.")


def _parsed(cells: Cells, decimal: str) -> Numbers:
    no_words = np.zeros(len(cells), bool)
    if _holds_numbers(cells):
        return Numbers(_floats(cells), no_words)
    if not isinstance(cells, pa.Array | np.ndarray):
        return as_numbers(cells, decimal)
    if isinstance(cells, pa.Array) and (values := bulk.plain_numbers(cells, decimal)) is not None:
        return Numbers(values, no_words)
    column = distinct(cells)
    numbers = as_numbers(column.texts, decimal)
    return Numbers(numbers.values[column.codes], numbers.words[column.codes])


def _holds_numbers(cells: Cells) -> bool:
    if isinstance(cells, pa.Array):
        return pa.types.is_floating(cells.type) or pa.types.is_integer(cells.type)
    return isinstance(cells, np.ndarray) and cells.dtype.kind in "iuf"


def _floats(cells: Cells) -> Array:
    if isinstance(cells, pa.Array):
        cells = cells.to_numpy(zero_copy_only=False)
    return np.ascontiguousarray(cells, float)
