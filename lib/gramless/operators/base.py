"""What all kernel operators share: SciPy's interface, and the checks on a right-hand side."""

from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from gramless.arrays import Array
from gramless.kernels.base import Kernel


class KernelOperator(LinearOperator):
    """The matrix K[i, j] = k(X[i], Y[j]). `Y is X` marks it as symmetric.

    A subclass implements `product`.
    """

    method: str
    kernel: Kernel
    share = 1.0  # of all pairs, that a product computes

    def __init__(self, X: Array, Y: Array, kernel: Kernel) -> None:
        super().__init__(np.result_type(X, Y), (len(X), len(Y)))
        self.X, self.Y, self.kernel = X, Y, kernel
        self._transposed: KernelOperator | None = None

    def product(self, weights: Array) -> Array:
        """Return K weights in float64, for finite real weights of shape (len(Y), columns)."""
        raise NotImplementedError

    def swapped(self) -> "KernelOperator":
        """Return the same kind of operator with X and Y exchanged."""
        return type(self)(self.Y, self.X, self.kernel)

    def _matmat(self, weights: Any) -> Array:
        weights = np.asarray(weights.toarray() if hasattr(weights, "toarray") else weights)
        if weights.dtype.kind == "c":
            return self._matmat(weights.real) + 1j * self._matmat(weights.imag)
        if not np.isfinite(weights).all():
            raise ValueError("The vector to multiply holds NaN or infinity.")
        dtype = np.result_type(self.dtype, weights.dtype)
        if weights.shape[1] == 0:
            return np.empty((self.shape[0], 0), dtype)
        return self.product(weights.astype(np.float64, copy=False)).astype(dtype, copy=False)

    def _adjoint(self) -> "KernelOperator":
        if self.X is self.Y:
            return self
        if self._transposed is None:
            self._transposed = self.swapped()
        return self._transposed

    _transpose = _adjoint


def rescale(weights: Array, dtype: np.dtype) -> tuple[Array, Array]:
    """Cast `weights` with each column's largest entry near 2^60, and give the binary exponents that undo it.

    A weight times the least kernel value is then not subnormal, which is slow, and no sum can overflow.
    """
    exponents = np.frexp(np.abs(weights).max(axis=0))[1] - 60
    return np.ldexp(weights, -exponents).astype(dtype, order="C", copy=False), exponents
