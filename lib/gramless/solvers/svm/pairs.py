"""The SVMs of all pairs of classes, in memory that grows with the classes and not with the pairs.

Pair (i, j), with i < j, has the target -1 for class i and +1 for class j. A row meets each other class once, so its
coefficients fit in classes - 1 columns, as in LIBSVM: the one for class p is column p, or p - 1 past its own class.

With many classes most pairs are tiny, and Python would take far longer over each than its solution does. Those are
solved many at a time in compiled code.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from gramless.arrays import Array
from gramless.losses import pair_number
from gramless.machine import map_tasks, thread_count
from gramless.operators.blocks import KernelBlocks
from gramless.solvers.base import CONVERGED, Fit, Problem, Run, Support
from gramless.solvers.models import PairExpansion
from gramless.solvers.svm.dual import Dual, DualSolution, Goal, is_lost_in_rounding
from gramless.solvers.svm.small_pairs import SmallPairs, solve_small_pairs

_SMALL_PAIR = 256  # rows. A pair of this size takes about as long to solve as Python takes to set it up.
_BATCH_ROWS = 4096  # of the partners in one batch, which bounds its kernel values and the wait for Ctrl-C


class AllPairs:
    """`solve_pair` takes a pair that is too large for a batch, or that its batch did not finish."""

    def __init__(self, problem: Problem, classes: int, goal: Goal, solve_pair: Callable[[Dual], DualSolution]) -> None:
        self.problem = problem
        self.classes = classes
        self.goal = goal
        self.solve_pair = solve_pair
        codes = problem.targets[:, 0]
        self.sizes = np.bincount(codes, minlength=classes)
        self.members = np.split(np.argsort(codes, kind="stable"), np.cumsum(self.sizes)[:-1])
        self.bounds = problem.weights / problem.ridge
        self.coef = np.zeros((len(codes), classes - 1))
        self.intercept = np.zeros(problem.columns)
        self.solved = np.zeros(problem.columns, bool)
        self.gaps = np.zeros(problem.columns)
        self.iterations = [1]
        self.stops = [CONVERGED]

    def fit(self, run: Run, dtype: Callable[[], np.dtype]) -> Fit:
        """Solve all pairs. `dtype` then gives the type of the model's support vectors."""
        batched = np.sort(self.sizes)[:2].sum() <= _SMALL_PAIR
        if batched:
            _ = self._own_blocks  # before the threads need it
            map_tasks(lambda first: self._solve_small(first, run), range(self.classes - 1))
        unsolved = list(np.column_stack(np.triu_indices(self.classes, 1))[~self.solved])
        map_tasks(lambda pair: self._solve_large(*pair), unsolved, side_by_side(len(unsolved)))

        supports = [rows[self.coef[rows].any(axis=1)] for rows in self.members]
        support = np.concatenate(supports)
        counts = np.array([len(rows) for rows in supports])
        centres = self.problem.X[support].astype(np.float64 if batched else dtype(), copy=False)
        coef = self.coef[support]
        model = PairExpansion(self.problem.kernel, centres, counts, coef, self.intercept)
        notes = {"support_vectors": len(support), "duality_gap": float(self.gaps.max())}
        return Fit(
            model, self.coef, self.iterations, self.stops, notes, support=Support(support, counts, centres, coef)
        )

    def _solve_large(self, first: int, second: int) -> None:
        pair = int(pair_number(first, second, self.classes))
        rows = np.sort(np.concatenate([self.members[first], self.members[second]]))
        in_second = self.problem.targets[rows, 0] == second
        y = np.where(in_second, 1.0, -1.0)
        solution = self.solve_pair(Dual(pair, rows, y, self.bounds[rows], y * self.problem.fit_intercept))
        self.coef[rows, np.where(in_second, first, second - 1)] = y * solution.alpha
        self.intercept[pair] = solution.intercept
        self.gaps[pair] = solution.gap
        self.iterations.append(solution.iterations)
        self.stops.append(solution.stop)

    def _solve_small(self, first: int, run: Run) -> None:
        """Solve all small pairs of this class with a later one."""
        later = np.arange(first + 1, self.classes)
        partners = later[self.sizes[first] + self.sizes[later] <= _SMALL_PAIR]
        if not len(partners):
            return
        batches = np.cumsum(self.sizes[partners]) // _BATCH_ROWS
        objective = sum(self._solve_batch(first, partners[batches == batch]) for batch in np.unique(batches))
        pairs = np.asarray(pair_number(first, partners, self.classes))
        run.record(column=int(pairs[-1]), iteration=1, objective=objective, gap=float(self.gaps[pairs].max()))

    def _solve_batch(self, first: int, partners: Array) -> float:
        """Solve one class against some partners, and return the sum of the pairs' objectives."""
        own = self.members[first]
        others = np.concatenate([self.members[partner] for partner in partners])
        blocks, block_starts = self._own_blocks
        batch = SmallPairs(
            own_block=blocks[block_starts[first] : block_starts[first + 1]].reshape(len(own), len(own)),
            cross=self._blocks.columns(others).matrix(own),
            blocks=blocks,
            block_starts=block_starts[partners],
            sizes=self.sizes[partners],
            own_bounds=self.bounds[own],
            other_bounds=self.bounds[others],
        )
        found = solve_small_pairs(batch, self.goal, self.problem.fit_intercept)
        pairs = pair_number(first, partners, self.classes)
        self.coef[own[:, None], partners - 1] = found.own_coef.T
        self.coef[others, first] = found.other_coef
        self.intercept[pairs] = found.intercepts
        self.gaps[pairs] = found.gaps
        self.solved[pairs] = found.solved & (not is_lost_in_rounding(found.other_coef, self._blocks.diagonal[others]))
        return float(found.objectives.sum())

    @cached_property
    def _blocks(self) -> KernelBlocks:
        return KernelBlocks(self.problem.X, self.problem.kernel, single=False)

    @cached_property
    def _own_blocks(self) -> tuple[Array, Array]:
        """The kernel matrix of each small class, flattened one after another, and where each starts."""
        entries = np.where(self.sizes < _SMALL_PAIR, self.sizes**2, 0)
        starts = np.concatenate([[0], np.cumsum(entries)])
        blocks = np.empty(starts[-1])
        for code in np.flatnonzero(entries):
            rows = self.members[code]
            block = blocks[starts[code] : starts[code + 1]].reshape(len(rows), len(rows))
            self._blocks.columns(rows).matrix(rows, block)
            np.fill_diagonal(block, self._blocks.diagonal[rows])
        return blocks, starts


def side_by_side(problems: int) -> int:
    """Return the threads that take one problem each. With few problems, they serve each one's kernel values better."""
    return thread_count() if problems >= 2 * thread_count() else 1
