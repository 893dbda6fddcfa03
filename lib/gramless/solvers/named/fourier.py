"""The true optimum in up to three dimensions, by equispaced Fourier features (after Greengard, Rachh and Barnett).

A product of two basis functions has a bounded spectrum, so any weighted sum of one over the rows equals a
weighted sum over a regular grid. One non-uniform FFT finds the grid's weights for both the gradient and the
Hessian. Nothing in solving Newton's equation then depends on the number of rows.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from gramless.arrays import Array, positive_number
from gramless.features.box import MOST_FEATURES, BoxBasis, along_axes
from gramless.kernels import Gaussian
from gramless.machine import serial_blas
from gramless.operators.nfft import Transform
from gramless.solvers.base import LOST_IN_ROUNDING, TOLERANCE, Fit, Problem, Run, Solver
from gramless.solvers.models import FeatureModel
from gramless.solvers.primal import Derivatives, coarse_start, conjugate_gradients, minimise_in, standardised

_DIRECT_SIZE, _DIRECT_PRODUCTS = 2500, 5000  # of the basis, and of all products of the axes' functions
_VISIBLE = 1e-3  # of the range of the decision values
_TRANSFORM_MARGIN = 100  # errors grow about so much more beyond the data than among them


@dataclass
class Fourier(Solver):
    """Newton's method with the Gaussian kernel on at most three features. A step costs two non-uniform FFTs.

    It stops when a step gains less than `tol` (1e-5) of the objective, or after `max_iter` steps (300).
    The model's size does not depend on the rows. Several classes are each fitted against the rest.

    Parameters
    ----------
    kernel_tol : float, optional
        About the largest error in a kernel value. The default, a hundredth of the penalty on the mean loss and
        at most 1e-8, keeps probabilities within 0.001 of the exact ones.
    """

    name = "fourier"
    losses = ("logistic", "squared")
    needs_penalty = True

    kernel_tol: float | None = None

    def tolerance(self, problem: Problem) -> float:
        if self.kernel_tol is None:
            return min(max(problem.ridge / float(problem.weights.sum()) / 100, 1e-13), 1e-8)
        return min(max(positive_number(self.kernel_tol, "kernel_tol"), 1e-13), 0.01)

    @serial_blas()
    def solve(self, problem: Problem, run: Run) -> Fit:
        if not isinstance(problem.kernel, Gaussian) or problem.X.shape[1] > MOST_FEATURES:
            raise ValueError("The solver 'fourier' needs the Gaussian kernel on at most 3 features. Use 'nystrom'.")
        box = BoxBasis.around(problem.X, problem.kernel.gamma, self.tolerance(problem))
        problem, scale, shift = standardised(problem)
        basis = _Basis(box, problem)
        point = minimise_in(basis, problem, coarse_start(basis, problem, run), run, run.limits(1e-5, 300)[0])
        spectra = box.spectra(point.coef[:-1])
        stop = point.stop
        if not self._complete(spectra, box, problem, point.values) and self.kernel_tol is None:
            stop = LOST_IN_ROUNDING
        spectra *= scale.reshape(-1, *[1] * problem.X.shape[1])
        model = FeatureModel(box.series, spectra, scale * point.coef[-1] + shift)
        return Fit(model, np.empty((0, len(scale))), [point.steps], [stop], {"rank": box.size})

    def _complete(self, spectra: Array, box: BoxBasis, problem: Problem, values: Array) -> bool:
        """Add what the basis leaves out of the optimum, sum_i alpha_i k(x, x_i), where that shows beyond the data.

        Returns whether the error in the kernel's values, summed with those weights, is within the tolerance.
        """
        kernel_tol = self.tolerance(problem)
        alphas = -problem.derivatives(values, problem.targets)[0] / problem.ridge
        # By this factor an error in the kernel grows, as a share of the range. Targets here are of size 1.
        gains = np.linalg.norm(alphas, axis=0) / np.maximum(np.ptp(values, axis=0), _VISIBLE)
        for spectrum, alpha, gain in zip(spectra, alphas.T, gains, strict=True):
            if gain * math.sqrt(kernel_tol) > _VISIBLE:  # the root is the size of a left-out function at a row
                transform_tol = min(_VISIBLE / gain / _TRANSFORM_MARGIN, box.series.tol)
                spectrum += box.left_out(problem.X, alpha, problem.kernel.gamma, transform_tol)
        return bool(gains.max() * kernel_tol <= TOLERANCE / _TRANSFORM_MARGIN)


def solves_directly(box: BoxBasis) -> bool:
    return box.size <= _DIRECT_SIZE and box.kept.size <= _DIRECT_PRODUCTS and max(box.kept.shape) <= 256


class _Basis:
    def __init__(self, box: BoxBasis, problem: Problem) -> None:
        self.box, self.problem, self.size = box, problem, box.size
        self.from_grid = [axis.T for axis in box.on_grid]
        if solves_directly(box):
            # For each axis, the products of its functions two by two, and each entry of the Hessian's place among them.
            pairs = [np.triu_indices(len(axis)) for axis in box.on_grid]
            self.products = [(axis[a] * axis[b]).T for axis, (a, b) in zip(box.on_grid, pairs, strict=True)]
            self.places = np.zeros((self.size, self.size), np.intp)
            for (a, b), own in zip(pairs, np.nonzero(box.kept), strict=True):
                number = np.empty((a[-1] + 1,) * 2, np.intp)
                number[a, b] = number[b, a] = np.arange(len(a))
                self.places = self.places * len(a) + number[own][:, own]

    def at(self, rows: Array) -> "_Design":
        return _Design(self, rows)

    def values(self, coef: Array) -> Array:
        return self.box.series.apply(self.problem.X, self.box.spectra(coef[:-1])) + coef[-1]

    def sums(self, weights: Array) -> Array:
        """Each basis function's sum against the grid's weights, and then the intercept's."""
        return np.append(along_axes(weights, self.from_grid)[self.box.kept], weights.sum() * self.problem.fit_intercept)

    def solve(self, gradient: Array, weights: Array) -> Array:
        """The Newton step, for the grid's weights of the curvature."""
        box, ridge, border = self.box, self.problem.ridge, self.sums(weights)
        border[-1] = max(border[-1], 1e-100) if self.problem.fit_intercept else 1.0
        if solves_directly(box):
            hessian = np.empty((self.size + 1, self.size + 1))
            hessian[:-1, :-1] = along_axes(weights, self.products).take(self.places, mode="clip")
            hessian[np.diag_indices(self.size)] += ridge
            hessian[-1] = hessian[:, -1] = border
            try:
                return -cho_solve(
                    cho_factor(hessian.T, lower=True, overwrite_a=True, check_finite=False),
                    gradient,
                    check_finite=False,
                )
            except LinAlgError:
                pass  # the penalty is lost in rounding; conjugate gradients stop where that begins to matter

        def product(change: Array) -> Array:
            values = along_axes(box.tensor(change[:-1]), box.on_grid) + change[-1]
            return self.sums(weights * values) + np.append(ridge * change[:-1], 0)

        squares = along_axes(weights, [axis**2 for axis in self.from_grid])[box.kept]
        diagonal = np.append(np.maximum(squares, 0) + ridge, border[-1])
        return conjugate_gradients(product, lambda residual: residual / diagonal, gradient, 0.01, 5000)[0]


