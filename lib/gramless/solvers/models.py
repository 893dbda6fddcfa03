"""The two forms that a fitted function takes."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gramless.arrays import Array
from gramless.features.base import Combiner
from gramless.kernels import Kernel
from gramless.operators.choice import make_operator


@dataclass(frozen=True)
class KernelExpansion:
    """f(x) = sum_i coef_i k(x, centre_i) + intercept, with the true kernel."""

    kernel: Kernel
    centres: Array
    coef: Array  # (centres, columns)
    intercept: Array  # (columns,)
    method: str = "auto"  # of `kernel_operator`
    tol: float | None = None  # None loses no more than rounding does: coefficients can be large and cancel

    @classmethod
    def trained_by(cls, kernel: Kernel, X: Array, coef: Array, intercept: Array, method: str, tol: float) -> Self:
        """Predict with the kind of product that training used, but never store a matrix for it."""
        return cls(kernel, X, coef, intercept, "auto" if method == "dense" else method, tol)

    def decision(self, X: Array) -> Array:
        values = self._product(X)
        if np.result_type(X, self.centres) == np.float32:
            # A narrow kernel underflows float32 far from every centre, yet the nearest one still decides.
            faint = np.abs(values).max(axis=1) < 1e-28 * np.abs(self.coef).max()
            if faint.any():
                values[faint] = self._product(X[faint].astype(np.float64))
        return values + self.intercept

    def _product(self, X: Array) -> Array:
        tol = self.tol or float(np.finfo(np.result_type(X, self.centres)).eps)
        operator = make_operator(X, self.centres, self.kernel, method=self.method, tol=tol, relative=not self.tol)
        return operator.product(self.coef)


@dataclass(frozen=True)
class FeatureModel:
    """f(x) = z(x) . coef + intercept."""

    features: Combiner
    coef: Array  # (rank, columns), or (blocks, rank, columns)
    intercept: Array  # (columns,)

    def decision(self, X: Array) -> Array:
        return self.features.apply(X, self.coef) + self.intercept
