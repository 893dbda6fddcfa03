"""The SVM's dual by working sets, with two ways to leave most rows alone most of the time.

A solution on a sample of the rows tells which of the others lie far from the margin. And rows that are far from
moving are set aside, level within level, and have their gradient brought up to date on the way back: LIBSVM's
shrinking, applied recursively.

Where the kernel is narrow and a sample has many free support vectors, the sample says little. Then cells of near rows
are solved each on its own, and that is the start (Hsieh, Si and Dhillon, 2014).
"""

import math

import numpy as np

from gramless.arrays import Array
from gramless.operators.blocks import Columns, KeptColumns, KernelBlocks
from gramless.operators.stored import COSTLY_WORK
from gramless.solvers.base import CONVERGED, LOST_IN_ROUNDING, NO_DESCENT, OUT_OF_ITERATIONS, Problem, Run
from gramless.solvers.partition import coordinates, partition
from gramless.solvers.probe import probe
from gramless.solvers.svm.dual import Dual, DualSolution, is_lost_in_rounding
from gramless.solvers.svm.smo_steps import optimise_block
from gramless.solvers.svm.working_set import Optimality, Rows, choose_working_set, optimality

_THINNING = 4  # a sample has this many times fewer rows, each with that many times the bound
_MIN_MINORITY = 10  # rows of the smaller class, for a sample to say anything of the margin
_SAMPLE_GOAL = 0.5  # the violation at which the work on a sample stops
_BAND = 0.4  # rows that a sample puts this near the margin may lie on either side of it
_BAND_GOAL = 0.3  # the violation at which the work on those alone stops
_SUPPORT_GROWTH = 1.5  # times the thinning: room for the support vectors of all rows, from those of a sample
_CELL = 6000  # rows, at most
_CELL_GOAL = 0.1  # the violation at which the work on a cell stops
_MAX_OVERLAP = 0.1  # the mean kernel value between rows. With more, a cell's solution hangs on the other cells.

_FIRST_VIOLATION = 2  # that of alpha = 0. A larger one says nothing more of how far there is to go.
_NEAR = 0.12  # of the violation: a row whose gradient is this near the intercept stays in the next level
_WORTH_A_LEVEL = 0.6  # the most rows that may stay
_MIN_LEVEL = 2  # working sets
_LEVEL_FALL = 0.05  # by which the violation falls within a level
_SET_FALL = 0.03  # and within a working set
_STEPS_PER_ROW = 8  # at most, in a working set
_FULL_SET_STEPS_PER_ROW = 100  # where that set is the whole level

# Each return from a level costs a pass over the other rows. With a costly kernel, values are therefore kept,
# levels go much further, and which rows stay does not narrow with the violation.
_COSTLY_TIGHTENING = 0.01
_COSTLY_VIOLATION = 0.5


