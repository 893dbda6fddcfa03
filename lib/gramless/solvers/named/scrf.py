"""Signed circulant random features (Feng, Hu and Liao, 2015)."""

from dataclasses import dataclass

import numpy as np

from gramless.features.base import FeatureMap
from gramless.features.fourier import SignedCirculant, require_resolution
from gramless.solvers.base import Problem
from gramless.solvers.low_rank import LowRankSolver


@dataclass
class SCRF(LowRankSolver):
    """The optimum over `rank` random Fourier features, projected by FFT."""

    name = "scrf"

    def features(self, problem: Problem, rng: np.random.Generator) -> FeatureMap:
        require_resolution(problem.kernel, problem.X, np.float64)
        return SignedCirculant.draw(problem.X.shape[1], self.rank, problem.kernel, rng)
