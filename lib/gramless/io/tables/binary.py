"""Parquet files, and NumPy's npy and npz."""

import math
import zipfile
from collections.abc import Callable, Iterator, Sequence
from typing import IO, Any

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.io.tables.options import TableError, require_width
from gramless.io.tables.source import BLOCK_CELLS, Block, Source, positions
from gramless.machine import require_memory

_PAIRS = [("x", "y"), ("x_train", "y_train"), ("data", "target"), ("features", "labels"), ("arr_0", "arr_1")]


def parquet_source(stream: IO[bytes]) -> Source:
    import pyarrow as pa  # slow to import
    from pyarrow import parquet

    file = parquet.ParquetFile(stream)
    index = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
    names = [name for name in file.schema_arrow.names if name not in index or not name.startswith("__index")]
    for name in names:
        if pa.types.is_nested(file.schema_arrow.field(name).type):
            raise TableError(f"the column {name!r} holds lists or records. Give each value a column of its own.")

    def cells(column: Any) -> Sequence[str] | Array:
        if pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
            return column.to_numpy(zero_copy_only=False).astype(float)
        return ["" if value is None else str(value) for value in column.to_pylist()]

    def blocks() -> Iterator[Block]:
        done = 0
        for batch in file.iter_batches(max(1, 4 * BLOCK_CELLS // len(names)), columns=names):
            yield Block([cells(column) for column in batch.columns], np.arange(done, done + len(batch)) + 1)
            done += len(batch)

    return Source(names, blocks())


def npy_source(stream: IO[bytes]) -> Source:
    """Rows are read as they are needed, unless the array is stored by columns."""
    shape, by_columns, dtype = _header(stream)
    if by_columns:
        stream.seek(0)
        return _array_source(_whole(stream), None)

    def read(rows: slice) -> Array:
        count = (rows.stop - rows.start) * math.prod(shape[1:])
        if len(content := stream.read(count * dtype.itemsize)) < count * dtype.itemsize:
            raise TableError("the file is cut short.")
        return np.frombuffer(content, dtype).reshape(-1, *shape[1:])

    return _rows_source(shape, dtype, read, None)


def npz_source(stream: IO[bytes]) -> Source:
    archive = zipfile.ZipFile(stream)
    members = {name.removesuffix(".npy").casefold(): name for name in archive.namelist()}
    pairs = [pair for pair in _PAIRS if pair[0] in members]
    if not pairs and len(members) != 1:
        raise TableError(f"it holds the arrays {', '.join(members)}. Name the features X, and any labels y.")
    features, labels = pairs[0] if pairs else (next(iter(members)), "")
    X, y = _whole(archive.open(members[features])), _whole(archive.open(members[labels])) if labels in members else None
    if y is not None and y.size != len(X):
        raise TableError(f"{labels} has shape {y.shape}, and there are {len(X):,} rows.")
    return _array_source(X, y if y is None else y.ravel())


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    formats = np.lib.format
    read = formats.read_array_header_1_0 if formats.read_magic(stream) == (1, 0) else formats.read_array_header_2_0
    shape, by_columns, dtype = read(stream)
    if dtype.hasobject or dtype.kind == "c" or not shape:
        raise TableError(f"an array of {dtype} with shape {shape} is not a table of real numbers or text.")
    require_width(math.prod(shape[1:]))
    return shape, by_columns, dtype


def _whole(stream: IO[bytes]) -> Array:
    shape, _, dtype = _header(stream)
    require_memory(math.prod(shape) * dtype.itemsize, f"An array of shape {shape}", "Use fewer rows.")
    stream.seek(0)
    return np.lib.format.read_array(stream)


def _array_source(X: Array, y: Array | None) -> Source:
    return _rows_source(X.shape, X.dtype, X.__getitem__, y)


def _rows_source(shape: tuple[int, ...], dtype: np.dtype, read: Callable[[slice], Array], y: Array | None) -> Source:
    """Further axes are flattened, as those of images."""
    names = list(dtype.names or positions(math.prod(shape[1:])))

    def blocks() -> Iterator[Block]:
        for rows in row_blocks(shape[0], len(names), entries=16 * BLOCK_CELLS):
            X = read(rows)
            columns = [X[name] for name in names] if dtype.names else list(X.reshape(len(X), -1).T)
            columns += [] if y is None else [y[rows]]
            cells = [c.astype(float) if c.dtype.kind in "iuf" else c.astype(str).tolist() for c in columns]
            yield Block(cells, np.arange(rows.start, rows.stop) + 1)

    if y is None:
        return Source(names, blocks(), named=bool(dtype.names))
    return Source([*names, "label"], blocks(), named=bool(dtype.names), target="label")
