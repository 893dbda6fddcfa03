"""The cells' rows of a sparse inverse Cholesky factor M, side by side in one array, and the product with M' M."""

from typing import NamedTuple

import numpy as np

from gramless.arrays import Array
from gramless.machine import run_tasks, thread_count
from gramless.operators.compiled.simd import compiled

_CELLS_IN_A_TASK = 16


class Cell(NamedTuple):
    """The rows of one block of the factor."""

    rows: Array  # the neighbours that it is conditioned on, and then its own
    own: int


class _Layout(NamedTuple):
    rows: Array  # of all cells in turn
    row_starts: Array  # (cells + 1,)
    own: Array  # (cells,)
    entry_starts: Array  # (cells + 1,): where each cell's block lies in a factor


class CellFactors:
    """One factor for all columns, or one for each. A softmax has a last one, N with N' N = (sum of M' M)^-1."""

    def __init__(self, cells: list[Cell], factors: int, dtype: np.dtype, *, softmax: bool) -> None:
        own, widths = np.array([cell.own for cell in cells]), np.array([len(cell.rows) for cell in cells])
        rows = np.concatenate([cell.rows for cell in cells])
        self._layout = _Layout(rows, np.cumsum([0, *widths]), own, np.cumsum([0, *own * widths]))
        self._entries = np.empty((factors + softmax, self._layout.entry_starts[-1]), dtype)
        self._widest, self.softmax = int(widths.max()), softmax

    def of(self, cell: int) -> Array:
        """Return a view of its blocks: (factors, own rows, all its rows)."""
        start, stop = self._layout.entry_starts[cell : cell + 2]
        return self._entries[:, start:stop].reshape(len(self._entries), self._layout.own[cell], -1)

    def solve(self, rhs: Array) -> Array:
        """Return M' M rhs. For a softmax, subtract what makes each row of the result sum to 0."""
        threads, cells = thread_count(), len(self._layout.own)
        rhs = np.ascontiguousarray(rhs)
        sums = np.zeros((threads, *rhs.shape), rhs.dtype)
        scratch = np.empty((threads, rhs.shape[1] + 3, self._widest), rhs.dtype)

        def add(task: int, thread: int) -> None:
            first, stop = task * _CELLS_IN_A_TASK, min((task + 1) * _CELLS_IN_A_TASK, cells)
            _solve(self._layout, self._entries, self.softmax, first, stop, rhs, scratch[thread], sums[thread])

        run_tasks(add, -(-cells // _CELLS_IN_A_TASK), threads)
        return sums.sum(axis=0)


@compiled(fastmath={"reassoc", "contract"})
def _solve(
    layout: _Layout, entries: Array, softmax: bool, first: int, stop: int, rhs: Array, scratch: Array, out: Array
) -> None:
    columns = rhs.shape[1]
    for cell in range(first, stop):
        rows = layout.rows[layout.row_starts[cell] : layout.row_starts[cell + 1]]
        start, own, width = layout.entry_starts[cell], layout.own[cell], len(rows)
        given, excess, multipliers = scratch[-1, :width], scratch[-2, :width], scratch[-3, :width]
        for k in range(width):
            excess[k] = multipliers[k] = 0
        for column in range(columns):
            solution = scratch[column, :width]
            for k in range(width):
                given[k], solution[k] = rhs[rows[k], column], 0
            _add_gram_product(entries[min(column, len(entries) - 1), start:], own, given, solution)
            for k in range(width):
                excess[k] -= solution[k]
        if softmax:
            _add_gram_product(entries[columns, start:], own, excess, multipliers)
        for column in range(columns):
            solution = scratch[column, :width]
            if softmax:
                _add_gram_product(entries[column, start:], own, multipliers, solution)
            for k in range(width):
                out[rows[k], column] += solution[k]


@compiled(fastmath={"reassoc", "contract"})
def _add_gram_product(entries: Array, own: int, vector: Array, out: Array) -> None:
    """Add M' M vector to `out`, in one pass over the `own` rows of M."""
    width = len(vector)
    for index in range(own):
        row = entries[index * width : (index + 1) * width]
        whitened = vector.dtype.type(0)
        for k in range(width):
            whitened += row[k] * vector[k]
        for k in range(width):
            out[k] += whitened * row[k]
