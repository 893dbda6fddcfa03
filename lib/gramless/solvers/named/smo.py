"""The SVM by decomposition: LIBSVM's method, in working sets large enough to keep vector units busy."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gramless.arrays import positive_integer
from gramless.losses import Insensitive, PairwiseHinge
from gramless.machine import available_memory, map_tasks
from gramless.operators.blocks import KernelBlocks
from gramless.solvers.base import CONVERGED, TINY, Fit, Problem, Run, Solver
from gramless.solvers.models import KernelExpansion
from gramless.solvers.svm.decomposition import Decomposition
from gramless.solvers.svm.dual import Dual, DualSolution, Goal, Units, dual_fit, gather, support_of
from gramless.solvers.svm.pairs import AllPairs, side_by_side
from gramless.solvers.svm.smo_steps import MAX_ROWS

_MAX_CACHE_BYTES = 2e9  # bytes of kernel values, where they are costly
_TOL = 1e-3  # LIBSVM's
_MIN_TARGET_SHARE = 1e-6  # the default asks no more of a regression, however large its targets
_TINY_TOL = 1e-10  # for a tiny problem; also the least to which a small range lowers the default
_MIN_TOL = 1e-12
_RANGE_SHARE = 0.002  # the default violation, where the decision values span less than 0.5
_REFINING_MARGIN = 4  # the range may shrink as the solution improves
# float32 has 7 digits. These are the most that a term of the sum may be, in units of the tolerance.
_SINGLE_RANGE = 1e6
_ROUGH_RANGE = 1e5  # for kernel values that give up another digit for speed


@dataclass
class SMO(Solver):
    """The SVM with the true kernel, in O(n d) memory, or up to 2 GB more with many features.

    It stops when no pair of rows violates optimality by more than `tol` (0.001, as in LIBSVM), or
    after `max_iter` working sets (100,000). It computes in float32 unless C or `tol` calls for
    more. By default it goes further where the decision values barely vary, as they do for a small C
    or a very wide kernel. For a regression `tol` is in the units of y, and the default is kept
    between 1e-6 and 0.001 of its deviation.

    Parameters
    ----------
    working_set : int
        The rows that are optimised together, at most 2,048.
    """

    name = "smo"
    takes_sparse_rows = True
    losses = ("hinge", PairwiseHinge.name, Insensitive.name)
    needs_penalty = True

    working_set: int = 1024

    def solve(self, problem: Problem, run: Run) -> Fit:
        if not 8 <= positive_integer(self.working_set, "working_set") <= MAX_ROWS:
            raise ValueError(f"working_set must be from 8 to {MAX_ROWS:,}, not {self.working_set}.")
        descent = _Descent(problem, self.working_set, run)
        if isinstance(problem.loss, PairwiseHinge):
            fit = AllPairs(problem, problem.loss.classes, descent.goal, descent.solve).fit(run, descent.model_dtype)
        else:
            fit = _column_by_column(problem, descent)
        run.history.sort(key=lambda entry: entry["column"])
        return fit


class _Descent:
    """What the binary problems of one fit share."""

    def __init__(self, problem: Problem, working_set: int, run: Run) -> None:
        self.problem = problem
        self.working_set = working_set
        self.run = run
        unit = Units.of(problem).size
        usual = _TINY_TOL if len(problem.X) <= TINY else min(max(_TOL / unit, _MIN_TARGET_SHARE), _TOL)
        tol, self.max_iter = run.limits(tol=usual * unit, max_iter=100_000)
        tol = max(tol / unit, _MIN_TOL)
        self.goal = Goal(tol, _RANGE_SHARE, least=_TINY_TOL if run.tol is None else tol)
        largest = float(problem.weights.max() * problem.diagonal.max()) / problem.ridge / unit  # term a_i k(x_i, x)
        self.single = max(largest, 10) <= _SINGLE_RANGE * tol
        self.rough = largest <= _ROUGH_RANGE * tol
        self.memory = min(available_memory() / 4, run.cache_bytes or _MAX_CACHE_BYTES) / side_by_side(problem.columns)
        self.refined = False  # whether any problem was solved again, to a tighter goal

    def model_dtype(self) -> np.dtype:
        """Return the model's dtype. A sum that needed float64 in training needs it in prediction."""
        return self.problem.X.dtype if self.single and not self.refined else np.dtype(np.float64)

    def solve(self, dual: Dual) -> DualSolution:
        tol = self.goal.tol
        solution = self._decompose(dual, self._blocks, tol)
        while solution.stop == CONVERGED and self.goal.given(solution.spread) < tol:
            tol = self.goal.given(solution.spread / _REFINING_MARGIN)
            solution = self._decompose(dual, self._exact_blocks, tol)
            self.refined = True
        return solution

    def _decompose(self, dual: Dual, blocks: KernelBlocks, tol: float) -> DualSolution:
        work = Decomposition(self.problem, dual, blocks, self.working_set, self.max_iter, self.memory, self.run)
        return work.solve(tol)

    @cached_property
    def _blocks(self) -> KernelBlocks:
        return KernelBlocks(self.problem.X, self.problem.kernel, single=self.single, rough=self.rough)

    @cached_property
    def _exact_blocks(self) -> KernelBlocks:
        return KernelBlocks(self.problem.X, self.problem.kernel, single=False)


def _column_by_column(problem: Problem, descent: _Descent) -> Fit:
    duals = [Dual.of(problem, column) for column in range(problem.columns)]
    solutions = map_tasks(descent.solve, duals, side_by_side(len(duals)))
    coef, intercept = gather(problem, duals, solutions)
    support = support_of(problem, duals, solutions)
    support = replace(support, vectors=support.vectors.astype(descent.model_dtype(), copy=False))
    if not len(support.rows):
        model = KernelExpansion.constant(problem.kernel, problem.X, intercept)
    else:  # with one column, the two share their arrays
        own = support.coef if problem.columns == 1 else coef[support.rows]
        model = KernelExpansion(problem.kernel, support.vectors, own, intercept)
    return dual_fit(model, coef, solutions, support, support_vectors=len(support.rows))
