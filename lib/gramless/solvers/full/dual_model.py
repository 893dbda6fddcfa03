"""The dual of Newton's quadratic model: (K + ridge / curvature) alpha = values - slope / curvature.

Its residual is what the preconditioner turns into the next direction. Its best solution within the subspace, which is
the iterate of conjugate gradients, bounds how much is left to gain.
"""

import numpy as np

from gramless.arrays import Array
from gramless.losses import Softmax, log_softmax
from gramless.solvers.base import Problem
from gramless.solvers.full.subspace import Expansion, Subspace, solve_semidefinite

# A curvature is at least the lesser of these. That changes the directions, and leaves the solution alone.
_MIN_WEIGHT_SHARE = 1e-4
_MIN_RIDGE_SHARE = 1e-2  # for k(x, x) = 1


class DualModel:
    """The dual of the quadratic model at one iterate, solved within the subspace."""

    def __init__(self, problem: Problem, values: Array, subspace: Subspace) -> None:
        self.problem, self.subspace = problem, subspace
        self.is_softmax = problem.loss.name == Softmax.name
        self.slope, curvature = problem.derivatives(values, problem.targets)
        weights = problem.weights[:, None]
        if self.is_softmax:  # on rows of alpha that sum to 0, the inverse of its Hessian is diag(1 / p)
            curvature = weights * np.exp(log_softmax(values))
        of_the_weight = _MIN_WEIGHT_SHARE * np.where(weights > 0, weights, _MIN_WEIGHT_SHARE * weights.max())
        least = np.minimum(of_the_weight, _MIN_RIDGE_SHARE * problem.ridge / problem.diagonal.max())
        self.curvature = np.maximum(curvature, least)

        self._softness = problem.ridge / self.curvature
        self._response = values - self.slope / self.curvature
        scaled = subspace.alphas * np.sqrt(self._softness).ravel()
        self._matrix = subspace.gram + scaled @ scaled.T
        self.weights = solve_semidefinite(self._matrix, subspace.alphas @ self._response.ravel())
        self.solution = subspace.combined(self.weights)

    def residual(self) -> Array:
        """Return the residual of the dual system at its solution within the subspace."""
        residual = self._response - self.solution.image - self._softness * self.solution.alpha
        if self.is_softmax:  # what all classes of a row share has no effect, and would only add rounding
            residual -= np.average(residual, axis=1, weights=self.curvature, keepdims=True)
        if self.problem.fit_intercept:  # the preconditioner would remove this too, but in float32 not cleanly
            residual -= np.average(residual, axis=0, weights=self.curvature)
        return residual

    def conjugate(self, alpha: Array) -> Array:
        """Make a direction conjugate to the subspace. With an intercept, its columns sum to 0 as the optimum's do."""
        subspace = self.subspace
        overlaps = subspace.images @ alpha.ravel() + subspace.alphas @ (self._softness * alpha).ravel()
        alpha = alpha - (solve_semidefinite(self._matrix, overlaps) @ subspace.alphas).reshape(alpha.shape)
        if self.is_softmax:  # the preconditioner sees to both sums, but for float32
            alpha -= self.curvature * (alpha.sum(axis=1) / self.curvature.sum(axis=1))[:, None]
        elif self.problem.fit_intercept:
            alpha -= self.curvature * (alpha.sum(axis=0) / self.curvature.sum(axis=0))
        return alpha

    def gaps(self, point: Expansion) -> Array:
        """Bound what the quadratic model can still gain from `point`, for each part of the problem."""
        ridge, dual = self.problem.ridge, self.solution
        in_the_penalty = ridge * np.einsum("ij,ij->j", point.alpha - dual.alpha, point.image - dual.image)
        in_the_loss = np.einsum("ij->j", np.square(self.slope + ridge * dual.alpha) / self.curvature)
        return self.problem.by_part(np.abs(in_the_penalty) + in_the_loss) / 2
