"""The kernel matrix itself, for blocks and for problems small enough to hold it."""

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.kernels.base import Kernel
from gramless.machine import require_memory, run_strips
from gramless.operators.base import KernelOperator, rescale
from gramless.operators.compiled.layout import Operands, aligned_zeros, pack, working_dtype
from gramless.operators.compiled.microkernel import four_columns, store_four
from gramless.operators.compiled.simd import compiled
from gramless.operators.overlaps import alike, sparse_matrix
from gramless.sparse import is_sparse

_STRIP_ROWS = 128


def kernel_matrix(X: Array, Y: Array, kernel: Kernel, *, factorable: bool = False) -> Array:
    """Return the matrix k(X[i], Y[j]).

    With `factorable`, entries below the fourth root of the least normal number are 0. Products of such
    entries are subnormal, which slows BLAS severalfold, and beside a unit diagonal they count for nothing.
    """
    X, Y = alike(X, Y, kernel)
    if kernel.terms():
        return _sum_of_terms(X, Y, kernel, factorable)
    profile = None if is_sparse(X) else kernel.profile
    dtype = working_dtype(X, Y, profile) if profile else np.dtype(np.float64)
    size = len(X) * len(Y) * dtype.itemsize
    require_memory(size, f"A {len(X):,} x {len(Y):,} kernel matrix", "The method 'tiled' stores none of it.")
    if profile is None:
        return plain_matrix(X, Y, kernel, np.empty((len(X), len(Y))))
    # Lanes run along a row of the result, so Y makes the panels.
    operands = pack(Y, X, profile, floor=np.finfo(dtype).minexp / 4 if factorable else None)
    return fill_matrix(operands, np.empty((len(X), len(Y)), dtype))


def fill_matrix(operands: Operands, out: Array) -> Array:
    """Write K to `out`, with a row for each source and a column for each target."""

    def strip(rows: slice) -> None:
        _fill_rows(operands, rows.start, rows.stop, aligned_zeros((4, operands.panels.shape[2]), out.dtype), out)

    run_strips(strip, len(out), out.shape[1] * (operands.work + 28))
    return out


def plain_matrix(X: Array, Y: Array, kernel: Kernel, out: Array) -> Array:
    """Write K to `out` from the kernel's own formula, a block at a time to bound its temporaries."""
    if is_sparse(X) and is_sparse(Y):
        return sparse_matrix(X, Y, kernel, out)
    Y = Y.astype(np.float64, copy=False)
    for rows in row_blocks(len(X), len(Y)):
        out[rows] = kernel.values(X[rows].astype(np.float64, copy=False), Y)
    return out


def _sum_of_terms(X: Array, Y: Array, kernel: Kernel, factorable: bool) -> Array:
    total = None
    for term in kernel.terms():
        values = kernel_matrix(*term.points(X, Y), term.kernel, factorable=factorable)
        if term.weight != 1:
            values *= term.weight
        total = values if total is None else np.add(total, values, out=total)
    return np.asarray(total)


class DenseOperator(KernelOperator):
    """Stores K, and multiplies with BLAS."""

    method = "dense"

    def __init__(self, X: Array, Y: Array, kernel: Kernel) -> None:
        super().__init__(X, Y, kernel)
        self.matrix = kernel_matrix(X, Y, kernel)

    def product(self, weights: Array) -> Array:
        weights, exponents = rescale(weights, self.matrix.dtype)
        return np.ldexp(self.matrix @ weights, exponents, dtype=np.float64)


class BlockwiseOperator(KernelOperator):
    """Recomputes K block by block in every product. It is the tiled product where there is no fused one."""

    method = "tiled"

    def product(self, weights: Array) -> Array:
        X, Y = self.X, self.Y
        if self.kernel.is_linear:
            return _linear_product(X, Y, weights)
        Y = Y.astype(np.float64, copy=False)
        parts = (X[rows] for rows in row_blocks(*self.shape))
        matrices = (plain_matrix(part, Y, self.kernel, np.empty((len(part), len(Y)))) for part in parts)
        return np.concatenate([matrix @ weights for matrix in matrices])


def _linear_product(X: Array, Y: Array, weights: Array) -> Array:
    """Return X (Y' weights), for so few columns at a time that the features' sums stay small."""
    left, right = (side.matrix if is_sparse(side) else side for side in (X, Y))
    return np.hstack([left @ (right.T @ weights[:, part]) for part in row_blocks(weights.shape[1], Y.shape[1])])


@compiled
def _fill_rows(operands: Operands, start: int, stop: int, edge: Array, out: Array) -> None:
    panels, _, lanes = operands.panels.shape
    width = out.shape[1]
    for top in range(start, stop, _STRIP_ROWS):
        for panel in range(panels):
            left = panel * lanes
            for row in range(top, min(top + _STRIP_ROWS, stop), 4):
                vectors = four_columns(operands, panel, row, stop)
                store_four(out, row, min(4, stop - row), left, min(lanes, width - left), edge, vectors)
