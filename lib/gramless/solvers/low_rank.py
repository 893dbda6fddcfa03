"""Newton's method on a factor, K ~ Z Z'.

Woodbury's identity turns equation (9) of Zhang et al. into a system in w = Z' alpha. Iterating on w
itself takes the same steps, and avoids forming it from an alpha that is large and cancels.
"""

from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array, positive_integer, row_blocks
from gramless.features.base import FeatureMap
from gramless.features.nystrom import NystromFeatures
from gramless.machine import require_memory
from gramless.solvers.base import Fit, Problem, Run, Solver
from gramless.solvers.models import FeatureModel
from gramless.solvers.newton import Function, minimise


@dataclass
class LowRankSolver(Solver):
    """Fits, and predicts with, at most `rank` features. A subclass says how they are drawn."""

    losses = ("logistic", "squared")

    rank: int = 1000

    def features(self, problem: Problem, rng: np.random.Generator) -> FeatureMap:
        raise NotImplementedError

    def most_features(self, problem: Problem) -> int:
        return positive_integer(self.rank, "rank")

    def solve(self, problem: Problem, run: Run) -> Fit:
        n, rank = len(problem.X), self.most_features(problem)
        require_memory(8 * rank * (n + 4 * rank), f"A factor of {n:,} rows and rank {rank:,}", "Lower the rank.")
        features = self.features(problem, run.rng)
        solution = minimise(FactorSystem(features.transform(problem.X), problem), problem, run)
        model = FeatureModel(features, solution.coef, solution.intercept)
        # The fixed point of equation (9), which has none without a penalty.
        alpha = -solution.slope / (problem.ridge or np.nan)
        return Fit(model, alpha, solution.iterations, solution.stops, {"rank": features.rank})


@dataclass
class UniformCentres(LowRankSolver):
    """Nystrom features on rows drawn uniformly: O(n rank^2) a step and 8 n rank bytes."""

    def most_features(self, problem: Problem) -> int:
        return min(super().most_features(problem), len(problem.X))

    def centres(self, problem: Problem, rng: np.random.Generator) -> Array:
        return rng.choice(len(problem.X), self.most_features(problem), replace=False)

    def features(self, problem: Problem, rng: np.random.Generator) -> FeatureMap:
        return NystromFeatures.on(problem.X[self.centres(problem, rng)], problem.kernel)


class FactorSystem:
    def __init__(self, Z: Array, problem: Problem) -> None:
        self.Z, self.size = Z, Z.shape[1]
        self.ridge, self.fit_intercept = problem.ridge, problem.fit_intercept
        self._first: tuple[Array, Array] | None = None

    def inner(self, a: Function, b: Function) -> float:
        return float(a.coef @ b.coef)

    def gradient(self, point: Function, slope: Array) -> Array:
        return self.Z @ (slope @ self.Z + self.ridge * point.coef)

    def direction(self, point: Function, slope: Array, curvature: Array) -> Function:
        hessian, gradient = self._hessian(curvature), slope @ self.Z + self.ridge * point.coef
        if self.fit_intercept:
            border = curvature @ self.Z
            corner = max(curvature.sum(), np.finfo(float).tiny)
            hessian = np.block([[hessian, border[:, None]], [border, corner]])
            gradient = np.append(gradient, slope.sum())
        # NumPy's solver and not SciPy's Cholesky: the two link separate BLAS libraries, whose idle threads
        # spin, and to alternate between them costs more than the factorisation.
        step = -np.linalg.solve(hessian, gradient)
        coef, shift = step[: self.size], float(step[-1]) if self.fit_intercept else 0.0
        return Function(coef, shift, self.Z @ coef + shift)

    def _hessian(self, curvature: Array) -> Array:
        """Z' Lambda Z + ridge I. Every column of the targets starts from the same one."""
        if self._first and np.array_equal(self._first[0], curvature):
            return self._first[1]
        hessian, root = np.zeros((self.size, self.size)), np.sqrt(curvature)
        for rows in row_blocks(len(self.Z), self.size, entries=max(1 << 19, 2048 * self.size)):
            block = self.Z[rows] * root[rows, None]
            hessian += block.T @ block
        hessian[np.diag_indices(self.size)] += max(self.ridge, 1e-15 * np.trace(hessian))
        self._first = self._first or (curvature, hessian)
        return hessian
