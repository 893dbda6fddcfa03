"""The base of the solvers that draw a fixed number of features, and fit those by Newton's method."""

from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array, positive_integer
from gramless.features.base import FeatureMap
from gramless.features.nystrom import NystromFeatures
from gramless.machine import require_memory
from gramless.solvers.base import Fit, Problem, Run, Solver
from gramless.solvers.models import FeatureModel
from gramless.solvers.newton.columns import minimise
from gramless.solvers.newton.factor_system import FactorSystem


@dataclass
class LowRankSolver(Solver):
    """Fits, and predicts with, at most `rank` features. A subclass says how they are drawn."""

    losses = ("logistic", "squared")

    rank: int = 1000

    def features(self, problem: Problem, rng: np.random.Generator) -> FeatureMap:
        """Draw the feature map."""
        raise NotImplementedError

    def max_features(self, problem: Problem) -> int:
        """Return the largest number of features that the map can have."""
        return positive_integer(self.rank, "rank")

    def solve(self, problem: Problem, run: Run) -> Fit:
        n, rank = len(problem.X), self.max_features(problem)
        require_memory(8 * rank * (n + 4 * rank), f"A factor of {n:,} rows and rank {rank:,}", "Lower the rank.")
        features = self.features(problem, run.rng)
        Z, basis = features.transform(problem.X), None
        if Z.shape[1] > n:  # The coefficients lie in the span of Z's rows, so Newton's method can work in that.
            basis, triangle = np.linalg.qr(Z.T)
            Z = triangle.T
        solution = minimise(FactorSystem(Z, problem), problem, run)
        model = FeatureModel(features, solution.coef if basis is None else basis @ solution.coef, solution.intercept)
        # The fixed point of equation (9), which has none without a penalty.
        alpha = -solution.slope / (problem.ridge or np.nan)
        return Fit(model, alpha, solution.iterations, solution.stops, {"rank": features.rank})


@dataclass
class UniformCentres(LowRankSolver):
    """Nystrom features on rows drawn uniformly: O(n rank^2) a step and 8 n rank bytes."""

    def max_features(self, problem: Problem) -> int:
        return min(super().max_features(problem), len(problem.X))

    def centres(self, problem: Problem, rng: np.random.Generator) -> Array:
        """Draw the indices of the centres."""
        return rng.choice(len(problem.X), self.max_features(problem), replace=False)

    def features(self, problem: Problem, rng: np.random.Generator) -> FeatureMap:
        return NystromFeatures.on(problem.X[self.centres(problem, rng)], problem.kernel)
