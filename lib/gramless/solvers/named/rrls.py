"""Nystrom features on centres drawn by recursive ridge leverage scores (Musco and Musco, 2017)."""

from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array
from gramless.features.leverage import leverage_sample
from gramless.solvers.base import Problem
from gramless.solvers.low_rank import UniformCentres


@dataclass
class RRLS(UniformCentres):
    """Like `Nystrom(as_printed=True)`, with more of the centres where the data are sparse."""

    name = "rrls"
    takes_sparse_rows = True

    def centres(self, problem: Problem, rng: np.random.Generator) -> Array:
        return leverage_sample(problem.X, problem.kernel, self.max_features(problem), rng)
