"""The inverse Cholesky factor of a matrix of some hundred rows, where LAPACK reaches a fraction of the CPU's rate.

Elimination turns [A | I] into [L' | L^-1]. Both halves are held in panels of one vector's width, and four rows at a
time lose their multiples of all earlier rows, with the sums in registers.
"""

import math

import numpy as np

from gramless.arrays import Array
from gramless.operators.compiled.layout import aligned_zeros
from gramless.operators.compiled.simd import broadcast, compiled, fma, full, inlined, lane_count, load, store


def inverse_factor(A: Array, scales: Array, diagonal: Array, out: Array) -> Array | None:
    """Write the last rows of L^-1 S to `out`, where L L' = S A S + diag(diagonal) and S = diag(scales).

    Return `out`, or None if that matrix is not positive definite. A must be whole, and not one triangle.
    """
    lanes = lane_count(A.dtype)
    work = aligned_zeros((2 * math.ceil(len(A) / lanes), 4 * math.ceil(len(A) / 4), lanes), A.dtype)
    scales, diagonal = (np.array(vector, A.dtype) for vector in (scales, diagonal))
    return out if _invert(A, scales, diagonal, work, out) else None


@compiled
def _invert(A: Array, scales: Array, diagonal: Array, work: Array, out: Array) -> bool:
    size, panels, lanes = len(A), len(work) // 2, work.shape[2]
    for row in range(work.shape[1]):
        home, lane = divmod(row, lanes)
        for panel in range(home, panels if row < size else 0):
            given, scale, entries = A[row, panel * lanes :], scales[panel * lanes :], work[panel, row]
            for k in range(min(lanes, len(given))):
                entries[k] = scales[row] * given[k] * scale[k]
        work[home, row, lane] += diagonal[row] if row < size else 1
        work[panels + home, row, lane] = 1

    for top in range(0, work.shape[1], 4):
        _subtract_earlier_rows(work, top)
        if not _finish_four_rows(work, top):
            return False

    for row in range(len(out)):
        for panel in range(panels):
            wanted, scale = out[row, panel * lanes :], scales[panel * lanes :]
            entries = work[panels + panel, size - len(out) + row]
            for k in range(min(lanes, len(wanted))):
                wanted[k] = entries[k] * scale[k]
    return True


@inlined
def _subtract_earlier_rows(work: Array, top: int) -> None:
    """Eliminate four rows, in the panels that are not 0: those of L' from the diagonal on, and of L^-1 up to it."""
    panels, rows, lanes = len(work) // 2, work.shape[1], work.shape[2]
    home, lane = divmod(top, lanes)
    for panel in range(home, panels + home + 1):
        a = b = c = d = full(work, 0)
        for earlier in range(max(panel - panels, 0) * lanes, top):
            vector, factors = load(work, (panel * rows + earlier) * lanes), (home * rows + earlier) * lanes + lane
            a = fma(vector, broadcast(work, factors), a)
            b = fma(vector, broadcast(work, factors + 1), b)
            c = fma(vector, broadcast(work, factors + 2), c)
            d = fma(vector, broadcast(work, factors + 3), d)
        at = (panel * rows + top) * lanes
        store(work, at, load(work, at) - a)
        store(work, at + lanes, load(work, at + lanes) - b)
        store(work, at + 2 * lanes, load(work, at + 2 * lanes) - c)
        store(work, at + 3 * lanes, load(work, at + 3 * lanes) - d)


@inlined
def _finish_four_rows(work: Array, top: int) -> bool:
    panels, rows, lanes = len(work) // 2, work.shape[1], work.shape[2]
    home = top // lanes
    for row in range(top, top + 4):
        lane = row - home * lanes
        for earlier in range(top, row):
            factor = full(work, -work[home, earlier, lane])
            for panel in range(home, panels + home + 1):
                at = (panel * rows + row) * lanes
                store(work, at, fma(factor, load(work, (panel * rows + earlier) * lanes), load(work, at)))
        pivot = work[home, row, lane]
        if not pivot > 0:
            return False
        scale = full(work, 1 / math.sqrt(pivot))
        for panel in range(home, panels + home + 1):
            at = (panel * rows + row) * lanes
            store(work, at, scale * load(work, at))
    return True
