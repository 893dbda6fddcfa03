"""Newton's equation in a Fourier basis on a box, by way of a regular grid.

A product of two basis functions has a bounded spectrum, so any weighted sum of one over the rows equals a
weighted sum over a regular grid. One non-uniform FFT finds the grid's weights for both the gradient and the
Hessian. Nothing in solving the equation then depends on the number of rows.
"""

import numpy as np
from scipy import fft
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from gramless.arrays import Array
from gramless.features.box import BoxBasis, along_axes
from gramless.operators.nfft import Transform
from gramless.solvers.base import Problem
from gramless.solvers.newton.linear_cg import truncated_cg
from gramless.solvers.newton.loop import Derivatives
from gramless.solvers.newton.screening import Design

# Up to these sizes the Hessian is formed and factored: the basis, all products of the axes' functions, and one axis.
_DIRECT_SIZE = 2500
_DIRECT_PRODUCTS = 5000
_DIRECT_AXIS = 256
_FORCING = 0.01  # of the conjugate gradients. Their products are cheap beside a pass over the rows.
_MAX_PRODUCTS = 5000
_MIN_CURVATURE = 1e-100  # of the intercept


def solves_directly(box: BoxBasis) -> bool:
    """Tell whether the basis is small enough for its Hessian to be formed and factorised."""
    return box.size <= _DIRECT_SIZE and box.kept.size <= _DIRECT_PRODUCTS and max(box.kept.shape) <= _DIRECT_AXIS


class GridBasis:
    """A Fourier basis, with Newton's equation on its grid."""

    def __init__(self, box: BoxBasis, problem: Problem) -> None:
        self.box = box
        self.problem = problem
        self.size = box.size
        self._from_grid = [axis.T for axis in box.on_grid]
        if solves_directly(box):
            self._products, self._places = _products_and_places(box)

    def at(self, rows: Array) -> "_GridDesign":
        """Return the design matrix at these rows."""
        return _GridDesign(self, rows)

    def values(self, coef: Array) -> Array:
        """Return the function's values at all rows."""
        return self.box.series.apply(self.problem.X, self.box.spectra(coef[:-1])) + coef[-1]

    def sums(self, weights: Array) -> Array:
        """Return each basis function's sum against the grid's weights, and then the intercept's."""
        of_the_basis = along_axes(weights, self._from_grid)[self.box.kept]
        return np.append(of_the_basis, weights.sum() * self.problem.fit_intercept)

    def solve(self, gradient: Array, weights: Array) -> Array:
        """Return the Newton step, for the grid's weights of the curvature."""
        border = self.sums(weights)  # the Hessian's row for the intercept
        border[-1] = max(border[-1], _MIN_CURVATURE) if self.problem.fit_intercept else 1.0
        if solves_directly(self.box):
            try:
                return self._solve_directly(gradient, weights, border)
            except LinAlgError:
                pass  # the penalty is lost in rounding; conjugate gradients stop where that begins to matter
        return self._solve_iteratively(gradient, weights, border[-1])

    def _solve_directly(self, gradient: Array, weights: Array, border: Array) -> Array:
        hessian = np.empty((self.size + 1, self.size + 1))
        hessian[:-1, :-1] = along_axes(weights, self._products).take(self._places, mode="clip")
        hessian[np.diag_indices(self.size)] += self.problem.ridge
        hessian[-1] = hessian[:, -1] = border
        factor = cho_factor(hessian.T, lower=True, overwrite_a=True, check_finite=False)
        return -cho_solve(factor, gradient, check_finite=False)

    def _solve_iteratively(self, gradient: Array, weights: Array, corner: float) -> Array:
        box, ridge = self.box, self.problem.ridge

        def hessian_times(change: Array) -> Array:
            values = along_axes(box.tensor(change[:-1]), box.on_grid) + change[-1]
            return self.sums(weights * values) + np.append(ridge * change[:-1], 0)

        squares = along_axes(weights, [axis**2 for axis in self._from_grid])[box.kept]
        diagonal = np.append(np.maximum(squares, 0) + ridge, corner)
        step, _ = truncated_cg(hessian_times, lambda residual: residual / diagonal, -gradient, _FORCING, _MAX_PRODUCTS)
        return step


def _products_and_places(box: BoxBasis) -> tuple[list[Array], Array]:
    """Return the pairwise products of each axis's functions, and the index of each Hessian entry among them."""
    products = []
    places = np.zeros((box.size, box.size), np.intp)
    for functions, own in zip(box.on_grid, np.nonzero(box.kept), strict=True):
        first, second = np.triu_indices(len(functions))
        products.append((functions[first] * functions[second]).T)
        numbers = np.empty((len(functions), len(functions)), np.intp)
        numbers[first, second] = numbers[second, first] = np.arange(len(first))
        places = places * len(first) + numbers[own][:, own]
    return products, places


class _GridDesign(Design):
    def __init__(self, basis: GridBasis, rows: Array) -> None:
        box, X = basis.box, basis.problem.X
        angles = box.series.angles(X if len(rows) == len(X) else X.take(rows, axis=0))
        self.basis = basis
        self.gather = Transform(2, tuple(axis.shape[1] for axis in box.modes), angles, box.series.tol)
        self.spread = Transform(1, tuple(axis.shape[1] for axis in box.on_grid), angles, box.series.tol)

    def values(self, coef: Array) -> Array:
        columns = [self.gather.gather(modes).real for modes in self.basis.box.spectra(coef[:-1])]
        return np.column_stack(columns) + coef[-1]

    def newton_step(self, coef: Array, derivatives: Derivatives) -> Array:
        columns = zip(coef.T, derivatives.slope.T, derivatives.curvature.T, strict=True)
        return np.column_stack([self._column_step(*column) for column in columns])

    def _column_step(self, coef: Array, slope: Array, curvature: Array) -> Array:
        """Return one column's Newton step.

        The slope and the curvature are real, so they share one complex transform.
        """
        scale = (np.abs(slope).sum() or 1) / (curvature.sum() or 1)  # so that neither swamps the other
        packed = np.empty(len(slope), complex)
        packed.real = slope
        packed.imag = scale * curvature
        weights = fft.ifftn(fft.ifftshift(self.spread.spread(packed)))
        of_the_penalty = np.append(self.basis.problem.ridge * coef[:-1], 0)
        return self.basis.solve(self.basis.sums(weights.real) + of_the_penalty, weights.imag / scale)
