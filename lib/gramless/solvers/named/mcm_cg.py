"""Newton's method on the circulant with the true curvature (equation 10 of Zhang, Zhou, Fu and Ye)."""

from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array
from gramless.solvers.named.mcm import MCM, CirculantSystem
from gramless.solvers.newton.kernel_system import Solve
from gramless.solvers.newton.linear_cg import solve_by_cg

_TOL = 1e-12  # so that the step is Newton's own
_MIN_PRODUCTS = 100  # to allow: in rounded arithmetic, a small system can take more than it has rows


class ConjugateGradientSystem(CirculantSystem):
    """Equation (10): K_q stands in for K, with each row's own curvature."""

    def linearise(self, curvature: Array) -> tuple[Solve, Array]:
        root = np.sqrt(curvature)

        def product(vector: Array) -> Array:
            return root * self.multiply(root * vector) + self.ridge * vector

        def solve(vector: Array) -> Array:
            # This form never divides by the curvature, which is 0 on the padding.
            inner = solve_by_cg(product, root * self.multiply(vector), _TOL, max(self.size, _MIN_PRODUCTS))
            return (vector - root * inner) / self.ridge

        return solve, curvature


@dataclass
class MCMCG(MCM):
    """The objective of `MCM`, with each Newton equation solved by conjugate gradients.

    Like `MCM`, it never reads the features in training.
    """

    name = "mcm-cg"
    system = ConjugateGradientSystem
