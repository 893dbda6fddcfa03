"""Parquet files, with what pandas records in them about its index and its categories."""

from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import pyarrow as pa

from gramless.io.tables.options import TableError
from gramless.io.tables.source import BLOCK_CELLS, Block, Cells, Source

_BATCH_CELLS = 4 * BLOCK_CELLS  # most stay in Arrow's arrays, which are cheaper than Python's strings
_UNNAMED_INDEX = "__index_level_"


def parquet_source(stream: IO[bytes]) -> Source:
    from pyarrow import parquet  # slow to import

    file = parquet.ParquetFile(stream)
    schema = file.schema_arrow
    from_pandas = schema.pandas_metadata or {}
    index = from_pandas.get("index_columns", [])
    stored = [name for name in schema.names if not (name in index and name.startswith(_UNNAMED_INDEX))]
    for name in stored:
        if pa.types.is_nested(schema.field(name).type):
            raise TableError(f"the column {name!r} holds lists or records. Give each value a column of its own.")

    # An index that counts evenly is described, and not stored.
    ranges = [entry for entry in index if isinstance(entry, dict) and entry["name"] not in (None, *stored)]
    range_names = [str(entry["name"]) for entry in ranges]
    index_names = [name for name in stored if name in index] + range_names
    asides = dict.fromkeys(index_names, "it is the table's index")
    described = from_pandas.get("columns", [])
    categorical = [entry.get("field_name") for entry in described if entry.get("pandas_type") == "categorical"]
    return Source(stored + range_names, _blocks(file, stored, ranges), categorical=categorical, asides=asides)


def _blocks(file: Any, stored: list[str], ranges: list[dict[str, Any]]) -> Iterator[Block]:
    done = 0
    batch_rows = max(1, _BATCH_CELLS // max(1, len(stored)))
    for batch in file.iter_batches(batch_rows, columns=stored):
        rows = np.arange(done, done + len(batch))
        counted = [entry["start"] + entry["step"] * rows for entry in ranges]
        yield Block([*map(_cells, batch.columns), *counted], rows + 1)
        done += len(batch)


def _cells(column: pa.Array) -> Cells:
    """Dates and durations pass through their text, so that they read as they do from a CSV file."""
    if pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
        return column
    if pa.types.is_string(column.type) or pa.types.is_large_string(column.type):
        return column.fill_null("")
    return ["" if value is None else str(value) for value in column.to_pylist()]
