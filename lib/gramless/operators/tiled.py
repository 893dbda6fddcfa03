"""The exact product in O(len(X) len(Y) d) time and no more memory than a copy of the points."""

from typing import Any

import numpy as np

from gramless.arrays import Array
from gramless.kernels.base import Kernel
from gramless.machine import run_tasks, threads_for
from gramless.operators.base import KernelOperator, rescale
from gramless.operators.compiled.layout import Operands, aligned_zeros, as_panels, pack
from gramless.operators.compiled.microkernel import flush, mirroring_pays, sweep
from gramless.operators.compiled.simd import compiled
from gramless.operators.dense import BlockwiseOperator
from gramless.sparse import is_sparse

_TILE_SOURCES = 512  # summed in working precision, before the sum moves to float64
_TILE_TARGETS = 256  # share a tile's sources while those are in cache
_STRIP_PAIRS = 1 << 22
_TILE_COLUMNS = 64  # their sums stay in the first-level cache


class TiledOperator(KernelOperator):
    """Recomputes K tile by tile in every product, fused with the multiplication."""

    method = "tiled"

    def __init__(self, X: Array, Y: Array, kernel: Kernel, *, rough: bool = False) -> None:
        super().__init__(X, Y, kernel)
        self._operands = pack(X, Y, kernel.require(kernel.profile, "The fused product needs a profile"), rough=rough)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Lay out the points anew, since the processor that made the pickle may have had other vectors."""
        TiledOperator.__init__(self, state["X"], state["Y"], state["kernel"])

    def product(self, weights: Array) -> Array:
        return tiled_product(self._operands, self.shape[0], weights, symmetric=self.X is self.Y)


def tiled_operator(X: Array, Y: Array, kernel: Kernel, *, rough: bool = False) -> KernelOperator:
    """Return the exact product that stores no K: fused if the rows are dense and the kernel has a profile."""
    is_fused = kernel.profile and not is_sparse(X)
    return TiledOperator(X, Y, kernel, rough=rough) if is_fused else BlockwiseOperator(X, Y, kernel)


def tiled_product(operands: Operands, rows: int, weights: Array, *, symmetric: bool = False) -> Array:
    """Return K weights in float64, for the first `rows` targets."""
    # Each group of columns recomputes K, so groups grow with the cost of an entry.
    width = max(_TILE_COLUMNS, 4 * operands.panels.shape[1])
    groups = (weights[:, start : start + width] for start in range(0, weights.shape[1], width))
    return np.hstack([_narrow_product(operands, rows, group, symmetric) for group in groups])


def _narrow_product(operands: Operands, rows: int, weights: Array, symmetric: bool) -> Array:
    (panels, features, lanes), (sources, columns) = operands.panels.shape, weights.shape
    weights, exponents = rescale(weights, operands.panels.dtype)
    mirror = symmetric and mirroring_pays(features, columns)
    own = as_panels(weights, lanes) if mirror else np.zeros((1, columns, lanes), weights.dtype)
    threads = threads_for(rows * sources * (operands.work + columns))
    outputs = np.zeros((threads if mirror else 1, rows, columns))
    sums = [aligned_zeros((columns, lanes), weights.dtype) for _ in range(threads)]
    # With few sources a strip is long, so that the calls from Python cost little beside it.
    step = max(1, min(max(_TILE_TARGETS, _STRIP_PAIRS // sources) // lanes, panels // (4 * threads)))

    def strip(index: int, thread: int) -> None:
        first, out = index * step, outputs[thread if mirror else 0]
        _strip(operands, first, min(first + step, panels), weights, own, mirror, sums[thread], out)

    run_tasks(strip, -(-panels // step), threads, any_thread=not mirror)
    return np.ldexp(outputs.sum(axis=0) if len(outputs) > 1 else outputs[0], exponents)


@compiled
def _strip(
    operands: Operands, first: int, stop: int, weights: Array, own: Array, mirror: bool, sums: Array, out: Array
) -> None:
    """Add the rows of K weights in the panels first:stop to `out`; with `mirror`, the upper triangle's share."""
    lanes, sources = sums.shape[1], len(weights)
    for start in range(first * lanes if mirror else 0, sources, _TILE_SOURCES):
        end = min(start + _TILE_SOURCES, sources)
        for panel in range(first, stop):
            top, bottom = panel * lanes, min((panel + 1) * lanes, len(out))
            middle = min(max(start, bottom), end) if mirror else end
            # The block on the diagonal is computed whole, and what lies to its right is mirrored.
            for right in (False, True):
                low = middle if right else (max(start, top) if mirror else start)
                back = out[: len(out) if right else 0]
                sweep(operands, panel, low, end if right else middle, weights, sums, own[panel * mirror], back)
            flush(sums, out, top, bottom)
