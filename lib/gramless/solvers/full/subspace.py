"""A few directions in the n coefficients, each with its product by K, and the best function in their span."""

from typing import NamedTuple

import numpy as np

from gramless.arrays import Array
from gramless.losses import Squared
from gramless.solvers.base import CONVERGED, Problem
from gramless.solvers.newton.armijo import Function
from gramless.solvers.newton.loop import Derivatives, Move, State, descend

_DEPENDENT = 1e-11  # of the largest curvature in the span: a direction with less is rounding
_MAX_STEPS = 8  # of Newton's method within the span
_SLOWED = 0.05  # of the gain so far. After a smaller step, a new direction is worth more than another step.


class Expansion(NamedTuple):
    """Coefficients of the kernel functions, with the values that they give."""

    alpha: Array
    image: Array  # K alpha


class Subspace:
    """As a `System` of the Newton loop, its coefficients are a weight for each direction and then the intercepts."""

    def __init__(self, problem: Problem, most: int) -> None:
        self.problem, self.most = problem, most
        self._alphas, self._images = np.empty((2, most, problem.targets.size))  # they take memory only once used
        self.gram = np.empty((0, 0))  # alpha' K alpha, between the directions

    def __len__(self) -> int:
        return len(self.gram)

    @property
    def alphas(self) -> Array:
        """One flattened direction in each row."""
        return self._alphas[: len(self)]

    @property
    def images(self) -> Array:
        return self._images[: len(self)]

    def add(self, direction: Expansion) -> None:
        """Append a direction."""
        self._alphas[len(self)], self._images[len(self)] = direction.alpha.ravel(), direction.image.ravel()
        self.gram = np.pad(self.gram, (0, 1))
        self.gram[-1] = self.gram[:, -1] = self.images @ direction.alpha.ravel()

    def combined(self, weights: Array) -> Expansion:
        """Return a weighted sum of the directions."""
        shape = self.problem.targets.shape
        return Expansion((weights @ self.alphas).reshape(shape), (weights @ self.images).reshape(shape))

    def narrow(self, combinations: Array) -> None:
        """Keep only these combinations of the directions, one for each row."""
        count = len(combinations)
        self._alphas[:count], self._images[:count] = combinations @ self.alphas, combinations @ self.images
        self.gram = combinations @ self.gram @ combinations.T

    def minimise(self, start: Function) -> Function:
        """Minimise the true objective over the span, so that no step can raise it, however poor the directions are."""
        is_quadratic = self.problem.loss.name == Squared.name
        steps = 1 if is_quadratic else _MAX_STEPS
        state, _ = descend(
            self, self.problem, self.problem.targets, start, _Slowed(), max_iter=steps, longer=not is_quadratic
        )
        return state.point

    def inner(self, a: Function, b: Function) -> float:
        """Return the inner product of two functions in the kernel's space."""
        return float(a.coef[: len(self)] @ self.gram @ b.coef[: len(self)])

    def direction(self, point: Function, derivatives: Derivatives) -> Function:
        """Return Newton's step within the span."""
        problem, count = self.problem, len(self)
        shape, ridge = point.values.shape, problem.ridge
        hessian = np.zeros((len(point.coef), len(point.coef)))
        bent = np.array([derivatives.hessian_times(slice(None), image.reshape(shape)) for image in self.images])
        hessian[:count, :count] = self.images @ bent.reshape(count, -1).T + ridge * self.gram
        gradient = np.zeros(len(point.coef))
        gradient[:count] = self.images @ derivatives.slope.ravel() + ridge * self.gram @ point.coef[:count]
        if problem.fit_intercept:
            hessian[:count, count:] = np.einsum("mij->mj", bent)
            hessian[count:, :count] = hessian[:count, count:].T
            hessian[count:, count:] = _between_intercepts(derivatives)
            gradient[count:] = np.einsum("ij->j", derivatives.slope)
        step = -solve_semidefinite(hessian, gradient)
        return Function(step, 0.0, (step[:count] @ self.images).reshape(shape) + step[count:])


def _between_intercepts(derivatives: Derivatives) -> Array:
    if (p := derivatives.probabilities) is None:
        return np.diag(np.einsum("ij->j", derivatives.curvature))
    weighted = derivatives.weights[:, None] * p
    return np.diag(weighted.sum(axis=0)) - weighted.T @ p


def solve_semidefinite(matrix: Array, rhs: Array) -> Array:
    """Solve a small semidefinite system, leaving out the directions that have no curvature once it is scaled."""
    sizes = np.sqrt(np.where(matrix.diagonal() > 0, matrix.diagonal(), np.inf))
    values, vectors = np.linalg.eigh(matrix / np.outer(sizes, sizes))
    kept = values > _DEPENDENT * values.max(initial=0)
    return vectors[:, kept] @ (vectors[:, kept].T @ (rhs / sizes) / values[kept]) / sizes


class _Slowed:
    def __init__(self) -> None:
        self.gained = 0.0

    def is_met_at(self, state: State, derivatives: Derivatives) -> bool:
        return False

    def is_met_by(self, move: Move) -> bool:
        gain = move.before.objective - move.after.objective
        self.gained += gain
        is_as_promised = abs(gain + move.rate / 2) <= _SLOWED * gain  # the quadratic model held, so nothing is left
        return is_as_promised or gain <= _SLOWED * self.gained

    def stop_when_stuck(self, state: State, rate: float) -> str:
        return CONVERGED
