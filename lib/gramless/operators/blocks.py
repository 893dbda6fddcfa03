"""Blocks of K(X, X) by row numbers, for solvers that ask for many: the points are laid out only once."""

import math
from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array
from gramless.kernels.base import Kernel
from gramless.operators.compiled.layout import Operands, pack_sources, suits_float32
from gramless.operators.compiled.simd import compiled
from gramless.operators.dense import BlockwiseOperator, fill_matrix, plain_matrix
from gramless.operators.tiled import tiled_product
from gramless.sparse import is_sparse

_SAMPLE_ROWS = 256  # for the spread of the data
_SINGLE_WIDTHS = 1e3  # of the kernel across the data. Beyond, float32 leaves under four digits of a distance.
# Kernel values below 2 to this power are 0, by item size. Products of smaller ones would be subnormal and slow.
_FLOORS = {4: -32.0, 8: -255.0}


class KernelBlocks:
    """The kernel matrix of some points, from which blocks are computed on demand."""

    def __init__(self, X: Array, kernel: Kernel, *, single: bool, rough: bool = False) -> None:
        """Lay out the points, in float32 if `single` is set and that resolves the kernel's width across the data."""
        terms = [(term.points(X, X)[0], term.kernel, term.weight) for term in kernel.terms()] or [(X, kernel, 1.0)]
        single = single and all(_resolves_in_float32(points, term) for points, term, _ in terms)
        self.dtype = np.dtype(np.float32 if single else np.float64)
        self.diagonal = kernel.diagonal_at(X)
        self._rows = len(X)
        self._terms: list[tuple[_FusedTerm | _PlainTerm, float]] = []
        for points, term, weight in terms:
            if term.profile is None or is_sparse(points):
                self._terms.append((_PlainTerm(term, points, points), weight))
                continue
            floor, is_rough = _FLOORS[self.dtype.itemsize], rough and single
            operands = pack_sources(points, term.profile, self.dtype, targets=points, rough=is_rough, floor=floor)
            self._terms.append((_FusedTerm(operands, points), weight))
        self.work = sum(term.work for term, _ in self._terms)  # the operations in one entry

    def columns(self, chosen: Array | None) -> "Columns":
        """Return K[:, chosen], or all of K."""
        terms = [(term.with_targets(chosen), weight) for term, weight in self._terms]
        return Columns(terms, self._rows if chosen is None else len(chosen), self.dtype)


def _resolves_in_float32(X: Array, kernel: Kernel) -> bool:
    if kernel.profile is None or is_sparse(X):  # a kernel's own formula is in float64
        return kernel.is_exact_in_float32
    sample = X[:: -(-len(X) // _SAMPLE_ROWS)]
    spread = float(np.ptp(sample.astype(np.float64), axis=0).max())
    return suits_float32(kernel.profile) and kernel.profile.gamma**0.5 * spread < _SINGLE_WIDTHS


@dataclass(frozen=True)
class _FusedTerm:
    """A summand of the kernel that the compiled code computes."""

    operands: Operands
    points: Array

    @property
    def work(self) -> float:
        return self.operands.work

    def with_targets(self, chosen: Array | None) -> "_FusedTerm":
        return _FusedTerm(self.operands.with_targets(self.points, chosen), self.points)

    def fill(self, rows: Array | slice, out: Array) -> Array:
        return fill_matrix(self.operands.with_sources(rows), out)

    def combine(self, rows: Array, weights: Array, width: int) -> Array:
        return tiled_product(self.operands.with_sources(rows), width, weights)


@dataclass(frozen=True)
class _PlainTerm:
    """A summand that comes from its own formula."""

    kernel: Kernel
    points: Array
    targets: Array

    @property
    def work(self) -> float:
        """Without bound, so that its values are kept wherever there is room. A linear kernel has no need of them."""
        return 0.0 if self.kernel.is_linear else math.inf

    def with_targets(self, chosen: Array | None) -> "_PlainTerm":
        return _PlainTerm(self.kernel, self.points, self.points if chosen is None else self.points[chosen])

    def fill(self, rows: Array | slice, out: Array) -> Array:
        return plain_matrix(self.points[rows], self.targets, self.kernel, out)

    def combine(self, rows: Array, weights: Array, width: int) -> Array:
        return BlockwiseOperator(self.targets, self.points[rows], self.kernel).product(weights)


@dataclass(frozen=True)
class Columns:
    """Some columns of a kernel matrix, which are not stored."""

    terms: list[tuple[_FusedTerm | _PlainTerm, float]]
    width: int
    dtype: np.dtype

    def matrix(self, rows: Array | slice, out: Array | None = None) -> Array:
        """Return these rows of the columns. A slice saves a copy of its rows, and needs `out`."""
        if out is None:
            assert not isinstance(rows, slice)
            out = np.empty((len(rows), self.width), self.dtype)
        for index, (term, weight) in enumerate(self.terms):
            values = term.fill(rows, np.empty_like(out) if index else out)
            if weight != 1:
                values *= weight
            if index:
                out += values
        return out

    def combine(self, rows: Array, weights: Array) -> Array:
        """Return matrix(rows)' weights in float64, without the matrix."""
        if not len(rows):
            return np.zeros((self.width, weights.shape[1]))
        first, *others = (term.combine(rows, scale * weights, self.width) for term, scale in self.terms)
        return sum(others, first)


class KeptColumns:
    """K[chosen, chosen], whose rows are computed when they are first needed. Only those take memory."""

    def __init__(self, blocks: KernelBlocks, chosen: Array) -> None:
        self._columns, self._rows = blocks.columns(chosen), np.empty((len(chosen), len(chosen)), blocks.dtype)
        self._slots, self._used = np.full(chosen.max() + 1, -1), 0

    def combine(self, rows: Array, weights: Array) -> Array:
        """Return K[rows, chosen]' weights in float64."""
        out = np.zeros((weights.shape[1], self._columns.width))
        _add_rows(self._rows, self._kept(rows), weights.astype(np.float64), out)
        return out.T

    def block(self, rows: Array, places: Array) -> Array:
        """Return these rows, at some positions among the chosen columns."""
        return self._rows[np.ix_(self._kept(rows), places)]

    def _kept(self, rows: Array) -> Array:
        """Return the rows' slots, after computing those that are new."""
        new = np.unique(rows[self._slots[rows] < 0])
        if len(new):
            self._columns.matrix(new, self._rows[self._used : self._used + len(new)])
            self._slots[new], self._used = self._used + np.arange(len(new)), self._used + len(new)
        return self._slots[rows]


@compiled
def _add_rows(matrix: Array, rows: Array, weights: Array, out: Array) -> None:
    for index in range(len(rows)):
        for column in range(len(out)):
            row, weight, total = matrix[rows[index]], weights[index, column], out[column]
            for k in range(len(row)):
                total[k] += weight * row[k]
