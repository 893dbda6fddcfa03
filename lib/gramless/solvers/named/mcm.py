"""The fast Newton method of Zhang, Zhou, Fu and Ye (their Algorithm 2)."""

import warnings
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from gramless.arrays import Array, positive_integer
from gramless.operators.circulant import MultilevelCirculant
from gramless.solvers.base import Fit, Problem, Run, Solver
from gramless.solvers.newton.columns import minimise
from gramless.solvers.newton.kernel_system import KernelSystem, Solve, expansion_fit, padded


class CirculantSystem(KernelSystem):
    """Equation (14): K_q stands in for K, and the mean curvature tau for Lambda."""

    def __init__(self, circulant: MultilevelCirculant, problem: Problem) -> None:
        super().__init__(problem)
        self.circulant = circulant

    def multiply(self, vector: Array) -> Array:
        return self.circulant @ vector

    def linearise(self, curvature: Array) -> tuple[Solve, Array]:
        tau = float(curvature.mean())
        return lambda vector: self.circulant.solve(vector, tau, self.ridge), np.broadcast_to(tau, self.size)


@dataclass
class MCM(Solver):
    """Newton's method on a multilevel circulant matrix, in O(n log n) a step.

    This is not kernel logistic regression on your data. The circulant is built from n and gamma
    alone, so training reads the labels and never the features. For gamma of 4 or more it is almost
    the identity, and the model is a Parzen window. Prediction uses the true kernel, at O(n d) for
    each point.
    """

    name = "mcm"
    needs_penalty = True
    system: ClassVar[type[CirculantSystem]] = CirculantSystem

    levels: int = 3

    def solve(self, problem: Problem, run: Run) -> Fit:
        if positive_integer(self.levels, "levels") > 8:
            raise ValueError(f"levels must be at most 8, not {self.levels}.")
        problem.kernel.gaussian_gamma(f"The solver {self.name!r}")
        circulant = MultilevelCirculant(len(problem.X), problem.kernel, self.levels)
        extended = padded(problem, circulant.size)
        solution = minimise(self.system(circulant, extended), extended, run, tol=1e-6)
        least = float(circulant.eigenvalues.min())
        fit = expansion_fit(problem, solution, least_eigenvalue=least, padding=circulant.size - len(problem.X))
        if not fit.dual.any():
            advice = "Its grid has the spacing 1 whatever the features are, so scale those to about that size."
            warnings.warn(f"The solver {self.name!r} took no step, and its model is constant. {advice}", stacklevel=2)
        return fit
