"""Parquet, npy and npz: the formats whose columns have dtypes."""

import math
import zipfile
from collections.abc import Iterator
from typing import IO

import numpy as np
import pyarrow as pa

from gramless.arrays import Array, row_blocks
from gramless.columns.frames import without_views
from gramless.io.tables.options import TableError, require_width
from gramless.io.tables.source import ARRAY_BLOCK_CELLS, Block, Source, positions
from gramless.machine import require_memory

_ARROW_DTYPES = {"f": "float64", "i": "int64", "u": "uint64", "m": "m8[us]"}  # it takes not every width or byte order
_UNNAMED_INDEX = "__index_level_"
# The usual names of the features in an archive, each with that of its labels.
_LABELS = {"x": "y", "x_train": "y_train", "data": "target", "features": "labels", "arr_0": "arr_1"}


def parquet_source(stream: IO[bytes]) -> Source:
    """Open a Parquet file, and heed what pandas records about its index and its categories."""
    from pyarrow import parquet  # slow to import

    file = parquet.ParquetFile(stream)
    schema = file.schema_arrow
    if nested := [field.name for field in schema if pa.types.is_nested(field.type)]:
        raise TableError(f"the column {nested[0]!r} holds lists or records. Give each value a column of its own.")
    recorded = schema.pandas_metadata or {}
    index = recorded.get("index_columns", [])
    declared = [entry["field_name"] for entry in recorded.get("columns", []) if entry["pandas_type"] == "categorical"]
    stored = [name for name in schema.names if not (name in index and name.startswith(_UNNAMED_INDEX))]
    # An index that counts evenly is described, and not stored.
    ranges = [entry for entry in index if isinstance(entry, dict) and entry["name"] not in (None, *stored)]
    names = stored + [str(entry["name"]) for entry in ranges]

    def blocks() -> Iterator[Block]:
        done = 0
        for batch in file.iter_batches(ARRAY_BLOCK_CELLS // (len(names) + 1), columns=stored):
            rows = np.arange(done, done + len(batch))
            columns = [batch[name].dictionary_encode() if name in declared else batch[name] for name in stored]
            columns = [without_views(cells) for cells in columns]
            yield Block(columns + [pa.array(entry["start"] + entry["step"] * rows) for entry in ranges], rows + 1)
            done += len(batch)

    asides = {name: "it is the table's index" for name in names if name in index or name not in stored}
    return Source(names, blocks(), has_dtypes=True, asides=asides)


def npy_source(stream: IO[bytes]) -> Source:
    """Map an npy file, so that its rows are read as they are needed."""
    version = np.lib.format.read_magic(stream)
    read_header = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    shape, by_columns, dtype = read_header(stream)
    _require_table(shape, dtype)
    return _array_source(np.memmap(stream, dtype, "r", stream.tell(), shape, "F" if by_columns else "C"), None)


def npz_source(stream: IO[bytes]) -> Source:
    """Open an npz archive that has features and perhaps labels under their usual names."""
    archive = zipfile.ZipFile(stream)
    members = {entry.filename.removesuffix(".npy").casefold(): entry for entry in archive.infolist()}
    candidates = list(members) if len(members) == 1 else [name for name in _LABELS if name in members]
    if not candidates:
        raise TableError(f"it holds the arrays {', '.join(members)}. Name the features X, and any labels y.")

    def read(name: str) -> Array:
        require_memory(members[name].file_size, f"The array {name}", "Use fewer rows.")
        array = np.lib.format.read_array(archive.open(members[name]))
        _require_table(array.shape, array.dtype)
        return array

    X, labels = read(candidates[0]), _LABELS.get(candidates[0], "")
    y = read(labels) if labels in members else None
    if y is not None and y.size != len(X):
        raise TableError(f"{labels} has shape {y.shape}, and there are {len(X):,} rows.")
    return _array_source(X, y)


def _require_table(shape: tuple[int, ...], dtype: np.dtype) -> None:
    if dtype.hasobject or dtype.kind == "c" or not shape:
        raise TableError(f"an array of {dtype} with shape {shape} is not a table of real numbers or text.")


def _array_source(X: Array, y: Array | None) -> Source:
    """Return an array as a source. Further axes, as those of images, are flattened."""
    require_width(math.prod(X.shape[1:]))
    named = bool(X.dtype.names)
    names = list(X.dtype.names or positions(math.prod(X.shape[1:])))

    def blocks() -> Iterator[Block]:
        for rows in row_blocks(len(X), len(names), ARRAY_BLOCK_CELLS):
            part = np.asarray(X[rows])
            columns = [part[name] for name in names] if named else list(part.reshape(len(part), -1).T)
            if y is not None:
                columns.append(y.ravel()[rows])
            yield Block([_cells(column) for column in columns], np.arange(rows.start, rows.stop) + 1)

    if y is None:
        return Source(names, blocks(), named)
    return Source([*names, "label"], blocks(), named, target="label")


def _cells(column: Array) -> pa.Array:
    return pa.array(column.astype(_ARROW_DTYPES.get(column.dtype.kind, "str")))
