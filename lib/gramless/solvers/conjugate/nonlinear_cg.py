"""Nonlinear conjugate gradients (Polak-Ribiere) in the coefficients alpha, under any inner product.

This is Algorithm 1 of Ratliff and Bagnell. With r = slope + ridge alpha, the derivative of the objective
in alpha is K r. An inner product turns that derivative into a direction of steepest ascent s, and then
<s, anything> = K r . anything, so nothing else in the loop depends on which inner product it is.

f = K alpha and K h are carried along and never recomputed. One column's iteration is a generator that
yields each vector it needs multiplied by K, so that all columns share each pass over the kernel.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from gramless.arrays import Array, dot, positive_number
from gramless.operators.base import KernelOperator
from gramless.operators.choice import repeated_operator
from gramless.solvers.base import CONVERGED, NO_DESCENT, OUT_OF_ITERATIONS, Fit, Problem, Run, Solver
from gramless.solvers.conjugate.exact_step import minimise_along
from gramless.solvers.models import KernelExpansion

T = TypeVar("T")
Multiplying = Generator[Array, Array, T]  # yields v, is sent K v, and returns a T


class _Column(NamedTuple):
    alpha: Array
    intercept: float
    iterations: int
    stop: str


@dataclass
class ConjugateGradient(Solver):
    """A subclass supplies the inner product.

    It stops when the gap between its bounds on the optimum is tol^2 times the first objective (1e-8 by default),
    or after `max_iter` steps (1,000).

    Parameters
    ----------
    method : str
        How to compute K v, as in `kernel_operator`. Prediction uses it too.
    product_tol : float
        The `tol` of `kernel_operator`. Keep it well below the penalty.
    """

    losses = ("logistic", "squared")

    method: str = "auto"
    product_tol: float = 1e-12

    def steepest(self, residual: Array, derivative: Array) -> Multiplying[tuple[Array, Array]]:
        """Return the direction of steepest ascent s, and K s, from r and K r."""
        raise NotImplementedError

    def solve(self, problem: Problem, run: Run) -> Fit:
        X, tol = problem.X.astype(np.float64, copy=False), positive_number(self.product_tol, "product_tol")
        operator = repeated_operator(X, problem.kernel, self.method, tol)
        iterations = [self._iterate(problem, column, run) for column in range(problem.targets.shape[1])]
        columns, products = _in_step(iterations, operator)
        alpha, intercept = np.column_stack([c.alpha for c in columns]), np.array([c.intercept for c in columns])
        model = KernelExpansion.trained_by(problem.kernel, X, alpha, intercept, self.method, tol)
        return Fit(model, alpha, [c.iterations for c in columns], [c.stop for c in columns], {"products": products})

    def _iterate(self, problem: Problem, column: int, run: Run) -> Multiplying[_Column]:
        tol, max_iter = run.limits(tol=1e-8, max_iter=1000)
        y, mass = np.ascontiguousarray(problem.targets[:, column], np.float64), float(problem.weights.sum())
        alpha, f, h, Kh, old_ascent = (np.zeros(len(y)) for _ in range(5))
        _, intercept = minimise_along(problem, y, f, Kh, 0.0, 0.0)
        iteration, old_size, restarted = 0, math.inf, True
        while True:
            residual = problem.derivatives(f + intercept, y)[0] + problem.ridge * alpha
            derivative = yield residual
            upper = problem.risk(f + intercept, y) + problem.ridge * dot(alpha, f) / 2
            norm = max(dot(residual, derivative), 0.0)  # of the functional gradient, squared
            gap = _gap(problem, upper, residual, norm)
            bounds = {"objective": upper / mass, "lower_bound": (upper - gap) / mass}
            run.record(column=column, iteration=iteration, **bounds)
            if iteration == 0:
                enough_gap, enough_norm = tol**2 * upper, 0.0 if problem.ridge else tol**2 * norm
            # Without a penalty the lower bound is 0, which noisy labels never reach; the gradient then decides.
            if gap <= enough_gap or norm <= enough_norm:
                return _Column(alpha, intercept, iteration, CONVERGED)
            if iteration == max_iter:
                return _Column(alpha, intercept, iteration, OUT_OF_ITERATIONS)

            ascent, K_ascent = yield from self.steepest(residual, derivative)
            size = dot(ascent, derivative)
            momentum = max(size - dot(old_ascent, derivative), 0.0) / old_size
            h, Kh = momentum * h - ascent, momentum * Kh - K_ascent
            length, shift = minimise_along(problem, y, f + intercept, Kh, dot(alpha, Kh), dot(h, Kh))
            if length == 0 and restarted:
                return _Column(alpha, intercept, iteration, NO_DESCENT)
            alpha, f, intercept = alpha + length * h, f + length * Kh, intercept + shift
            restarted = length == 0
            iteration, old_ascent, old_size = iteration + 1, ascent, math.inf if restarted else size


def _gap(problem: Problem, upper: float, residual: Array, norm: float) -> float:
    """Bound how far the optimum lies below `upper`, given that the intercept is optimal."""
    gap = upper  # no loss is negative
    if problem.ridge:  # the objective is strongly convex in f
        gap = min(gap, norm / (2 * problem.ridge))
    if problem.loss.name == "squared" and not problem.fit_intercept and np.all(problem.weights == 1):
        # The bound -ridge p(alpha) of the paper's section 6, in a form that does not cancel.
        gap = min(gap, dot(residual, residual) / 2)
    return gap


def _in_step(iterations: list[Multiplying[T]], operator: KernelOperator) -> tuple[list[T], int]:
    """Run the generators side by side. Returns their results, and the number of passes over K."""
    waiting = {index: next(iteration) for index, iteration in enumerate(iterations)}
    results, passes = {}, 0
    while waiting:
        products, passes = operator.product(np.column_stack(list(waiting.values()))), passes + 1
        for index, product in zip(list(waiting), np.ascontiguousarray(products.T), strict=True):
            try:
                waiting[index] = iterations[index].send(product)
            except StopIteration as end:
                results[index] = end.value
                del waiting[index]
    return [results[index] for index in range(len(iterations))], passes