class Decomposition:
    """The state of the working-set method on one dual problem."""

    def __init__(
        self, problem: Problem, dual: Dual, blocks: KernelBlocks, size: int, max_iter: int, memory: float, run: Run
    ) -> None:
        """Set up for working sets of `size` rows, with `memory` bytes for kernel values."""
        self.problem = problem
        self.dual = dual
        self.blocks = blocks
        self.size = size
        self.max_iter = max_iter
        self.memory = memory
        self.run = run
        self.is_costly = blocks.work > COSTLY_WORK
        self.tightening = _COSTLY_TIGHTENING if self.is_costly else 1.0
        self.paired = bool(dual.border.any())  # with an intercept the sum of a is fixed, so rows move in pairs
        self.iteration = 0
        self.stop = CONVERGED

    def solve(self, tol: float) -> DualSolution:
        """Optimise until no pair of rows violates the KKT conditions by more than `tol`."""
        dual = self.dual
        n = len(dual.y)
        order = np.random.default_rng(0).permutation(n)  # any first rows are then a sample
        y = dual.y[order]
        aim = (dual.y * dual.wanted)[order]
        rows = self._solved(dual.rows[order], y, aim, dual.bound[order], tol)

        alpha = np.empty(n)
        alpha[order] = y * rows.a
        margins = np.empty(n)
        margins[order] = y * (aim - rows.g)
        intercept = optimality(rows, self.paired).intercept
        gap = dual.measure(self.run, self.iteration, alpha, margins, intercept)
        return DualSolution(alpha, intercept, self.iteration, self.stop, gap, spread=float(np.ptp(aim - rows.g)))

    def _solved(self, index: Array, y: Array, aim: Array, bound: Array, goal: float) -> Rows:
        rows = Rows.at_zero(index, y, aim, bound)
        few = len(y) // _THINNING
        minority = (few - abs(y[:few].sum())) / 2
        if few > self.size and minority > _MIN_MINORITY:
            sample = self._solved(index[:few], y[:few], aim[:few], _THINNING * bound[:few], _SAMPLE_GOAL)
            is_detailed = np.count_nonzero((sample.a > sample.low) & (sample.a < sample.high)) > self.size
            affords_cells = not self.is_costly and len(y) > 2 * _CELL
            is_narrow = is_detailed and affords_cells and probe(self.problem).mean_value < _MAX_OVERLAP
            if is_narrow and (places := coordinates(self.problem.X[index], self.problem.kernel)) is not None:
                self._start_from_cells(rows, places)
            else:
                self._start_from(sample, rows, y, goal)
        self._reduce(rows, goal)
        return rows

    def _start_from_cells(self, rows: Rows, places: Array) -> None:
        """Solve each cell on its own, as a start.

        With an intercept each cell's a sums to 0, and so does that of all.
        """
        for cell in partition(places, _CELL, np.random.default_rng(0)):
            part = rows.part(cell)
            self._reduce(part, _CELL_GOAL)
            rows.a[cell] = part.a
        rows.g -= self._values_at(rows.index, rows)

    def _start_from(self, sample: Rows, rows: Rows, y: Array, goal: float) -> None:
        """Solve for the rows that the sample's solution puts near the margin, with the others held at a bound."""
        support = np.flatnonzero(sample.a)
        f = self._combine(rows.index, sample.index[support], sample.a[support])
        guess = rows.g - f - optimality(sample, self.paired).intercept  # of g
        shortfall = y * guess  # by how much each row would miss its margin
        near = shortfall > -_BAND

        at_the_bound = np.count_nonzero((sample.a == sample.low + sample.high)[support])
        room = int(_SUPPORT_GROWTH * _THINNING * len(support))
        if 2 * at_the_bound > len(support):  # the classes overlap, and rows well inside the margin will be there too
            rows.a = self._at_bounds(rows, guess)
            near &= shortfall < _BAND
        elif room < len(y):
            near &= shortfall >= np.partition(shortfall, -room)[-room]

        inside = np.flatnonzero(near)
        if len(inside):
            part = rows.part(inside)
            part.g -= self._values_at(part.index, rows)
            self._reduce(part, max(goal, _BAND_GOAL * self.tightening))
            rows.put(inside, part)
        outside = np.flatnonzero(~near)
        rows.g[outside] -= self._values_at(rows.index[outside], rows)

    def _at_bounds(self, rows: Rows, guess: Array) -> Array:
        """Return `high` where the guess of g is large and `low` elsewhere, parted so that a sums to 0 if it must."""
        if not self.paired:
            return np.where(guess > 0, rows.high, rows.low)
        order = np.argsort(-guess)
        rises = np.cumsum((rows.high - rows.low)[order])
        raised = order[: np.searchsorted(rises, -rows.low.sum()) + 1]
        a = rows.low.copy()
        a[raised] = rows.high[raised]
        last = raised[-1]
        surplus = max(a.sum(), 0)
        a[last] = max(a[last] - surplus, rows.low[last])
        return a

    def _reduce(self, rows: Rows, goal: float) -> None:
        """Work on these rows until their largest violation is at most `goal`."""
        count = len(rows.a)
        keeps_values = self.is_costly and self.blocks.dtype.itemsize * count**2 <= self.memory
        columns: Columns | KeptColumns | None = None
        recent = np.empty(0, int)
        while self.stop == CONVERGED and (state := optimality(rows, self.paired)).violation > goal:
            violation = min(state.violation, _FIRST_VIOLATION)
            near = state.within(_NEAR * (_COSTLY_VIOLATION if self.is_costly else violation))
            would_shrink = count > _MIN_LEVEL * self.size and np.count_nonzero(near) < _WORTH_A_LEVEL * count
            would_lose_kept_values = keeps_values and columns is not None
            if would_shrink and not would_lose_kept_values:
                near[[state.rising.argmax(), state.falling.argmax()]] = True  # the worst pair, so that the level moves
                self._reduce_a_level(rows, near, max(goal, _LEVEL_FALL * self.tightening * violation))
                recent = recent[:0]
                continue
            if columns is None:
                columns = KeptColumns(self.blocks, rows.index) if keeps_values else self.blocks.columns(rows.index)
            chosen = choose_working_set(state, self.size, recent)
            recent = self._step(rows, columns, chosen, state, goal)

    def _reduce_a_level(self, rows: Rows, near: Array, goal: float) -> None:
        inside = np.flatnonzero(near)
        part = rows.part(inside)
        self._reduce(part, goal)
        change = part.a - rows.a[inside]
        rows.put(inside, part)
        moved = np.flatnonzero(change)
        outside = np.flatnonzero(~near)
        rows.g[outside] -= self._combine(rows.index[outside], part.index[moved], change[moved])

    def _step(self, rows: Rows, columns: Columns | KeptColumns, chosen: Array, state: Optimality, goal: float) -> Array:
        """Optimise one working set, and return those of its rows that the next one should keep."""
        if self.iteration == self.max_iter:
            self.stop = OUT_OF_ITERATIONS
            return chosen
        self.iteration += 1
        part = rows.part(chosen)
        if isinstance(columns, KeptColumns) and math.isinf(self.blocks.work):  # to gather values beats a formula
            K = columns.block(part.index, chosen)
        else:
            K = self.blocks.columns(part.index).matrix(part.index)
        np.fill_diagonal(K, self.blocks.diagonal[part.index])
        if len(chosen) == len(rows.a):
            enough = goal / 2
            steps = _FULL_SET_STEPS_PER_ROW * self.size
        else:
            enough = max(goal / 2, _SET_FALL * min(state.violation, _FIRST_VIOLATION))
            steps = _STEPS_PER_ROW * self.size
        optimise_block(K, part.a, part.g - state.intercept, part.low, part.high, enough, steps, self.paired)

        change = part.a - rows.a[chosen]
        moved = np.flatnonzero(change)
        if not len(moved):
            self.stop = NO_DESCENT
        elif is_lost_in_rounding(part.a, self.blocks.diagonal[part.index]):
            self.stop = LOST_IN_ROUNDING
        rows.a[chosen] = part.a
        rows.g -= columns.combine(part.index[moved], change[moved, None])[:, 0]
        if self.run.observer:
            self.run.observer({"column": self.dual.column, "iteration": self.iteration, "violation": state.violation})
        is_free = (part.a > part.low) & (part.a < part.high)
        return chosen[is_free][: self.size // 2]

    def _values_at(self, targets: Array, rows: Rows) -> Array | float:
        """Return K a at these rows of the data."""
        support = np.flatnonzero(rows.a)
        return self._combine(targets, rows.index[support], rows.a[support])

    def _combine(self, targets: Array, sources: Array, weights: Array) -> Array | float:
        """Return K[targets, sources] weights."""
        if not len(targets) or not len(sources):
            return 0.0
        return self.blocks.columns(targets).combine(sources, weights[:, None])[:, 0]
