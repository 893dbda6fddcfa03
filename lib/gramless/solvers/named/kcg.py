"""Kernel conjugate gradient (Ratliff and Bagnell)."""

from dataclasses import dataclass

from gramless.arrays import Array
from gramless.solvers.conjugate.nonlinear_cg import ConjugateGradient, Multiplying


@dataclass
class KCG(ConjugateGradient):
    """The optimum, by conjugate gradients in the inner product a' K b, at one product K v a step."""

    name = "kcg"
    takes_sparse_rows = True

    def steepest(self, residual: Array, derivative: Array) -> Multiplying[tuple[Array, Array]]:
        yield from ()  # K^-1 K r is r, so there is nothing to multiply
        return residual, derivative
