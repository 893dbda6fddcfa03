"""The lower triangle of K among a list of rows that grows, for kernels that cost more to compute than to read."""

import numpy as np

from gramless.arrays import Array
from gramless.machine import map_tasks, run_tasks, thread_count
from gramless.operators.base import rescale
from gramless.operators.blocks import KernelBlocks

COSTLY_WORK = 100  # operations in a kernel value, beyond which it pays to store K
READING_WORK = 30  # operations of the fused product that take as long as to read a stored value and use it twice
_TILE = 384  # rows and columns: a tile is used twice while it is in the second-level cache


class StoredTriangle:
    """One triangle of a kernel matrix, in tiles."""

    def __init__(self, dtype: np.dtype) -> None:
        self.dtype = dtype
        self._strips: list[slice] = []
        self._tiles: list[list[Array]] = []  # for each strip: the rows of all strips up to it, against its own

    def bytes_for(self, rows: int) -> float:
        """Return the memory that the triangle of so many rows takes."""
        return self.dtype.itemsize * rows * (rows + _TILE) / 2

    def extend(self, blocks: KernelBlocks) -> "StoredTriangle":
        """Grow the triangle to the rows of `blocks`, which begin with those that it has."""
        rows = np.arange(len(blocks.diagonal))
        first, held = len(self._strips), self._strips[-1].stop if self._strips else 0
        self._strips += [slice(start, min(start + _TILE, len(rows))) for start in range(held, len(rows), _TILE)]
        self._tiles += [[] for _ in self._strips[first:]]

        def fill(index: int) -> None:
            own = self._strips[index]
            values = np.empty((own.stop, own.stop - own.start), blocks.dtype)
            blocks.columns(rows[own]).matrix(slice(own.stop), values)
            self._tiles[index] = [values[strip] for strip in self._strips[: index + 1]]

        map_tasks(fill, range(first, len(self._strips))[::-1])  # the longest first
        return self

    def product(self, weights: Array) -> Array:
        """Return K weights in float64. Call it under `serial_blas`."""
        weights, exponents = rescale(weights, self.dtype)
        sums = np.zeros((thread_count(), *weights.shape))

        def add(index: int, thread: int) -> None:
            own, out = self._strips[index], sums[thread]
            for strip, tile in zip(self._strips, self._tiles[index], strict=False):
                out[strip] += tile @ weights[own]
                if strip != own:
                    out[own] += tile.T @ weights[strip]

        run_tasks(add, len(self._strips), len(sums))
        return np.ldexp(sums.sum(axis=0), exponents)
