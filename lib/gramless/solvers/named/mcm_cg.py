"""Newton's method on the circulant with the true curvature (equation 10 of Zhang, Zhou, Fu and Ye)."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from gramless.arrays import Array
from gramless.solvers.dual import Solve
from gramless.solvers.named.mcm import MCM, CirculantSystem


class ConjugateGradientSystem(CirculantSystem):
    def linearise(self, curvature: Array) -> tuple[Solve, Array]:
        root = np.sqrt(curvature)
        shape = (self.size, self.size)
        matrix = LinearOperator(shape, lambda v: root * self.multiply(root * v) + self.ridge * v, dtype=float)

        def solve(vector: Array) -> Array:
            # This form never divides by the curvature, which is 0 on the padding.
            inner, _ = cg(matrix, root * self.multiply(vector), rtol=1e-12, maxiter=max(self.size, 100))
            return (vector - root * inner) / self.ridge

        return solve, curvature


@dataclass
class MCMCG(MCM):
    """The objective of `MCM`, with each Newton equation solved by conjugate gradients.

    Like `MCM`, it never reads the features in training.
    """

    name = "mcm-cg"
    system = ConjugateGradientSystem
