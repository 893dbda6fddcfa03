"""Nystrom features on centres drawn uniformly (Williams and Seeger, 2001)."""

from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array
from gramless.features.base import FeatureMap
from gramless.features.nystrom import NystromFeatures
from gramless.solvers.base import Problem
from gramless.solvers.low_rank import LowRankSolver


@dataclass
class Nystrom(LowRankSolver):
    """The optimum over the span of `rank` training rows: O(n rank^2) a step and 8 n rank bytes."""

    name = "nystrom"

    def most_features(self, problem: Problem) -> int:
        return min(super().most_features(problem), len(problem.X))

    def centres(self, problem: Problem, rng: np.random.Generator) -> Array:
        return rng.choice(len(problem.X), self.most_features(problem), replace=False)

    def features(self, problem: Problem, rng: np.random.Generator) -> FeatureMap:
        return NystromFeatures.on(problem.X[self.centres(problem, rng)], problem.kernel)
