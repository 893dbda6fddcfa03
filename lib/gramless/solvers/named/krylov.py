"""The optimum for a kernel that has no low rank, by preconditioned conjugate gradients on the true product."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gramless.arrays import Array, positive_integer, positive_number
from gramless.losses import Softmax, Squared
from gramless.machine import available_memory, require_memory, serial_blas
from gramless.operators.base import KernelOperator
from gramless.operators.blocks import KernelBlocks
from gramless.operators.choice import make_operator
from gramless.operators.dense import kernel_matrix
from gramless.solvers.base import NO_DESCENT, TINY, Fit, Problem, Run, Solver
from gramless.solvers.full.forecast import Forecast
from gramless.solvers.full.iteration import DIRECTIONS, Solution, minimise
from gramless.solvers.full.stored import COSTLY_WORK, READING_WORK, StoredTriangle
from gramless.solvers.full.thinning import LEAST_ROWS, minimise_thinned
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
_SAMPLE_ROWS = 128  # for that eigenvalue
_NO_PENALTY = 1e-10  # of k(x, x). It stands in for none, since the dual divides by the penalty.
_TREE_ERROR = 0.01  # at most, in a decision value, for a coefficient of the size C
_PRODUCTS = 15  # about, for the choice of the operator
_STORED_SHARE = 0.8  # of the budget, at most, for the values of a costly kernel
_SAMPLE_STEPS = 30  # at most, since its solution is only a start

_SQUARED_RANK_FOR_AN_OPERATION = 0.6  # of a product's row. To make U then takes about three products.
_LEAST_RANK, _MOST_RANK = 16, 1500
_MOST_RANK_OF_ALL_CLASSES = 500  # each cell of a softmax adds to a matrix of that size
_USELESS = 0.6  # of k(x, x). If a few hundred centres miss more, the cells must do the work.
_CELL = 256  # rows
_MOVING_CELL = 96  # where the curvature moves, and the cells are factorised several times
_SOFTMAX_CELL = 128  # it has no neighbours
_LEAST_SIZE = 16  # to which the budget may press the rank and the cells


@dataclass
class Krylov(Solver):
    """The optimum over all rows, at one product K v in each step and in memory that is linear in the rows.

    It stops when its bound on what is left to gain is `tol` of the objective (0.001, or 1e-5 up to 8,192 rows), or
    after `max_iter` steps (1,000). It computes in float32 unless the penalty or `tol` is too small for that. Several
    classes share one softmax. The settings and the seed change the time, and the result only within `tol`.

    From 20,000 rows on, and unless `tol` is under its default, a classifier may let a weighted sample stand for the
    rows that lie far on their own side of the boundary. That moves a decision value by about 2 % of their range,
    and more for a small class that is nearly separable.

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

    rank: int | None = None
    memory_mb: float | None = None

    @serial_blas()
    def solve(self, problem: Problem, run: Run) -> Fit:
        n = len(problem.X)
        tol, max_iter = run.limits(_TINY_TOL if n <= TINY else _SMALL_TOL if n <= _SMALL else _TOL, _MAX_ITER)
        require_memory(40 * DIRECTIONS * problem.targets.size, f"The solver 'krylov' on {n:,} rows", "Use 'nystrom'.")
        problem, scale, shift = standardised(problem)
        if not problem.ridge:
            problem = replace(problem, ridge=_NO_PENALTY * float(problem.weights.mean() * problem.diagonal.mean() or 1))
        single = self._float32_serves(problem, tol)
        found = self._minimise(problem, run, tol, max_iter, single=single)
        if single and found.stop == NO_DESCENT:
            single, found = False, self._minimise(problem, run, tol, max_iter, single=False)

        alpha = scale * found.alpha
        centres = problem.X if single else problem.X.astype(np.float64, copy=False)
        is_centre = alpha.any(axis=1)
        centres, coef = (
            (centres, alpha) if is_centre.all() or not alpha.any() else (centres[is_centre], alpha[is_centre])
        )
        model = KernelExpansion(problem.kernel, centres, coef, scale * found.intercept + shift)
        return Fit(model, alpha, [found.steps], [found.stop])

    def _float32_serves(self, problem: Problem, tol: float) -> bool:
        return tol >= _SINGLE_TOL and problem.ridge >= _SINGLE_PENALTY * _largest_eigenvalue(problem)

    def _is_worth_storing(self, blocks: KernelBlocks) -> bool:
        return blocks.work > COSTLY_WORK

    def _minimise(self, problem: Problem, run: Run, tol: float, max_iter: int, *, single: bool) -> Solution:
        if self.memory_mb is None:
            memory = min(available_memory() / 2, _MOST_MEMORY)
        else:
            memory = 1e6 * positive_number(self.memory_mb, "memory_mb")
        is_rough = tol >= _TOL
        blocks = KernelBlocks(problem.X, problem.kernel, single=single, rough=is_rough)
        stored = StoredTriangle(blocks.dtype)

        def minimiser(part: Problem, start: Solution | None, sample_tol: float | None) -> Solution:
            nonlocal stored
            own = blocks if part is problem else KernelBlocks(part.X, part.kernel, single=single, rough=is_rough)
            matrix = stored.bytes_for(len(part.X))
            is_stored = self._is_worth_storing(blocks) and matrix <= _STORED_SHARE * memory
            if part is problem or not is_stored:
                stored = StoredTriangle(blocks.dtype)
            product = stored.extend(own).product if is_stored else _operator(part, blocks.dtype, tol).product
            if single and part.loss.name == Softmax.name and not is_rough:  # float32 blurs the ties between its classes
                own = KernelBlocks(part.X, part.kernel, single=False)
            sizes = self._sizes(part, own.dtype.itemsize, memory - is_stored * matrix, is_stored=is_stored)
            preconditioner = TwoLevel(part, own, sizes, run.rng)
            if sample_tol:
                return minimise(part, product, preconditioner, Run(run.rng), sample_tol, _SAMPLE_STEPS, start)
            return minimise(part, product, preconditioner, run, tol, max_iter, start)

        may_thin = is_rough and len(problem.X) >= LEAST_ROWS and problem.loss.name != Squared.name
        thinned = minimise_thinned(problem, blocks, minimiser) if may_thin else None
        return thinned or minimiser(problem, None, None)

    def _sizes(self, problem: Problem, itemsize: int, memory: float, *, is_stored: bool) -> Sizes:
        """Those of the preconditioner."""
        n, is_quadratic = len(problem.X), problem.loss.name == Squared.name
        factorisations = 1 if is_quadratic else problem.columns
        rank = (
            _default_rank(problem, factorisations, is_stored)
            if self.rank is None
            else positive_integer(self.rank, "rank")
        )
        is_softmax = problem.loss.name == Softmax.name
        cell = _CELL if is_quadratic else _SOFTMAX_CELL if is_softmax else _MOVING_CELL
        while True:
            sizes = Sizes(min(rank, n), cell, neighbours=0 if is_softmax else cell)
            taken = itemsize * n * (sizes.rank + (factorisations + is_softmax) * (cell + sizes.neighbours))
            if taken <= memory or max(rank, cell) <= _LEAST_SIZE:
                break
            rank, cell = (min(size, max(3 * size // 4, _LEAST_SIZE)) for size in (rank, cell))
        coarse = 32 * (factorisations * sizes.rank) ** 2
        require_memory(taken + coarse, f"A preconditioner for {n:,} rows", "Lower rank, or use the solver 'nystrom'.")
        remainders = 2 * itemsize * n * (cell + 2 * sizes.neighbours)  # about, since cells are two thirds full
        return sizes._replace(keeps_remainders=not is_quadratic and taken + remainders <= memory)


def _largest_eigenvalue(problem: Problem) -> float:
    """Of the loss's Hessian, about: the largest sum of a row of K, by a sample, at the most curvature."""
    sample = problem.X[:: math.ceil(len(problem.X) / _SAMPLE_ROWS)]
    row_mean = np.abs(kernel_matrix(sample, sample, problem.kernel)).mean(axis=1).max()
    return float(problem.weights.sum() * row_mean) * problem.loss.curvature


def _default_rank(problem: Problem, factorisations: int, is_stored: bool) -> int:
    forecast = Forecast.of(problem)
    row_cost = READING_WORK * len(problem.X) / 2 if is_stored else forecast.product_cost / len(problem.X)
    rank = math.sqrt(_SQUARED_RANK_FOR_AN_OPERATION * row_cost)
    if forecast.unexplained[1] > _USELESS:
        rank = 0
    most = _MOST_RANK if factorisations == 1 else _MOST_RANK_OF_ALL_CLASSES / factorisations
    return max(1, int(min(max(rank, _LEAST_RANK), most)))


def _in_precision(problem: Problem, dtype: np.dtype) -> Array:
    """Only kernels of a distance compute in float32, so the rows may be centred before they lose digits."""
    X = problem.X
    return (X - X.mean(axis=0)).astype(dtype) if dtype.itemsize < X.itemsize else X.astype(dtype, copy=False)


def _operator(problem: Problem, dtype: np.dtype, tol: float) -> KernelOperator:
    """The tree's error is a share of the largest coefficient. That of a Fourier series would add up over the rows."""
    X = _in_precision(problem, dtype)
    largest_C = float(problem.weights.max()) / problem.ridge
    share = max(_TREE_ERROR * math.sqrt(tol / _TOL) / max(largest_C, 1), float(np.finfo(dtype).eps))
    return make_operator(
        X, X, problem.kernel, method="auto", tol=share, products=_PRODUCTS, relative=True, rough=tol >= _TOL
    )
