"""The exact product in O(len(X) len(Y) d) time and no more memory than a copy of the points."""

import numpy as np

from gramless.arrays import Array
from gramless.kernels import Gaussian
from gramless.machine import run_tasks, threads_for
from gramless.operators.base import KernelOperator, rescale
from gramless.operators.microkernel import Operands, aligned_zeros, as_panels, flush, mirroring_pays, pack, sweep
from gramless.operators.simd import compiled

_TILE_SOURCES = 512  # summed in working precision, before the sum moves to float64
_TILE_TARGETS = 256  # share a tile's sources while those are in cache
_TILE_COLUMNS = 64  # their sums stay in the first-level cache


class TiledOperator(KernelOperator):
    """Recomputes K tile by tile in every product, fused with the multiplication."""

    method = "tiled"
    kernel: Gaussian

    def __init__(self, X: Array, Y: Array, kernel: Gaussian) -> None:
        super().__init__(X, Y, kernel)
        self._operands = pack(X, Y, kernel.gamma)

    def product(self, weights: Array) -> Array:
        # Each group of columns recomputes K, so groups grow with the cost of an entry.
        width = max(_TILE_COLUMNS, 4 * self.X.shape[1])
        starts = range(0, weights.shape[1], width)
        return np.hstack([self._narrow_product(weights[:, start : start + width]) for start in starts])

    def _narrow_product(self, weights: Array) -> Array:
        operands, (rows, sources), columns = self._operands, self.shape, weights.shape[1]
        panels, features, lanes = operands.panels.shape
        weights, exponents = rescale(weights, operands.panels.dtype)
        mirror = self.X is self.Y and mirroring_pays(features, columns)
        own = as_panels(weights if mirror else weights[:1], lanes)
        threads = threads_for(rows * sources * (features + columns + 12))
        outputs = np.zeros((threads if mirror else 1, rows, columns))
        sums = [aligned_zeros((columns, lanes), weights.dtype) for _ in range(threads)]
        step = max(1, min(_TILE_TARGETS // lanes, panels // (4 * threads)))

        def strip(index: int, thread: int) -> None:
            first, out = index * step, outputs[thread if mirror else 0]
            _strip(operands, first, min(first + step, panels), weights, own, mirror, sums[thread], out)

        run_tasks(strip, -(-panels // step), threads)
        return np.ldexp(outputs.sum(axis=0), exponents)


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
