"""Kernels of an inner product."""

from dataclasses import dataclass
from numbers import Real

import numpy as np

from gramless.arrays import Array, positive_number
from gramless.kernels.base import Kernel, Overlap
from gramless.sparse import sizes


class InnerProductKernel(Kernel):
    """A subclass gives the kernel as a function of x . y, |x|^2 and |y|^2."""

    has_constant_diagonal = False
    power = 2

    def from_overlaps(self, overlaps: Array, left: Array, right: Array) -> Array:
        raise NotImplementedError

    def values(self, X: Array, Y: Array) -> Array:
        X, Y = np.asarray(X, np.float64), np.asarray(Y, np.float64)
        return self.from_overlaps(X @ Y.T, sizes(X, 2)[:, None], sizes(Y, 2))

    def diagonal_at(self, X: Array) -> Array:
        squares = sizes(X, 2)
        with np.errstate(over="ignore"):
            diagonal = self.from_overlaps(squares.copy(), squares, squares)
        if not np.isfinite(diagonal).all():
            raise ValueError("The kernel's values are too large to be held. Scale the features, or lower the degree.")
        return diagonal

    @property
    def overlap(self) -> Overlap:
        return self


@dataclass(frozen=True)
class Linear(InnerProductKernel):
    """The kernel k(x, y) = x . y."""

    is_linear = True

    def from_overlaps(self, overlaps: Array, left: Array, right: Array) -> Array:
        return overlaps


@dataclass(frozen=True)
class Polynomial(InnerProductKernel):
    """The kernel k(x, y) = (gamma x . y + coef0)^degree.

    Examples
    --------
    >>> Polynomial(gamma=0.5, degree=2, coef0=1).values([[1, 2]], [[2, 1]])
    array([[9.]])
    """

    gamma: float = 1.0
    degree: int = 3
    coef0: float = 0.0

    def __post_init__(self) -> None:
        if np.ndim(self.gamma):
            raise ValueError("The polynomial kernel takes one gamma. Scale the features to weigh them.")
        object.__setattr__(self, "gamma", positive_number(self.gamma, "gamma"))
        if isinstance(self.coef0, Real) and self.coef0 < 0:
            raise ValueError(f"With coef0 = {self.coef0!r} the polynomial is not positive semidefinite. Use 0 or more.")
        object.__setattr__(self, "coef0", positive_number(self.coef0, "coef0", or_zero=True))
        if positive_number(self.degree, "degree", or_zero=True) % 1:
            raise ValueError(f"degree must be a whole number, not {self.degree!r}.")
        object.__setattr__(self, "degree", int(self.degree))

    def from_overlaps(self, overlaps: Array, left: Array, right: Array) -> Array:
        overlaps *= self.gamma
        overlaps += self.coef0
        # By repeated squaring. NumPy's power calls pow for each entry, which takes ten times as long.
        values = np.ones_like(overlaps)
        for bit in f"{self.degree:b}":
            values *= values
            if bit == "1":
                values *= overlaps
        return values


@dataclass(frozen=True)
class Cosine(InnerProductKernel):
    """The kernel k(x, y) = x . y / (|x| |y|), and 0 for a row of zeros."""

    def from_overlaps(self, overlaps: Array, left: Array, right: Array) -> Array:
        for squares in (left, right):
            overlaps /= np.sqrt(np.where(squares > 0, squares, 1))
        return overlaps
