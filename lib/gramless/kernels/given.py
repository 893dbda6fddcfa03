"""Kernels whose values the user supplies, as a function or as a matrix."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.kernels.base import Kernel

_DIAGONAL_ROWS = 64  # in one call, whose other values are wasted
_ASYMMETRY = 1e-4  # of the largest entry: far above the rounding of float32


@dataclass(frozen=True)
class Function(Kernel):
    """A function of two blocks of rows, as scikit-learn's SVMs take it, or of two rows, as its `KernelRidge` does."""

    function: Callable[[Any, Any], Any]
    by_blocks: bool

    has_constant_diagonal = False

    @classmethod
    def tried_on(cls, function: Callable[[Any, Any], Any], X: Array) -> Self:
        """Wrap a user's function, after trying how it takes its rows.

        It takes blocks unless only two rows work. The blocks' sizes are such that no other shape can pass.
        """
        left, right = (X[np.arange(rows) % len(X)].astype(np.float64) for rows in (2, 4 if X.shape[1] == 3 else 3))
        try:
            cls(function, by_blocks=True).values(left, right)
        except Exception as error:
            try:
                cls(function, by_blocks=False).values(left, right)
            except Exception:
                raise error from None
            return cls(function, by_blocks=False)
        return cls(function, by_blocks=True)

    def values(self, X: Array, Y: Array) -> Array:
        found = self.function(X, Y) if self.by_blocks else [[float(self.function(x, y)) for y in Y] for x in X]
        return checked_values(found, (len(X), len(Y)))

    def diagonal_at(self, X: Array) -> Array:
        blocks = (X[rows].astype(np.float64) for rows in row_blocks(len(X), 1, _DIAGONAL_ROWS if self.by_blocks else 1))
        return np.concatenate([self.values(block, block).diagonal() for block in blocks])


def checked_values(found: Any, shape: tuple[int, int]) -> Array:
    """Return a user's kernel values as an array, if they are finite and of the right shape."""
    values = np.asarray(found.toarray() if hasattr(found, "toarray") else found, np.float64)
    if values.shape != shape:
        raise ValueError(f"The kernel returned the shape {values.shape} for {shape[0]:,} and {shape[1]:,} rows.")
    if not np.isfinite(values).all():
        raise ValueError("The kernel returned NaN or infinity.")
    return values


@dataclass(frozen=True)
class Precomputed(Kernel):
    """A stored matrix. Its points are `row_numbers`. A fitted model keeps one that is empty."""

    _matrix: Array = field(default_factory=lambda: np.empty((0, 0)), repr=False, compare=False)

    has_constant_diagonal = False

    @classmethod
    def for_training(cls, matrix: Array) -> Self:
        """Wrap a Gram matrix, if it is square and symmetric."""
        if matrix.shape[0] != matrix.shape[1]:
            raise ValueError(f"A precomputed kernel must be a square matrix, and X has shape {matrix.shape}.")
        allowed = _ASYMMETRY * max(matrix.max(), -matrix.min())
        if any(np.abs(matrix[rows] - matrix[:, rows].T).max() > allowed for rows in row_blocks(*matrix.shape)):
            raise ValueError("A precomputed kernel must be symmetric: X[i, j] is the kernel between rows i and j.")
        return cls(matrix)

    def values(self, X: Array, Y: Array) -> Array:
        return self._matrix[np.ix_(_numbers(X), _numbers(Y))].astype(np.float64, copy=False)

    def diagonal_at(self, X: Array) -> Array:
        return self._matrix.diagonal()[_numbers(X)].astype(np.float64)


def row_numbers(count: int) -> Array:
    """Return the points of a `Precomputed` kernel."""
    return np.arange(count, dtype=np.float64)[:, None]


def _numbers(points: Array) -> Array:
    return points[:, 0].astype(np.intp)
