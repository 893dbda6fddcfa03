"""Kernel values of sparse rows, through an inverted index: a pair costs only the columns that both rows have."""

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.kernels.base import Kernel
from gramless.machine import map_tasks, threads_for
from gramless.operators.compiled.simd import compiled
from gramless.sparse import Postings, SparseRows, dense, is_sparse, sizes, sparse

_BLOCK_ENTRIES = 1 << 15  # kernel values that stay in the second-level cache through the kernel's formula
_OPERATIONS_PER_ENTRY = 100  # about, for the count of threads


def alike(X: Array, Y: Array, kernel: Kernel) -> tuple[Array, Array]:
    """Return X and Y both sparse, if that pays and the kernel allows it, or else both dense. `Y is X` is kept."""
    if not (is_sparse(X) or is_sparse(Y)):
        return X, Y
    stays_sparse = kernel.takes_sparse_rows and any(is_sparse(side) and side.is_thin for side in (X, Y))
    convert = sparse if stays_sparse else dense
    sources = convert(Y)
    return sources if X is Y else convert(X), sources


def sparse_matrix(X: SparseRows, Y: SparseRows, kernel: Kernel, out: Array) -> Array:
    """Write K to `out`. Y keeps its index, so further blocks against the same Y are cheap."""
    overlap = kernel.require(kernel.overlap, "Sparse rows need an overlap")
    left, right = (sizes(side, overlap.power) for side in (X, Y))
    rows = X.data.astype(np.float64, copy=False), X.indices.astype(np.intp), X.indptr.astype(np.intp)
    postings, blocks = Y.postings, row_blocks(len(X), len(Y), entries=_BLOCK_ENTRIES)

    def fill(block: slice) -> None:
        overlaps = np.zeros((block.stop - block.start, len(Y)))
        _add_overlaps(*rows, block.start, postings, overlap.power == 1, overlaps)
        out[block] = overlap.from_overlaps(overlaps, left[block, None], right)

    map_tasks(fill, blocks, threads_for(_OPERATIONS_PER_ENTRY * out.size))
    return out


@compiled
def _add_overlaps(
    data: Array, indices: Array, indptr: Array, first: int, postings: Postings, manhattan: bool, out: Array
) -> None:
    """Add the overlaps of the rows from `first` on to `out`. `kernels.base.Overlap` defines both kinds."""
    columns, starts, rows, values = postings
    for row in range(len(out)):
        overlaps = out[row]
        for entry in range(indptr[first + row], indptr[first + row + 1]):
            place = _place(columns, indices[entry])
            if place < 0:
                continue
            x = data[entry]
            others = range(np.uintp(starts[place]), np.uintp(starts[place + 1]))  # unsigned indices need no test
            if manhattan:
                sign = 1.0 if x > 0 else -1.0
                for other in others:
                    overlaps[rows[other]] += min(sign * x, max(sign * values[other], 0.0))
            else:
                for other in others:
                    overlaps[rows[other]] += x * values[other]


@compiled
def _place(columns: Array, column: int) -> int:
    """Find a column's index by bisection, or return -1 if it is not there."""
    low, high = 0, len(columns)
    while low < high:
        middle = (low + high) // 2
        if columns[middle] < column:
            low = middle + 1
        else:
            high = middle
    return low if low < len(columns) and columns[low] == column else -1
