"""The Parzen window: every training row votes for its class with one fixed weight."""

from dataclasses import dataclass

from gramless.arrays import Array
from gramless.solvers.base import Fit, Problem, Run, Solver
from gramless.solvers.newton.columns import minimise
from gramless.solvers.newton.kernel_system import KernelSystem, Solve, expansion_fit


@dataclass
class Parzen(Solver):
    """f(x) = a sum_i y_i k(x, x_i), with no training on the features.

    The weight a is the optimum if K were the identity. It sets the scale of the probabilities, and
    changes no label. With an intercept, each class has a weight of its own.
    """

    name = "parzen"
    needs_penalty = True

    def solve(self, problem: Problem, run: Run) -> Fit:
        return expansion_fit(problem, minimise(IdentitySystem(problem), problem, run))


class IdentitySystem(KernelSystem):
    """Newton's system with the identity in place of K."""

    def multiply(self, vector: Array) -> Array:
        return vector

    def linearise(self, curvature: Array) -> tuple[Solve, Array]:
        return lambda vector: vector / (curvature + self.ridge), curvature
