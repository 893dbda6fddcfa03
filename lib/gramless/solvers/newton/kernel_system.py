"""Newton's equation in the n coefficients alpha: (Lambda K + ridge I) d = -(slope + ridge alpha).

This is equation (9) of Zhang et al. A subclass supplies K and the solve.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gramless.arrays import Array, dot
from gramless.solvers.base import Fit, Problem
from gramless.solvers.models import KernelExpansion
from gramless.solvers.newton.armijo import Function
from gramless.solvers.newton.columns import Solution
from gramless.solvers.newton.loop import Derivatives

# Keeps the symmetric form finite. It changes the step a little, and the solution not at all.
_MIN_CURVATURE = 1e-30

Solve = Callable[[Array], Array]


class KernelSystem:
    """Newton's system in alpha, for a matrix that a subclass supplies."""

    def __init__(self, problem: Problem) -> None:
        self.size = len(problem.weights)
        self.ridge = problem.ridge
        self.fit_intercept = problem.fit_intercept

    def multiply(self, vector: Array) -> Array:
        """Return K vector."""
        raise NotImplementedError

    def symmetric_solver(self, root: Array) -> Solve:
        """Return a function that applies (S K S + ridge I)^-1, where S = diag(root) = Lambda^(1/2)."""
        raise NotImplementedError

    def linearise(self, curvature: Array) -> tuple[Solve, Array]:
        """Return a function that applies (Lambda K + ridge I)^-1, and the diagonal Lambda that it stands on."""
        root = np.sqrt(np.maximum(curvature, _MIN_CURVATURE))
        solve = self.symmetric_solver(root)
        return lambda vector: root * solve(vector / root), curvature

    def inner(self, a: Function, b: Function) -> float:
        return dot(a.coef, b.values - b.intercept if b.intercept else b.values)

    def gradient(self, point: Function, slope: Array) -> Array:
        """Return the gradient in alpha."""
        return self.multiply(slope + self.ridge * point.coef)

    def direction(self, point: Function, derivatives: Derivatives) -> Function:
        solve, curvature = self.linearise(derivatives.curvature)
        step = solve(-self.ridge * point.coef - derivatives.slope)
        shift = 0.0
        if self.fit_intercept:  # its equation is sum(alpha) = 0
            response = solve(curvature)
            if response.any():
                shift = float((point.coef.sum() + step.sum()) / response.sum())
                step -= shift * response
        return Function(step, shift, self.multiply(step) + shift)


def padded(problem: Problem, size: int) -> Problem:
    """Extend the targets to `size` rows with rows that carry no loss."""
    extra = size - len(problem.weights)
    targets = np.pad(problem.targets, ((0, extra), (0, 0)), mode="edge")
    return replace(problem, targets=targets, weights=np.pad(problem.weights, (0, extra)))


def expansion_fit(problem: Problem, solution: Solution, **notes: float) -> Fit:
    """Predict from a solution's alpha with the true kernel. Rows of padding are dropped."""
    alpha = solution.coef[: len(problem.X)]
    model = KernelExpansion(problem.kernel, problem.X, alpha, solution.intercept)
    return Fit(model, alpha, solution.iterations, solution.stops, notes)
