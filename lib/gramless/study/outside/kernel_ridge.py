"""scikit-learn's `KernelRidge`."""

from dataclasses import dataclass

import numpy as np
from sklearn import kernel_ridge

from gramless.machine import require_memory
from gramless.solvers.base import CONVERGED, Fit, Problem, Run, Solver
from gramless.study.adapters import RegressorModel

_GRAM_COPIES = 3  # that it holds at its peak


@dataclass
class KernelRidge(Solver):
    """A Cholesky factor of the whole Gram matrix, in the precision of the data. It has no intercept."""

    name = "kernel-ridge"
    losses = ("squared",)

    def solve(self, problem: Problem, run: Run) -> Fit:
        X, gamma = problem.X, problem.kernel.gaussian_gamma("scikit-learn's KernelRidge")
        require_memory(_GRAM_COPIES * X.itemsize * len(X) ** 2, f"The Gram matrix of {len(X):,} rows", "Use fewer.")
        regressor = kernel_ridge.KernelRidge(problem.ridge, kernel="rbf", gamma=gamma)
        regressor.fit(X, problem.targets.astype(X.dtype))  # targets in float64 would make the factor float64
        return Fit(RegressorModel(regressor, len(X)), np.empty((0, problem.columns)), [1], [CONVERGED])
