"""Sparse rows that solvers can handle as they handle an array: they count them, pick some, and pass them on."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeGuard, cast

import numpy as np

from gramless.arrays import Array, as_points
from gramless.machine import available_memory, require_memory

# Rows with a larger share of their entries filled are computed faster as dense ones, which vector units can take.
THIN_SHARE = 0.02
_FEW_FEATURES = 16  # so narrow a dense row is hardly larger than an empty sparse one
_DENSE_COPIES = 4  # that a fit makes


class Postings(NamedTuple):
    """The entries by column, for the columns that have any: an inverted index."""

    columns: Array  # in rising order
    starts: Array  # of each column's entries, and the end of the last one's
    rows: Array
    values: Array


@dataclass(frozen=True, eq=False)
class SparseRows:
    """The arrays of SciPy's CSR format, with each row's columns distinct and in rising order."""

    data: Array
    indices: Array
    indptr: Array
    width: int

    @classmethod
    def of(cls, matrix: Any, name: str = "X") -> "SparseRows":
        """Return a checked copy of a SciPy matrix or of an array."""
        if matrix.dtype.kind == "c":
            raise ValueError(f"{name} holds complex numbers; points must be real.")
        if matrix.ndim != 2 or 0 in matrix.shape:
            raise ValueError(f"{name} must have shape (points, features), neither 0; it has shape {matrix.shape}.")
        rows = cls.compressed(matrix)
        if not (finite := np.isfinite(rows.data)).all():
            entry = finite.argmin()
            place = f"row {rows.row_numbers[entry]}, column {rows.indices[entry]}"
            raise ValueError(f"{name} holds NaN or infinity, first at {place}.")
        return rows

    @classmethod
    def compressed(cls, matrix: Any) -> "SparseRows":
        """Convert a matrix without checks. float32 stays float32, and the rest becomes float64."""
        from scipy.sparse import csr_array  # slow to import, and dense rows have no need of it

        rows = csr_array(matrix, dtype=np.float32 if matrix.dtype == np.float32 else np.float64, copy=True)
        rows.sum_duplicates()
        rows.eliminate_zeros()
        return cls(rows.data, rows.indices, rows.indptr, rows.shape[1])

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __len__(self) -> int:
        return len(self.indptr) - 1

    def __getitem__(self, rows: Array | slice) -> "SparseRows":
        chosen = self.matrix[rows]
        return SparseRows(chosen.data, chosen.indices, chosen.indptr, self.width)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self), self.width

    @property
    def dtype(self) -> np.dtype:
        return self.data.dtype

    @property
    def itemsize(self) -> int:
        return self.data.itemsize

    @property
    def nbytes(self) -> int:
        return self.data.nbytes + self.indices.nbytes + self.indptr.nbytes

    @property
    def is_thin(self) -> bool:
        """Whether they are better left sparse."""
        if self.width <= _FEW_FEATURES:
            return False
        entries = len(self) * self.width
        return len(self.data) < THIN_SHARE * entries or _DENSE_COPIES * self.itemsize * entries > available_memory()

    @cached_property
    def matrix(self) -> Any:
        """The same arrays, as SciPy's."""
        from scipy.sparse import csr_array

        return csr_array((self.data, self.indices, self.indptr), self.shape)

    @cached_property
    def row_numbers(self) -> Array:
        """The row of each entry."""
        return np.repeat(np.arange(len(self), dtype=np.uint32), np.diff(self.indptr))

    @cached_property
    def postings(self) -> Postings:
        order = np.argsort(self.indices, kind="stable")
        columns = self.indices[order].astype(np.intp)
        starts = np.flatnonzero(np.diff(columns, prepend=-1, append=-1))
        return Postings(columns[starts[:-1]], starts, self.row_numbers[order], self.data[order].astype(np.float64))

    def astype(self, dtype: Any, copy: bool = True) -> "SparseRows":
        """Cast the values. Nothing writes to sparse rows, so `copy` is ignored."""
        return self if self.dtype == dtype else replace(self, data=self.data.astype(dtype))

    def toarray(self) -> Array:
        """Return a dense copy, if there is memory for it."""
        size = self.itemsize * len(self) * self.width
        require_memory(size, f"A dense copy of {len(self):,} x {self.width:,} features", "Reduce the features first.")
        return self.matrix.toarray()

    def scaled(self, factors: Array) -> "SparseRows":
        """Multiply each column by its factor."""
        return replace(self, data=self.data * factors[self.indices])


def is_sparse(points: object) -> TypeGuard[SparseRows]:
    """Tell whether the points are `SparseRows`."""
    return isinstance(points, SparseRows)


def as_rows(points: Any, name: str) -> Array:
    """Check points as `as_points` does, but turn a SciPy matrix into `SparseRows`, which pass for an array."""
    if is_sparse(points):
        return cast(Array, points)
    return cast(Array, SparseRows.of(points, name)) if hasattr(points, "tocsr") else as_points(points, name)


def sparse(points: Any) -> Array:
    """Return the points as sparse rows."""
    return cast(Array, points if is_sparse(points) else SparseRows.compressed(points))


def unless_thin(points: Any) -> Array:
    """Return the points as a dense array, unless they are better left sparse."""
    return cast(Array, points if is_sparse(points) and points.is_thin else dense(points))


def dense(points: Any) -> Array:
    """Return the points as a dense array."""
    return points.toarray() if is_sparse(points) else points


def row_size(points: Array) -> int:
    """Estimate the numbers that one row takes in memory."""
    return 1 + 2 * len(points.data) // max(len(points), 1) if is_sparse(points) else points.shape[1]


def sizes(points: Array | SparseRows, power: int) -> Array:
    """Return each row's sum of |x|^power, in float64."""
    if isinstance(points, SparseRows):
        return np.bincount(points.row_numbers, np.abs(points.data, dtype=np.float64) ** power, len(points))
    return np.einsum("ij,ij->i", points, points, dtype=np.float64) if power == 2 else np.abs(points).sum(axis=1)
