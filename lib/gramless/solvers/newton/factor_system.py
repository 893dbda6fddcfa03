"""Newton's equation on a factor, K ~ Z Z'.

Woodbury's identity turns equation (9) of Zhang et al. into a system in w = Z' alpha. Iterating on w
itself takes the same steps, and avoids forming it from an alpha that is large and cancels.
"""

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.solvers.base import Problem
from gramless.solvers.newton.armijo import Function
from gramless.solvers.newton.loop import Derivatives

_BLOCK_ENTRIES = 1 << 19  # of Z in one matrix product, or more if that is needed for this many rows
_MIN_BLOCK_ROWS = 2048
_MIN_RIDGE = 1e-15  # of the Hessian's trace, to keep it invertible without a penalty


class FactorSystem:
    """Newton's system in the coefficients of the factor's columns."""

    def __init__(self, Z: Array, problem: Problem) -> None:
        self.Z = Z
        self.size = Z.shape[1]
        self.ridge = problem.ridge
        self.fit_intercept = problem.fit_intercept
        self._first: tuple[Array, Array] | None = None

    def inner(self, a: Function, b: Function) -> float:
        return float(a.coef @ b.coef)

    def gradient(self, point: Function, slope: Array) -> Array:
        """Return the gradient in alpha."""
        return self.Z @ (slope @ self.Z + self.ridge * point.coef)

    def direction(self, point: Function, derivatives: Derivatives) -> Function:
        slope, curvature = derivatives.slope, derivatives.curvature
        hessian = self._hessian(curvature)
        gradient = slope @ self.Z + self.ridge * point.coef
        if self.fit_intercept:
            border = curvature @ self.Z
            corner = max(curvature.sum(), np.finfo(float).tiny)
            hessian = np.block([[hessian, border[:, None]], [border, corner]])
            gradient = np.append(gradient, slope.sum())
        # NumPy's solver and not SciPy's Cholesky: the two link separate BLAS libraries, whose idle threads
        # spin, and to alternate between them costs more than the factorisation.
        step = -np.linalg.solve(hessian, gradient)
        coef = step[: self.size]
        shift = float(step[-1]) if self.fit_intercept else 0.0
        return Function(coef, shift, self.Z @ coef + shift)

    def _hessian(self, curvature: Array) -> Array:
        """Return Z' Lambda Z + ridge I. Every column of the targets starts from the same one."""
        if self._first and np.array_equal(self._first[0], curvature):
            return self._first[1]
        hessian = np.zeros((self.size, self.size))
        root = np.sqrt(curvature)
        for rows in row_blocks(len(self.Z), self.size, entries=max(_BLOCK_ENTRIES, _MIN_BLOCK_ROWS * self.size)):
            block = self.Z[rows] * root[rows, None]
            hessian += block.T @ block
        hessian[np.diag_indices(self.size)] += max(self.ridge, _MIN_RIDGE * np.trace(hessian))
        self._first = self._first or (curvature, hessian)
        return hessian
