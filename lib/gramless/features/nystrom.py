"""Nystrom features: z(x) = L^-1 k(centres, x), where L L' is the centres' kernel matrix."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import blas, lapack, solve_triangular

from gramless.arrays import Array, row_blocks
from gramless.kernels.base import Kernel
from gramless.operators.choice import kernel_operator
from gramless.operators.dense import kernel_matrix
from gramless.sparse import row_size

# A centre is dropped if the others explain it to this share of its variance: it would only add rounding.
_REDUNDANT = 1e-11


@dataclass(frozen=True)
class NystromFeatures:
    """The features of some centres, with the Cholesky factor that whitens them."""

    kernel: Kernel
    centres: Array
    factor: Array  # L, lower triangular

    @classmethod
    def on(cls, centres: Array, kernel: Kernel) -> Self:
        """Return features on those of `centres` that are independent; repeated rows do no harm."""
        centres = centres.astype(np.float64)
        picks, factor = cls.independent(centres, kernel, _REDUNDANT)
        return cls(kernel, centres[picks], factor)

    @staticmethod
    def independent(centres: Array, kernel: Kernel, share: float) -> tuple[Array, Array]:
        """Return the indices and Cholesky factor of the centres that the others miss by more than `share`."""
        centres = centres.astype(np.float64, copy=False)
        gram = kernel_matrix(centres, centres, kernel, factorable=True)
        floor = share * gram.diagonal().max()
        factor, pivots, rank, _ = lapack.dpstrf(gram.T, tol=floor, lower=True, overwrite_a=True)
        return pivots[:rank] - 1, np.asfortranarray(np.tril(factor[:rank, :rank]))

    @property
    def rank(self) -> int:
        return len(self.centres)

    def transform(self, X: Array) -> Array:
        Z = np.empty((len(X), self.rank))
        for rows in row_blocks(len(X), max(self.rank, row_size(X)), entries=1 << 23):
            Z[rows] = self._whiten(kernel_matrix(X[rows], self.centres, self.kernel, factorable=True))
        return Z

    def apply(self, X: Array, coef: Array) -> Array:
        return kernel_operator(X, self.centres, kernel=self.kernel, tol=1e-16) @ self.expansion(coef)

    def expansion(self, coef: Array) -> Array:
        """Return the weights of the centres' kernel functions."""
        return solve_triangular(self.factor, coef, lower=True, trans="T")

    def _whiten(self, block: Array) -> Array:
        return blas.dtrsm(1.0, self.factor, block.T, lower=True, overwrite_b=True).T
