"""The optimum for a kernel that has no low rank, by preconditioned conjugate gradients on the true product."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gramless.arrays import Array, positive_integer
from gramless.losses import Softmax, Squared
from gramless.machine import require_memory, serial_blas
from gramless.operators.blocks import KernelBlocks
from gramless.operators.choice import make_operator
from gramless.operators.stored import COSTLY_WORK, READING_WORK, StoredTriangle
from gramless.operators.tree import with_groups_merged
from gramless.solvers.base import NO_DESCENT, TINY, Fit, Problem, Run, Solver, memory_budget
from gramless.solvers.full import thinning
from gramless.solvers.full.iteration import DIRECTIONS, Solution, minimise
from gramless.solvers.full.start import values_from_cells
from gramless.solvers.full.two_level import Sizes, TwoLevel
from gramless.solvers.models import KernelExpansion
from gramless.solvers.newton.screening import standardised
from gramless.solvers.probe import probe

_MAX_ITER = 1000
_TINY_TOL, _SMALL_TOL, _TOL = 1e-12, 1e-5, 1e-3  # products of few rows are cheap
_SMALL = 8192  # rows
_MAX_MEMORY = 2e9  # bytes, by default
# float32 serves down to this tolerance, and to this penalty relative to the largest eigenvalue of the Hessian.
_SINGLE_TOL = 1e-5
_SINGLE_PENALTY = 1e-7
_NO_PENALTY = 1e-10  # of k(x, x). It stands in for none, since the dual divides by the penalty.
_TREE_ERROR = 0.01  # at most, in a decision value, for a coefficient of the size C
_PRODUCTS = 15  # about, for the choice of the operator
_STORED_SHARE = 0.8  # of the budget, at most, for the values of a costly kernel

_SQUARED_RANK_PER_OPERATION = 0.6  # of a product's row. To make U then takes about three products.
_STIFF, _STIFF_EFFORT = 1e-6, 3  # under such a relative penalty the steps are dozens, and a larger preconditioner pays
_FORMULA_WORK = 300  # operations, about, in a kernel value that the fused product does not compute
_MAX_RANK = 1500
_MAX_SOFTMAX_RANK = 500  # each cell of a softmax adds to a matrix of that size
_CELL = 256  # rows
_MIN_SIZE = 16  # to which the budget may press the rank and the cells


@dataclass
class Krylov(Solver):
    """The optimum over all rows, at one product K v a step and in linear memory.

    It stops when its bound on what is left to gain is `tol` of the objective (0.001, or 1e-5 up to
    8,192 rows), or after `max_iter` steps (1,000). It computes in float32 unless the penalty or
    `tol` is too small for that. Several classes share one softmax. The settings and the seed change
    the time, and the result only within `tol`.

    A classifier starts from cells that are fitted on their own. From 20,000 rows on, and unless
    `tol` is under its default, a weighted sample may stand for the rows that lie far on their own
    side of the boundary. The sample grows until a bootstrap shows that it moves no decision value
    by more than 2.5 % of their range.

    Parameters
    ----------
    rank : int, optional
        The centres of the preconditioner. By default they cost about three products.
    memory_mb : float, optional
        The budget, beside a few copies of the data and 600 bytes for each row and target. The
        default is half of the free memory, and at most 2,000.
    float32 : bool, optional
        Whether to start in float32. If that stalls, it starts again in float64.
    store : bool, optional
        Whether to keep the kernel matrix, if the budget allows. By default it is kept for rows of
        many features.
    """

    name = "krylov"
    takes_sparse_rows = True
    losses = ("logistic", "softmax", "squared")

    rank: int | None = None
    memory_mb: float | None = None
    float32: bool | None = None
    store: bool | None = None

    @serial_blas()
    def solve(self, problem: Problem, run: Run) -> Fit:
        n = len(problem.X)
        tol, max_iter = run.limits(_TINY_TOL if n <= TINY else _SMALL_TOL if n <= _SMALL else _TOL, _MAX_ITER)
        require_memory(40 * DIRECTIONS * problem.targets.size, f"The solver 'krylov' on {n:,} rows", "Use 'nystrom'.")
        problem, scale, shift = standardised(problem)
        if not problem.ridge:
            problem = replace(problem, ridge=_NO_PENALTY * float(problem.weights.mean() * problem.diagonal.mean() or 1))
        float32_serves = tol >= _SINGLE_TOL and _relative_penalty(problem) >= _SINGLE_PENALTY
        single = float32_serves if self.float32 is None else self.float32
        merged = replace(problem, X=with_groups_merged(problem.X, problem.kernel))
        guess = None  # least squares has one Newton equation, wherever that is set up
        if problem.loss.name != Squared.name:
            guess = values_from_cells(merged, run.rng) if run.start is None else run.start.decision(problem.X)
        found = self._minimise(merged, guess, run, tol, max_iter, single=single)
        if single and found.stop == NO_DESCENT:
            single, found = False, self._minimise(merged, guess, run, tol, max_iter, single=False)

        alpha = scale * found.alpha
        centres = problem.X if single else problem.X.astype(np.float64, copy=False)
        is_centre = alpha.any(axis=1)
        centres, coef = (
            (centres, alpha) if is_centre.all() or not alpha.any() else (centres[is_centre], alpha[is_centre])
        )
        model = KernelExpansion(problem.kernel, centres, coef, scale * found.intercept + shift)
        return Fit(model, alpha, [found.steps], [found.stop])

    def _minimise(
        self, problem: Problem, guess: Array | None, run: Run, tol: float, max_iter: int, *, single: bool
    ) -> Solution:
        memory = memory_budget(self.memory_mb, _MAX_MEMORY)
        is_rough = tol >= _TOL
        blocks = KernelBlocks(problem.X, problem.kernel, single=single, rough=is_rough)
        may_store = blocks.work > COSTLY_WORK if self.store is None else self.store
        stored = StoredTriangle(blocks.dtype)
        # The tree's error is a share of the largest coefficient. That of a Fourier series would add up over the rows.
        largest_C = max(float(problem.weights.max()) / problem.ridge, 1)
        product_tol = max(_TREE_ERROR * math.sqrt(tol / _TOL) / largest_C, float(np.spacing(blocks.dtype.type(1))))

        def minimiser(part: Problem, start: Solution | Array | None) -> Solution:
            nonlocal stored
            own = blocks if part is problem else KernelBlocks(part.X, part.kernel, single=single, rough=is_rough)
            matrix = stored.bytes_for(len(part.X))
            is_stored = may_store and matrix <= _STORED_SHARE * memory
            if part is problem or not is_stored:
                stored = StoredTriangle(blocks.dtype)
            if is_stored:
                product, work = stored.extend(own).product, float(READING_WORK)
            else:
                X = _in_precision(part.X, blocks.dtype)
                options: dict[str, Any] = {"products": _PRODUCTS, "relative": True, "rough": is_rough}
                operator = make_operator(X, X, part.kernel, method="auto", tol=product_tol, **options)
                product, work = operator.product, operator.share * (min(own.work, _FORMULA_WORK) + 3 * part.columns)
            if single and part.loss.name == Softmax.name and not is_rough:  # float32 blurs the ties between its classes
                own = KernelBlocks(part.X, part.kernel, single=False)
            sizes = self._sizes(part, own.dtype.itemsize, memory - is_stored * matrix, work)
            return minimise(part, product, TwoLevel(part, own, sizes, run.rng), run, tol, max_iter, start)

        thinned = None
        if guess is not None and problem.parts == 1 and is_rough and len(problem.X) >= thinning.MIN_ROWS:
            thinned = thinning.minimise_thinned(problem, guess, minimiser, product_tol)
        return thinned or minimiser(problem, guess)

    def _sizes(self, problem: Problem, itemsize: int, memory: float, work: float) -> Sizes:
        """Return the sizes of the preconditioner, for a product that takes `work` operations for each pair of rows."""
        n = len(problem.X)
        is_quadratic, is_softmax = problem.loss.name == Squared.name, problem.loss.name == Softmax.name
        factorisations = 1 if is_quadratic else problem.columns
        effort = _STIFF_EFFORT if _relative_penalty(problem) < _STIFF else 1
        affordable = int(math.sqrt(_SQUARED_RANK_PER_OPERATION * effort * work * n / 2))
        # Fewer centres than the kernel's effective rank would hold too little of it, and then the cells do the work.
        rank = max(affordable * (affordable > probe(problem).effective_rank), _MIN_SIZE)
        rank = min(rank, _MAX_RANK if factorisations == 1 else max(_MAX_SOFTMAX_RANK // factorisations, 1))
        rank = rank if self.rank is None else positive_integer(self.rank, "rank")
        # A classifier's cells are factorised in most steps, and that should cost no more than the product.
        cell = _CELL if is_quadratic else _CELL // 2 if is_softmax else min(max(affordable // 2, _CELL // 3), _CELL)
        neighbouring_cells = 0 if is_softmax else effort if affordable > _MAX_RANK else 1
        while True:
            sizes = Sizes(min(rank, n), cell, neighbouring_cells * cell)
            taken = itemsize * n * (sizes.rank + (factorisations + is_softmax) * (cell + sizes.neighbours))
            if taken <= memory or max(rank, cell) <= _MIN_SIZE:
                break
            rank, cell = (min(size, max(3 * size // 4, _MIN_SIZE)) for size in (rank, cell))
        coarse = 32 * (factorisations * sizes.rank) ** 2
        require_memory(taken + coarse, f"A preconditioner for {n:,} rows", "Lower rank, or use the solver 'nystrom'.")
        remainders = 2 * itemsize * n * (cell + 2 * sizes.neighbours)  # about, since cells are two thirds full
        return sizes._replace(keeps_remainders=not is_quadratic and taken + remainders <= memory)


def _relative_penalty(problem: Problem) -> float:
    """Return the ridge over a bound on the largest eigenvalue of the loss's Hessian."""
    largest_of_K = problem.weights.sum() * problem.diagonal.mean() * probe(problem).largest_row_mean
    return problem.ridge / (float(problem.loss.curvature * largest_of_K) or 1)


def _in_precision(X: Array, dtype: np.dtype) -> Array:
    """Cast the rows, after centring them if they lose digits. Only kernels of a distance compute in float32."""
    return (X - X.mean(axis=0)).astype(dtype) if dtype.itemsize < X.itemsize else X.astype(dtype, copy=False)