class _Design:
    def __init__(self, basis: _Basis, rows: Array) -> None:
        box, X = basis.box, basis.problem.X
        self.basis, angles = basis, box.series.angles(X if len(rows) == len(X) else X.take(rows, axis=0))
        self.gather = Transform(2, tuple(axis.shape[1] for axis in box.modes), angles, box.series.tol)
        self.spread = Transform(1, tuple(axis.shape[1] for axis in box.on_grid), angles, box.series.tol)

    def values(self, coef: Array) -> Array:
        return (
            np.column_stack([self.gather.gather(modes).real for modes in self.basis.box.spectra(coef[:-1])]) + coef[-1]
        )

    def direction(self, coef: Array, derivatives: Derivatives) -> Array:
        steps = []
        for own, slope, curvature in zip(coef.T, derivatives.slope.T, derivatives.curvature.T, strict=True):
            scale = (np.abs(slope).sum() or 1) / (curvature.sum() or 1)  # so that neither swamps the other
            packed = np.empty(len(slope), complex)
            packed.real, packed.imag = slope, scale * curvature
            weights = fft.ifftn(fft.ifftshift(self.spread.spread(packed)))
            gradient = self.basis.sums(weights.real) + np.append(self.basis.problem.ridge * own[:-1], 0)
            steps.append(self.basis.solve(gradient, weights.imag / scale))
        return np.column_stack(steps)
