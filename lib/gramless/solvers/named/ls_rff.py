"""Random Fourier features resampled by leverage score (Li, Ton, Oglic and Sejdinovic, 2021)."""

from dataclasses import dataclass

import numpy as np

from gramless.arrays import positive_integer
from gramless.features.base import FeatureMap
from gramless.features.fourier import RandomFourier, require_resolution
from gramless.machine import require_memory
from gramless.solvers.base import Problem
from gramless.solvers.low_rank import LowRankSolver


@dataclass
class LSRFF(LowRankSolver):
    """The optimum over `rank` Fourier features, drawn from a pool `oversampling` times as large."""

    name = "ls-rff"

    oversampling: int = 2

    def features(self, problem: Problem, rng: np.random.Generator) -> FeatureMap:
        require_resolution(problem.kernel, problem.X, np.float64)
        size = self.rank * positive_integer(self.oversampling, "oversampling")
        require_memory(40 * size**2, f"A pool of {size:,} features", "Lower the rank or the oversampling.")
        pool = RandomFourier.draw(problem.X.shape[1], size, problem.kernel, rng)
        return pool.resampled(problem.X, self.rank, problem.ridge, rng)
