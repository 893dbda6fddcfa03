"""The true optimum in up to three dimensions, by equispaced Fourier features (after Greengard, Rachh and Barnett)."""

import math
from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array, positive_number
from gramless.features.box import MAX_FEATURES, BoxBasis
from gramless.kernels.base import Spectrum
from gramless.machine import serial_blas
from gramless.solvers.base import LOST_IN_ROUNDING, TOLERANCE, Fit, Problem, Run, Solver
from gramless.solvers.models import FeatureModel
from gramless.solvers.newton.grid_system import GridBasis
from gramless.solvers.newton.screening import MAX_ITER, coarse_start, minimise_in, standardised

_TOL = 1e-5
_PENALTY_SHARE = 0.01  # the default error in a kernel value
_MAX_DEFAULT_ERROR = 1e-8
_MIN_ERROR = 1e-13  # the non-uniform FFTs can do no better
_MAX_ERROR = 0.01
_VISIBLE = 1e-3  # of the range of the decision values
_TRANSFORM_MARGIN = 100  # errors grow about so much more beyond the data than among them


@dataclass
class Fourier(Solver):
    """Newton's method with the Gaussian kernel on at most three features.

    A step costs two non-uniform FFTs.

    It stops when a step gains less than `tol` (1e-5) of the objective, or after `max_iter` steps
    (300). The model's size does not depend on the rows. Several classes are each fitted against the
    rest.

    Parameters
    ----------
    kernel_tol : float, optional
        About the largest error in a kernel value. The default, a hundredth of the penalty on the
        mean loss and at most 1e-8, keeps probabilities within 0.001 of the exact ones.
    """

    name = "fourier"
    losses = ("logistic", "squared")
    needs_penalty = True

    kernel_tol: float | None = None

    def tolerance(self, problem: Problem) -> float:
        """Return the largest error that a kernel value may have."""
        if self.kernel_tol is None:
            mean_penalty = problem.ridge / float(problem.weights.sum())
            return min(max(_PENALTY_SHARE * mean_penalty, _MIN_ERROR), _MAX_DEFAULT_ERROR)
        return min(max(positive_number(self.kernel_tol, "kernel_tol"), _MIN_ERROR), _MAX_ERROR)

    @serial_blas()
    def solve(self, problem: Problem, run: Run) -> Fit:
        spectrum = problem.kernel.require(problem.kernel.spectrum, "The solver 'fourier' needs a spectrum")
        features = problem.X.shape[1]
        if features > MAX_FEATURES:
            raise ValueError(f"The solver 'fourier' takes at most 3 features, not {features}. Use 'nystrom'.")
        tol, _ = run.limits(_TOL, MAX_ITER)
        box = BoxBasis.around(problem.X, spectrum, self.tolerance(problem))
        problem, scale, shift = standardised(problem)
        basis = GridBasis(box, problem)
        point = minimise_in(basis, problem, coarse_start(basis, problem, run), run, tol)

        series = box.spectra(point.coef[:-1])
        is_accurate = self._complete(series, box, spectrum, problem, point.values)
        stop = point.stop if is_accurate or self.kernel_tol is not None else LOST_IN_ROUNDING
        series *= scale.reshape(-1, *[1] * features)
        model = FeatureModel(box.series, series, scale * point.coef[-1] + shift)
        return Fit(model, np.empty((0, len(scale))), [point.steps], [stop], {"rank": box.size})

    def _complete(self, series: Array, box: BoxBasis, spectrum: Spectrum, problem: Problem, values: Array) -> bool:
        """Add what the basis leaves out of the optimum, sum_i alpha_i k(x, x_i), where that shows beyond the data.

        Returns whether the error in the kernel's values, summed with those weights, is within the tolerance.
        """
        kernel_tol = self.tolerance(problem)
        alphas = -problem.derivatives(values, problem.targets)[0] / problem.ridge
        # By this factor an error in the kernel grows, as a share of the range. Targets here are of size 1.
        gains = np.linalg.norm(alphas, axis=0) / np.maximum(np.ptp(values, axis=0), _VISIBLE)
        for modes, alpha, gain in zip(series, alphas.T, gains, strict=True):
            if gain * math.sqrt(kernel_tol) > _VISIBLE:  # the root is the size of a left-out function at a row
                transform_tol = min(_VISIBLE / gain / _TRANSFORM_MARGIN, box.series.tol)
                modes += box.left_out(problem.X, alpha, spectrum, transform_tol)
        return bool(gains.max() * kernel_tol <= TOLERANCE / _TRANSFORM_MARGIN)
