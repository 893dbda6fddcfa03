"""Any frame as one of pandas, its columns by their names, and their cells as arrays of Arrow."""

from collections import Counter
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple, TypeAlias

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gramless.arrays import Array
from gramless.columns.categories import name_key
from gramless.columns.reading import shown

Cells: TypeAlias = pa.Array | pa.ChunkedArray

_NUMBER_OBJECTS = ("integer", "floating", "mixed-integer-float")  # what pandas infers of objects
_MAX_LISTED = 12  # names in a message


class Distinct(NamedTuple):
    """A column in which each value stands once, so that it is looked at once."""

    texts: list[str]  # without spaces at their ends, in the order in which they first appear
    codes: Array  # each row's place among them

    @property
    def counts(self) -> Counter[str]:
        counts: Counter[str] = Counter()
        for text, times in zip(self.texts, np.bincount(self.codes).tolist(), strict=False):
            counts[text] += times
        return +counts

    @property
    def series(self) -> pd.Series:
        return pa.array(self.texts, pa.large_string()).take(self.codes).to_pandas()


def is_frame(X: Any) -> bool:
    """Tell whether X is a data frame of any library."""
    return nw.dependencies.is_into_dataframe(X) or hasattr(X, "to_pandas")


def as_frame(X: Any) -> pd.DataFrame:
    """Return a frame of any library, an array or a list of rows as a frame of pandas. No dtype is lost."""
    if isinstance(X, pd.DataFrame):
        return X
    if nw.dependencies.is_into_dataframe(X):
        return nw.from_native(X, eager_only=True).to_arrow().to_pandas(types_mapper=pd.ArrowDtype)
    if hasattr(X, "to_pandas"):  # such as a batch of Arrow, which Narwhals does not know
        return X.to_pandas()
    return pd.DataFrame(X.toarray() if hasattr(X, "toarray") else X)


def cells_of(column: pd.Series) -> Cells:
    """Return a column in Arrow's types. Objects other than numbers pass through their text, as they do in a file."""
    match column.dtype:
        case np.dtype(kind="f" | "i" | "u"):  # first, since a single row's time goes into such tests
            return pa.array(column.to_numpy(), from_pandas=True)
        case np.dtype(kind="O") if pd.api.types.infer_dtype(column) in _NUMBER_OBJECTS:
            return pa.array(pd.to_numeric(column), from_pandas=True)
        case np.dtype(kind="c"):
            raise ValueError(f"Complex data not supported, as in the column {shown(str(column.name))}.")
        case pd.CategoricalDtype(categories=categories):
            codes = column.array.codes
            used = np.flatnonzero(np.bincount(codes[codes >= 0]))  # a row may come with thousands of others
            levels = pa.array([as_text(level) for level in categories.take(used).tolist()], pa.string())
            return pa.DictionaryArray.from_arrays(np.searchsorted(used, codes), levels, mask=codes < 0)
        case pd.PeriodDtype():
            return pa.array(column.dt.to_timestamp())
        case pd.SparseDtype():
            return cells_of(column.sparse.to_dense())
        case pd.ArrowDtype() if not pa.types.is_nested(column.dtype.pyarrow_dtype):
            return without_views(pa.array(column))
    if column.dtype.kind != "O" or isinstance(column.dtype, pd.StringDtype):
        return pa.array(column, from_pandas=True)
    if any(isinstance(cell, list | dict | set | np.ndarray) for cell in column):
        raise ValueError(f"The column {shown(str(column.name))} holds lists or records. Give each value a column.")
    return pa.array(map(as_text, column), pa.string())


def without_views(cells: Cells) -> Cells:
    """Copy text that is held as views, as Polars holds it, since few of Arrow's functions take those."""
    if pa.types.is_dictionary(cells.type) and pa.types.is_string_view(cells.type.value_type):
        return cells.cast(pa.dictionary(pa.int32(), pa.large_string()))
    return cells.cast(pa.large_string()) if pa.types.is_string_view(cells.type) else cells


def as_text(cell: object) -> str:
    """Return a cell as a file would spell it. A missing one is empty."""
    if isinstance(cell, str):
        return cell
    if pd.isna(cell) is True:
        return ""
    if isinstance(cell, np.timedelta64):
        cell = pd.Timedelta(cell)
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def distinct(cells: Cells, missing: Collection[str] | None = None) -> Distinct:
    """Return the different cells as text. A null, and any text in `missing`, is the empty text."""
    if pa.types.is_dictionary(cells.type):
        cells = cells.cast(cells.type.value_type)
    encoded = pc.dictionary_encode(cells, null_encoding="encode")
    if isinstance(encoded, pa.ChunkedArray):
        encoded = encoded.combine_chunks()
    texts = [as_text(cell).strip() for cell in encoded.dictionary.to_pylist()]
    if missing:
        absent = {text.strip().casefold() for text in missing}
        texts = ["" if text.casefold() in absent else text for text in texts]
    return Distinct(texts, encoded.indices.to_numpy())


def find_columns(wanted: Iterable[str], present: Iterable[str]) -> list[int]:
    """Return the place of each wanted name. One that no column has exactly may differ in case or spaces."""
    wanted, present = list(wanted), list(present)
    taken = set(wanted)
    exact: dict[str, list[int]] = {}
    similar: dict[str, list[int]] = {}
    for place, name in enumerate(present):
        exact.setdefault(name, []).append(place)
        if name not in taken:  # T must not serve as both T and t
            similar.setdefault(_loose_key(name), []).append(place)
    found = {name: exact.get(name) or similar.pop(_loose_key(name), []) for name in dict.fromkeys(wanted)}
    if absent := [name for name, places in found.items() if not places]:
        raise ValueError(f"There is no column {_listed(absent)}. The columns are {_listed(present)}.")
    if repeated := [name for name, places in found.items() if len(places) > 1]:
        raise ValueError(f"More than one column is named {_listed(repeated)}.")
    return [found[name][0] for name in wanted]


def _loose_key(name: str) -> str:
    """Return a name's key without a leading "# ", which a header's first name may or may not have lost."""
    return name_key(name).casefold().removeprefix("# ")


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MAX_LISTED:,} more" if len(names) > _MAX_LISTED else ""
    return ", ".join(map(shown, names[:_MAX_LISTED])) + more
