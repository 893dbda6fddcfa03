"""Parameter conjugate gradient, the baseline of Ratliff and Bagnell. The P does not stand for preconditioned."""

from dataclasses import dataclass

from gramless.arrays import Array
from gramless.solvers.conjugate.nonlinear_cg import ConjugateGradient, Multiplying


@dataclass
class PCG(ConjugateGradient):
    """Conjugate gradients in alpha's Euclidean inner product: the slow baseline of `KCG`."""

    name = "pcg"
    takes_sparse_rows = True

    def steepest(self, residual: Array, derivative: Array) -> Multiplying[tuple[Array, Array]]:
        return derivative, (yield derivative)
