"""The optimum for a kernel that has no low rank, by preconditioned conjugate gradients on the true product."""

import math
from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array, positive_integer, positive_number
from gramless.losses import Softmax, Squared
from gramless.machine import available_memory, require_memory, serial_blas
from gramless.operators.base import KernelOperator
from gramless.operators.blocks import KernelBlocks
from gramless.operators.choice import make_operator
from gramless.solvers.base import NO_DESCENT, TINY, Fit, Problem, Run, Solver
from gramless.solvers.full.forecast import Forecast
from gramless.solvers.full.iteration import DIRECTIONS, Solution, minimise
from gramless.solvers.full.two_level import Sizes, TwoLevel
from gramless.solvers.models import KernelExpansion
from gramless.solvers.newton.screening import standardised

_MAX_ITER = 1000
_TINY_TOL, _SMALL_TOL, _TOL = 1e-12, 1e-5, 1e-3  # products of few rows are cheap
_SMALL = 8192  # rows
_MOST_MEMORY = 2e9  # bytes, by default
# float32 serves down to this tolerance, and to this penalty relative to the largest eigenvalue of the Hessian.
_SINGLE_TOL = 1e-5
_SINGLE_PENALTY = 5e-7
_TREE_ERROR = 0.01  # at most, in a decision value, for a coefficient of the size C
_PRODUCTS = 15  # about, for the choice of the operator
_STORED_WORK = 100  # operations in a kernel value, beyond which K is stored if there is room

_SQUARED_RANK_FOR_AN_OPERATION = 0.6  # of a product's row. To make U then takes about three products.
_LEAST_RANK, _MOST_RANK = 64, 1500  # the most is for all the classes of a softmax together
_USELESS = 0.6  # of k(x, x). If a few hundred centres miss more, the cells must do the work.
_CELL = 256  # rows; half as many where the curvature moves, and the cells are factorised several times
_LEAST_SIZE = 16  # to which the budget may press the rank and the cells


@dataclass
class Krylov(Solver):
    """The optimum over all rows, at one product K v in each step and in memory that is linear in the rows.

    It stops when its bound on what is left to gain is `tol` of the objective (0.001, or 1e-5 up to 8,192 rows), or
    after `max_iter` steps (1,000). It computes in float32 unless the penalty or `tol` is too small for that. Several
    classes share one softmax. The settings and the seed change the time, and the result only within `tol`.

    Parameters
    ----------
    rank : int, optional
        The centres of the preconditioner. By default they cost about three products.
    memory_mb : float, optional
        The budget, beside a few copies of the data and 600 bytes for each row and target. The default is half of the
        free memory, and at most 2,000.
    """

    name = "krylov"
    takes_sparse_rows = True
    losses = ("logistic", "softmax", "squared")
    needs_penalty = True

    rank: int | None = None
    memory_mb: float | None = None

    @serial_blas()
    def solve(self, problem: Problem, run: Run) -> Fit:
        n = len(problem.X)
        tol, max_iter = run.limits(_TINY_TOL if n <= TINY else _SMALL_TOL if n <= _SMALL else _TOL, _MAX_ITER)
        require_memory(40 * DIRECTIONS * problem.targets.size, f"The solver 'krylov' on {n:,} rows", "Use 'nystrom'.")
        problem, scale, shift = standardised(problem)
        largest_eigenvalue = float(problem.weights.sum() * problem.diagonal.max()) * problem.loss.curvature  # a bound
        single = tol >= _SINGLE_TOL and problem.ridge >= _SINGLE_PENALTY * largest_eigenvalue
        found = self._minimise(problem, run, tol, max_iter, single=single)
        if single and found.stop == NO_DESCENT:
            single, found = False, self._minimise(problem, run, tol, max_iter, single=False)

        alpha = scale * found.alpha
        centres = problem.X if single else problem.X.astype(np.float64, copy=False)
        model = KernelExpansion(problem.kernel, centres, alpha, scale * found.intercept + shift)
        return Fit(model, alpha, [found.steps], [found.stop])

    def _minimise(self, problem: Problem, run: Run, tol: float, max_iter: int, *, single: bool) -> Solution:
        if self.memory_mb is None:
            memory = min(available_memory() / 2, _MOST_MEMORY)
        else:
            memory = 1e6 * positive_number(self.memory_mb, "memory_mb")
        blocks = KernelBlocks(problem.X, problem.kernel, single=single)
        X = _in_precision(problem, blocks.dtype)
        if single and problem.loss.name == Softmax.name:  # the ties between its classes are lost in float32
            blocks = KernelBlocks(problem.X, problem.kernel, single=False)
        sizes, taken = self._sizes(problem, blocks.dtype.itemsize, memory)
        is_stored = blocks.work > _STORED_WORK and X.itemsize * len(X) ** 2 <= memory - taken
        operator = _operator(problem, X, tol, is_stored=is_stored)
        return minimise(problem, operator, TwoLevel(problem, blocks, sizes, run.rng), run, tol, max_iter)

    def _sizes(self, problem: Problem, itemsize: int, memory: float) -> tuple[Sizes, float]:
        """Those of the preconditioner, and its bytes."""
        n, is_quadratic = len(problem.X), problem.loss.name == Squared.name
        factorisations = 1 if is_quadratic else problem.columns
        rank = _default_rank(problem, factorisations) if self.rank is None else positive_integer(self.rank, "rank")
        is_softmax = problem.loss.name == Softmax.name
        cell = _CELL if is_quadratic or is_softmax else _CELL // 2
        while True:
            sizes = Sizes(min(rank, n), cell, neighbours=0 if is_softmax else cell)
            taken = itemsize * n * (sizes.rank + (factorisations + is_softmax) * (cell + sizes.neighbours))
            if taken <= memory or max(rank, cell) <= _LEAST_SIZE:
                break
            rank, cell = (min(size, max(3 * size // 4, _LEAST_SIZE)) for size in (rank, cell))
        coarse = 32 * (factorisations * sizes.rank) ** 2
        require_memory(taken + coarse, f"A preconditioner for {n:,} rows", "Lower rank, or use the solver 'nystrom'.")
        return sizes, taken


def _default_rank(problem: Problem, factorisations: int) -> int:
    forecast = Forecast.of(problem)
    rank = math.sqrt(_SQUARED_RANK_FOR_AN_OPERATION * forecast.product_cost / len(problem.X))
    if forecast.unexplained[1] > _USELESS:
        rank = 0
    return max(1, int(min(max(rank, _LEAST_RANK), _MOST_RANK / factorisations)))


def _in_precision(problem: Problem, dtype: np.dtype) -> Array:
    """Only kernels of a distance compute in float32, so the rows may be centred before they lose digits."""
    X = problem.X
    return (X - X.mean(axis=0)).astype(dtype) if dtype.itemsize < X.itemsize else X.astype(dtype, copy=False)


def _operator(problem: Problem, X: Array, tol: float, *, is_stored: bool) -> KernelOperator:
    """The tree's error is a share of the largest coefficient. That of a Fourier series would add up over the rows."""
    largest_C = float(problem.weights.max()) / problem.ridge
    share = max(_TREE_ERROR * math.sqrt(tol / _TOL) / max(largest_C, 1), float(np.finfo(X.dtype).eps))
    method = "dense" if is_stored and not problem.kernel.is_linear else "auto"
    return make_operator(X, X, problem.kernel, method=method, tol=share, products=_PRODUCTS, relative=True)
