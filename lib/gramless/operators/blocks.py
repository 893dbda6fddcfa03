"""Blocks of K(X, X) by row numbers, for solvers that ask for many: the points are laid out only once."""

from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array
from gramless.kernels import Anova, Kernel
from gramless.operators.dense import fill_matrix
from gramless.operators.layout import Operands, pack_sources
from gramless.operators.simd import compiled
from gramless.operators.tiled import tiled_product


class KernelBlocks:
    def __init__(self, X: Array, kernel: Kernel, *, single: bool, rough: bool = False) -> None:
        """With `single` it computes in float32, unless that cannot resolve the kernel's width across the data."""
        terms = kernel.terms() if isinstance(kernel, Anova) else [(None, kernel, 1.0)]
        gammas, sample = [gaussian.gamma for _, gaussian, _ in terms], X[:: -(-len(X) // 256)]
        spread = float(np.ptp(sample.astype(np.float64), axis=0).max())
        single = single and 1e-30 < min(gammas) <= max(gammas) < 1e30 and max(gammas) ** 0.5 * spread < 1e3
        self.dtype, self.diagonal = np.dtype(np.float32 if single else np.float64), kernel.diagonal
        self._terms = []
        for columns, gaussian, weight in terms:
            points = X if columns is None else X.take(columns, axis=1)
            # Products of smaller entries would be subnormal, which slows BLAS severalfold.
            operands = pack_sources(
                points,
                gaussian.gamma,
                self.dtype,
                targets=points,
                rough=rough and single,
                floor=-32.0 if single else -255.0,
            )
            self._terms.append((points, operands, weight))
        self.work = sum(operands.work for _, operands, _ in self._terms)  # the operations in one entry

    def columns(self, chosen: Array | None) -> "Columns":
        """K[:, chosen], or all of K."""
        terms = [(operands.with_targets(points, chosen), weight) for points, operands, weight in self._terms]
        return Columns(terms, len(self._terms[0][0] if chosen is None else chosen), self.dtype)


@dataclass(frozen=True)
class Columns:
    terms: list[tuple[Operands, float]]
    width: int
    dtype: np.dtype

    def matrix(self, rows: Array, out: Array | None = None) -> Array:
        """These rows of the columns."""
        out = np.empty((len(rows), self.width), self.dtype) if out is None else out
        for index, (operands, weight) in enumerate(self.terms):
            term = fill_matrix(operands.with_sources(rows), np.empty_like(out) if index else out)
            if weight != 1:
                term *= weight
            if index:
                out += term
        return out

    def combine(self, rows: Array, weights: Array) -> Array:
        """matrix(rows)' weights in float64, without the matrix."""
        if not len(rows):
            return np.zeros((self.width, weights.shape[1]))
        first, *others = (tiled_product(o.with_sources(rows), self.width, scale * weights) for o, scale in self.terms)
        return sum(others, first)


class KeptColumns:
    """K[chosen, chosen], whose rows are computed when they are first combined. Only those take memory."""

    def __init__(self, blocks: KernelBlocks, chosen: Array) -> None:
        self._columns, self._rows = blocks.columns(chosen), np.empty((len(chosen), len(chosen)), blocks.dtype)
        self._slots, self._used = np.full(chosen.max() + 1, -1), 0

    def combine(self, rows: Array, weights: Array) -> Array:
        """As `Columns.combine`, for distinct rows."""
        new = rows[self._slots[rows] < 0]
        self._columns.matrix(new, self._rows[self._used : self._used + len(new)])
        self._slots[new], self._used = self._used + np.arange(len(new)), self._used + len(new)
        out = np.zeros((weights.shape[1], self._columns.width))
        _add_rows(self._rows, self._slots[rows], weights.astype(np.float64), out)
        return out.T


@compiled
def _add_rows(matrix: Array, rows: Array, weights: Array, out: Array) -> None:
    for index in range(len(rows)):
        for column in range(len(out)):
            row, weight, total = matrix[rows[index]], weights[index, column], out[column]
            for k in range(len(row)):
                total[k] += weight * row[k]
