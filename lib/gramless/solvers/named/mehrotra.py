"""Mehrotra's predictor-corrector for the SVM, on a low-rank factor of the kernel (after Fine and Scheinberg)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from gramless.arrays import Array, dot, positive_integer, positive_number
from gramless.features.cholesky import pivoted_cholesky
from gramless.features.factor import times, transposed_times, weighted_gram
from gramless.losses import Insensitive
from gramless.machine import serial_blas
from gramless.operators.choice import make_operator
from gramless.solvers.base import (
    CONVERGED,
    OFF_THE_OPTIMUM,
    OUT_OF_ITERATIONS,
    OUT_OF_RANK,
    TOLERANCE,
    Fit,
    Problem,
    Run,
    Solver,
)
from gramless.solvers.models import FeatureModel
from gramless.solvers.svm.dual import Dual, DualSolution, dual_fit, gather, longest_step, naming_C, support_of

_POOR_FACTOR = 1e-3  # a factor that misses this share of the trace gives a visibly different model
_MAX_ERROR = TOLERANCE / 5
_CHECKED_ROWS = 512
_NEGLIGIBLE = 1e-9  # of the largest coefficient: an interior point leaves none at exactly 0
_MIN_RANGE = 1e-9  # decision values that span less are constant but for rounding
_NEAR = 1e-3  # a duality gap
_MIN_DIAGONAL = 1e-10  # below it Woodbury's identity cancels; it damps the step, and leaves the solution alone


@dataclass
class Mehrotra(Solver):
    """The SVM on a pivoted Cholesky factor, in O(n rank^2) a step. It predicts from the pivots alone.

    It stops at a relative duality gap of `tol` (1e-6), or after `max_iter` steps (200). The result
    is checked against the true kernel, and the estimator warns if the factor was too coarse for
    this C.

    Parameters
    ----------
    rank : int
        The most pivots. The estimator warns if they leave more than 0.1 % of the trace of K
        unexplained.
    factor_tol : float
        Stop pivoting when the factor misses this share of the trace.
    """

    name = "mehrotra"
    takes_sparse_rows = True
    losses = ("hinge", Insensitive.name)
    needs_penalty = True
    remedy = "Lower its factor_tol, or use the solver 'smo'."

    rank: int = 1000
    factor_tol: float = 1e-6

    def solve(self, problem: Problem, run: Run) -> Fit:
        rank, tol = positive_integer(self.rank, "rank"), positive_number(self.factor_tol, "factor_tol", or_zero=True)
        Z, features = pivoted_cholesky(problem.X, problem.kernel, rank, tol, run.rng)
        trace = float(problem.diagonal.sum())
        missed = max(1 - float(np.einsum("ij,ij", Z, Z)) / trace, 0.0) if trace else 0.0
        duals = [Dual.of(problem, column) for column in range(problem.targets.shape[1])]
        Z = np.vstack([Z.T, np.full(len(Z), float(problem.fit_intercept))]).T
        with naming_C(problem, self.name):
            solutions = [_predict_and_correct(dual, _rows_of(Z, dual.rows), run) for dual in duals]
        coef, intercept = gather(problem, duals, solutions)
        error = _error_of_the_factor(problem, Z[:, :-1], coef)
        if missed > max(tol, _POOR_FACTOR) or not error <= _MAX_ERROR:
            stop = OUT_OF_RANK if missed > tol else OFF_THE_OPTIMUM
            solutions = [s._replace(stop=stop) if s.stop == CONVERGED else s for s in solutions]
        model = FeatureModel(features, Z[:, :-1].T @ coef, intercept)
        support = support_of(problem, duals, solutions)
        return dual_fit(model, coef, solutions, support, rank=features.rank, missed_trace=missed, error=error)


def _rows_of(Z: Array, rows: Array) -> Array:
    """Return Z[rows], without a copy if they are all of them."""
    return Z if np.array_equal(rows, np.arange(len(Z))) else Z[rows]


def _error_of_the_factor(problem: Problem, Z: Array, coef: Array) -> float:
    """Estimate how far the true kernel would move the decision values, as a share of their range.

    If it moves them by e, then `coef` is the true kernel's optimum for margins that are off by at most e.
    """
    n = len(Z)
    least_explained = np.argsort(np.einsum("ij,ij->i", Z, Z) - problem.diagonal)[: _CHECKED_ROWS // 4]
    rows = np.union1d(least_explained, np.random.default_rng(0).choice(n, min(n, _CHECKED_ROWS), replace=False))
    sizes = np.abs(coef).max(axis=1)
    support = np.flatnonzero(sizes >= _NEGLIGIBLE * sizes.max())
    points, centres = (problem.X[chosen].astype(np.float64) for chosen in (rows, support))
    true = make_operator(points, centres, problem.kernel, method="tiled", tol=0).product(coef[support])
    approximate = Z[rows] @ (Z[support].T @ coef[support])
    ranges = np.maximum(np.ptp(approximate, axis=0), _MIN_RANGE)
    return float((np.abs(true - approximate).max(axis=0) / ranges).max())


class _Point(NamedTuple):
    """An iterate, or a step."""

    alpha: Array
    slack: Array  # bound - alpha
    below: Array  # the multipliers of alpha >= 0
    above: Array  # and of slack >= 0
    margins: Array  # y (f + intercept)
    intercept: float

    def moved(self, step: "_Point", length: float) -> "_Point":
        arrays = [value + length * change for value, change in zip(self[:5], step[:5], strict=True)]
        return _Point._make([*arrays, self.intercept + length * step.intercept])

    def room(self, step: "_Point") -> float:
        return longest_step(*zip(self[:4], step[:4], strict=True))

    def barrier(self, step: "_Point", length: float) -> float:
        """Return the mean product of a variable and its multiplier, after a step."""
        pairs = (self.alpha, step.alpha, self.below, step.below), (self.slack, step.slack, self.above, step.above)
        terms = (dot(a, b) + length * (dot(a, db) + dot(da, b) + length * dot(da, db)) for a, da, b, db in pairs)
        return max(sum(terms), 0.0) / (2 * len(self.alpha))


@serial_blas()
def _predict_and_correct(dual: Dual, Z: Array, run: Run) -> DualSolution:
    """Solve one dual problem. `Z` ends in one more column, of ones for an intercept and else of zeros."""
    tol, max_iter = run.limits(tol=1e-6, max_iter=200)
    tol, y, ones, alpha = max(tol, 1e-12), dual.y, np.ones(len(dual.y)), dual.balanced_start()
    point, iteration, gap = _Point(alpha, dual.bound - alpha, ones, ones, ones, 0.0), 0, 0.0
    while True:
        if gap < _NEAR or iteration == max_iter:  # passes over Z are the cost, so until then f is carried along
            weights = np.append(transposed_times(Z, y * point.alpha)[:-1], point.intercept)
            point = point._replace(margins=y * times(Z, weights))
        carried = gap >= _NEAR
        gap = dual.measure(run, iteration, point.alpha, point.margins - point.intercept * y, point.intercept)
        if (gap <= tol and not carried) or iteration == max_iter:
            stop = CONVERGED if gap <= tol else OUT_OF_ITERATIONS
            is_support = dual.is_support(point.alpha, point.margins)
            return DualSolution(point.alpha, point.intercept, iteration, stop, gap, is_support=is_support)

        towards = _newton_steps(dual, Z, point)
        affine = towards(0.0, 0.0)
        barrier = point.barrier(affine, 0)
        target = barrier * (point.barrier(affine, min(1, point.room(affine))) / barrier) ** 3
        step = towards(target - affine.alpha * affine.below, target - affine.slack * affine.above)
        point, iteration = point.moved(step, min(1, 0.995 * point.room(step))), iteration + 1


def _newton_steps(dual: Dual, Z: Array, point: _Point) -> Callable[[Array | float, Array | float], _Point]:
    """Return a function from the wanted values of alpha below and slack above to the step towards them.

    Woodbury's identity leaves a small system in the change of w = Z' Y alpha and of the intercept.
    """
    y, low, high = dual.y, point.below / point.alpha, point.above / point.slack
    inverse = 1 / (low + high + _MIN_DIAGONAL)
    matrix = weighted_gram(Z, inverse)
    matrix += np.diag(np.append(np.ones(len(matrix) - 1), matrix[-1, -1] == 0))
    factors, imbalance = lu_factor(matrix), dot(dual.border, point.alpha)

    def towards(at_zero: Array | float, at_bound: Array | float) -> _Point:
        below, above = at_zero / point.alpha, at_bound / point.slack
        shortfall = dual.wanted - point.margins + below - above
        rhs = transposed_times(Z, inverse * y * shortfall)
        rhs[-1] += imbalance
        solution = lu_solve(factors, rhs)
        margins = y * times(Z, solution)
        change = inverse * (shortfall - margins)
        below, above = below - point.below - low * change, above - point.above + high * change
        return _Point(change, -change, below, above, margins, float(solution[-1]))

    return towards
