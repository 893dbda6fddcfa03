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

    def decision(self, X: Array) -> Array:
        operator = kernel_operator(X, self.centres, kernel=self.kernel)
        values = operator.product(self.coef)
        if operator.dtype == np.float32:
            # A narrow kernel underflows float32 far from every centre, yet the nearest one still decides.
            faint = np.abs(values).max(axis=1) < 1e-28 * np.abs(self.coef).max()
            if faint.any():
                values[faint] = kernel_operator(X[faint].astype(float), self.centres, kernel=self.kernel) @ self.coef
        return values + self.intercept


@dataclass(frozen=True)
class FeatureModel:
    """f(x) = z(x) . coef + intercept."""

    features: FeatureMap
    coef: Array  # (rank, columns)
    intercept: Array  # (columns,)

    def decision(self, X: Array) -> Array:
        return self.features.apply(X, self.coef) + self.intercept
