"""The two forms that a fitted function takes."""

from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array
from gramless.features.base import FeatureMap
from gramless.kernels import Gaussian
from gramless.operators.choice import kernel_operator


@dataclass(frozen=True)
class KernelExpansion:
    """f(x) = sum_i coef_i k(x, centre_i) + intercept, with the true kernel."""

    kernel: Gaussian
    centres: Array
    coef: Array  # (centres, columns)
    intercept: Array  # (columns,)
    method: str = "auto"  # of `kernel_operator`

    def decision(self, X: Array) -> Array:
        values = self._product(X)
        if np.result_type(X, self.centres) == np.float32:
            # A narrow kernel underflows float32 far from every centre, yet the nearest one still decides.
            faint = np.abs(values).max(axis=1) < 1e-28 * np.abs(self.coef).max()
            if faint.any():
                values[faint] = self._product(X[faint].astype(np.float64))
        return values + self.intercept

    def _product(self, X: Array) -> Array:
        # Coefficients can be large and cancel, so a tree may lose no more than rounding does.
        tol = float(np.finfo(np.result_type(X, self.centres)).eps)
        return kernel_operator(X, self.centres, kernel=self.kernel, method=self.method, tol=tol).product(self.coef)


@dataclass(frozen=True)
class FeatureModel:
    """f(x) = z(x) . coef + intercept."""

    features: FeatureMap
    coef: Array  # (rank, columns)
    intercept: Array  # (columns,)

    def decision(self, X: Array) -> Array:
        return self.features.apply(X, self.coef) + self.intercept
