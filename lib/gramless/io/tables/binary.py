"""NumPy's npy and npz files."""

import math
import zipfile
from collections.abc import Callable, Iterator
from typing import IO, NamedTuple

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.io.tables.options import TableError, require_width
from gramless.io.tables.source import NUMBER_BLOCK_CELLS, Block, Cells, Source, positions
from gramless.machine import require_memory

# The usual names of the features in an archive, each with that of its labels.
_LABELS = {"x": "y", "x_train": "y_train", "data": "target", "features": "labels", "arr_0": "arr_1"}


class _Header(NamedTuple):
    shape: tuple[int, ...]
    by_columns: bool
    dtype: np.dtype


def npy_source(stream: IO[bytes]) -> Source:
    """Rows are read as they are needed, unless the array is stored by columns."""
    shape, by_columns, dtype = _header(stream)
    if by_columns:
        stream.seek(0)
        return _array_source(_whole(stream), None)
    row_shape = shape[1:]

    def read(rows: slice) -> Array:
        size = (rows.stop - rows.start) * math.prod(row_shape) * dtype.itemsize
        content = stream.read(size)
        if len(content) < size:
            raise TableError("the file is cut short.")
        return np.frombuffer(content, dtype).reshape(-1, *row_shape)

    return _rows_source(shape, dtype, read, None)


def npz_source(stream: IO[bytes]) -> Source:
    archive = zipfile.ZipFile(stream)
    members = {name.removesuffix(".npy").casefold(): name for name in archive.namelist()}
    candidates = list(members) if len(members) == 1 else [name for name in _LABELS if name in members]
    if not candidates:
        raise TableError(f"it holds the arrays {', '.join(members)}. Name the features X, and any labels y.")
    features = candidates[0]
    X = _whole(archive.open(members[features]))
    labels = _LABELS.get(features)
    if labels not in members:
        return _array_source(X, None)
    y = _whole(archive.open(members[labels]))
    if y.size != len(X):
        raise TableError(f"{labels} has shape {y.shape}, and there are {len(X):,} rows.")
    return _array_source(X, y.ravel())


def _header(stream: IO[bytes]) -> _Header:
    version = np.lib.format.read_magic(stream)
    read = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    shape, by_columns, dtype = read(stream)
    if dtype.hasobject or dtype.kind == "c" or not shape:
        raise TableError(f"an array of {dtype} with shape {shape} is not a table of real numbers or text.")
    require_width(math.prod(shape[1:]))
    return _Header(shape, by_columns, dtype)


def _whole(stream: IO[bytes]) -> Array:
    header = _header(stream)
    size = math.prod(header.shape) * header.dtype.itemsize
    require_memory(size, f"An array of shape {header.shape}", "Use fewer rows.")
    stream.seek(0)
    return np.lib.format.read_array(stream)


def _array_source(X: Array, y: Array | None) -> Source:
    return _rows_source(X.shape, X.dtype, X.__getitem__, y)


def _rows_source(shape: tuple[int, ...], dtype: np.dtype, read: Callable[[slice], Array], y: Array | None) -> Source:
    """Further axes are flattened, as those of images."""
    named = bool(dtype.names)
    names = list(dtype.names or positions(math.prod(shape[1:])))

    def blocks() -> Iterator[Block]:
        for rows in row_blocks(shape[0], len(names), entries=NUMBER_BLOCK_CELLS):
            X = read(rows)
            columns = [X[name] for name in names] if named else list(X.reshape(len(X), -1).T)
            if y is not None:
                columns.append(y[rows])
            yield Block([_cells(column) for column in columns], np.arange(rows.start, rows.stop) + 1)

    if y is None:
        return Source(names, blocks(), named=named)
    return Source([*names, "label"], blocks(), named=named, target="label")


def _cells(column: Array) -> Cells:
    return column if column.dtype.kind in "iuf" else column.astype(str).tolist()
