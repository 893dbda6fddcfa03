"""The SVM's dual by working sets, with two ways to leave most rows alone most of the time.

A solution on a sample of the rows tells which of the others lie far from the margin. And rows that are far from
moving are set aside, level within level, and have their gradient brought up to date on the way back.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gramless.arrays import Array
from gramless.operators.blocks import Columns, KeptColumns, KernelBlocks
from gramless.solvers.base import CONVERGED, LOST_IN_ROUNDING, NO_DESCENT, OUT_OF_ITERATIONS, Run
from gramless.solvers.svm import Dual, DualSolution, is_lost_in_rounding
from gramless.solvers.working_set import largest, optimise_block, survey

_THINNING = 4  # a sample has this many times fewer rows, each with that many times the bound
_SAMPLE_GOAL, _BAND_GOAL = 0.5, 0.3  # the violations at which the two rough stages stop
_BAND = 0.4  # rows that a sample puts this near the margin may lie on either side of it
_NEAR, _WORTH_A_LEVEL = 0.12, 0.6  # of the violation, for a row to stay; and of the rows, for those to form a level
_LEVEL_FALL, _SET_FALL = 0.05, 0.03  # by which the violation falls within a level, and within a working set
_STEPS_FOR_A_ROW = 8  # at most, in a working set
_COSTLY_WORK = 100  # operations in a kernel value, past which it is cheaper to keep than to compute again


@dataclass
class _Rows:
    """Some rows' share of the problem: a = y alpha between `low` and `high`, and g = y - K a."""

    index: Array  # in the data
    a: Array
    g: Array
    low: Array
    high: Array

    def part(self, chosen: Array) -> "_Rows":
        return _Rows(self.index[chosen], self.a[chosen], self.g[chosen], self.low[chosen], self.high[chosen])


class _State(NamedTuple):
    rising: Array  # g where a may rise
    falling: Array  # -g where it may fall
    intercept: float  # at the optimum it is at least the first g, and at most the second
    gap: float  # the largest violation of that


class Decomposition:
    def __init__(self, dual: Dual, blocks: KernelBlocks, size: int, max_iter: int, memory: float, run: Run) -> None:
        self.dual, self.blocks, self.size, self.max_iter, self.run = dual, blocks, size, max_iter, run
        self.memory = memory  # bytes, for kernel values
        # Each return from a level costs a pass over the other rows, so with a costly kernel levels go all the way.
        self.costly = blocks.work > _COSTLY_WORK
        self.loose = 0.01 if self.costly else 1.0
        self.paired, self.iteration, self.stop = bool(dual.border.any()), 0, CONVERGED

    def solve(self, tol: float) -> DualSolution:
        dual = self.dual
        order = np.random.default_rng(0).permutation(len(dual.y))  # any first rows are then a sample
        y, bound = dual.y[order], dual.bound[order]
        rows = self._solved(dual.rows[order], y, bound, tol)
        alpha, margins, intercept = np.empty(len(y)), np.empty(len(y)), self._state(rows).intercept
        alpha[order], margins[order] = y * rows.a, 1 - y * rows.g
        gap = dual.measure(self.run, self.iteration, alpha, margins, intercept)
        return DualSolution(alpha, intercept, self.iteration, self.stop, gap, float(np.ptp(y - rows.g)))

    def _solved(self, index: Array, y: Array, bound: Array, goal: float) -> _Rows:
        rows = _Rows(index, np.zeros(len(y)), y.copy(), np.minimum(y * bound, 0), np.maximum(y * bound, 0))
        few = len(y) // _THINNING
        if few > self.size and abs(y[:few].sum()) < few - 20:
            self._start(rows, y, self._solved(index[:few], y[:few], _THINNING * bound[:few], _SAMPLE_GOAL), goal)
        self._reduce(rows, goal)
        return rows

    def _start(self, rows: _Rows, y: Array, sample: _Rows, goal: float) -> None:
        """Solve for the rows that the sample's solution puts near the margin, with the others held at a bound."""
        support = np.flatnonzero(sample.a)
        guess = y - self._combine(rows.index, sample.index[support], sample.a[support]) - self._state(sample).intercept
        near = y * guess > -_BAND
        if 2 * np.count_nonzero((sample.a == sample.low + sample.high)[support]) > len(
            support
        ):  # most are at the bound
            rows.a = self._at_bounds(rows, guess)
            near &= y * guess < _BAND
        elif (enough := 3 * _THINNING * len(support) // 2) < len(y):  # support vectors grow more slowly than rows
            near &= y * guess >= np.partition(y * guess, -enough)[-enough]
        inside, outside, held = np.flatnonzero(near), np.flatnonzero(~near), np.flatnonzero(rows.a)
        if len(inside):
            part = rows.part(inside)
            part.g -= self._combine(part.index, rows.index[held], rows.a[held])
            self._reduce(part, max(goal, _BAND_GOAL * self.loose))
            rows.a[inside], rows.g[inside] = part.a, part.g
        held = np.flatnonzero(rows.a)
        rows.g[outside] -= self._combine(rows.index[outside], rows.index[held], rows.a[held])

    def _at_bounds(self, rows: _Rows, guess: Array) -> Array:
        """`high` where the guess of g is large and `low` elsewhere, parted where the sum of a is 0 if it must be."""
        if not self.paired:
            return np.where(guess > 0, rows.high, rows.low)
        order, a = np.argsort(-guess), rows.low.copy()
        raised = order[: np.searchsorted(np.cumsum((rows.high - rows.low)[order]), -rows.low.sum()) + 1]
        a[raised] = rows.high[raised]
        a[raised[-1]] = max(a[raised[-1]] - max(a.sum(), 0), rows.low[raised[-1]])
        return a

    def _reduce(self, rows: _Rows, goal: float) -> None:
        """Work on these rows until their largest violation is at most `goal`."""
        columns, recent = None, np.empty(0, int)
        kept = self.costly and self.blocks.dtype.itemsize * len(rows.a) ** 2 <= self.memory
        while self.stop == CONVERGED and (state := self._state(rows)).gap > goal:
            reach = _NEAR * (0.5 if self.costly else min(state.gap, 2))
            near = (state.rising > state.intercept - reach) | (state.falling > -state.intercept - reach)
            if (
                len(near) > 2 * self.size
                and np.count_nonzero(near) < _WORTH_A_LEVEL * len(near)
                and not (kept and columns)
            ):
                near[[state.rising.argmax(), state.falling.argmax()]] = True
                self._descend(rows, near, max(goal, _LEVEL_FALL * self.loose * min(state.gap, 2)))
                recent = recent[:0]
            else:
                columns = columns or (KeptColumns(self.blocks, rows.index) if kept else self.blocks.columns(rows.index))
                recent = self._step(rows, columns, self._choose(state, recent), state, goal)

    def _descend(self, rows: _Rows, near: Array, goal: float) -> None:
        inside, outside = np.flatnonzero(near), np.flatnonzero(~near)
        part = rows.part(inside)
        self._reduce(part, goal)
        change = part.a - rows.a[inside]
        moved = np.flatnonzero(change)
        rows.a[inside], rows.g[inside] = part.a, part.g
        rows.g[outside] -= self._combine(rows.index[outside], part.index[moved], change[moved])

    def _combine(self, targets: Array, sources: Array, weights: Array) -> Array | float:
        return (
            self.blocks.columns(targets).combine(sources, weights[:, None])[:, 0]
            if len(targets) and len(sources)
            else 0.0
        )

    def _choose(self, state: _State, recent: Array) -> Array:
        """The worst violators on either side, then the rows kept from the last set."""
        if len(state.rising) <= self.size:
            return np.arange(len(state.rising))
        state.rising[recent] = state.falling[recent] = -math.inf
        first = largest(state.rising, (self.size - len(recent)) // 2)
        state.falling[first] = -math.inf
        return np.concatenate([first, largest(state.falling, self.size - len(recent) - len(first)), recent])

    def _step(self, rows: _Rows, columns: Columns | KeptColumns, chosen: Array, state: _State, goal: float) -> Array:
        """Optimise one working set, and return those of its rows that the next one should keep."""
        if self.iteration == self.max_iter:
            self.stop = OUT_OF_ITERATIONS
            return chosen
        part, self.iteration, whole = rows.part(chosen), self.iteration + 1, len(chosen) == len(rows.a)
        K = self.blocks.columns(part.index).matrix(part.index)
        np.fill_diagonal(K, self.blocks.diagonal)
        enough = max(goal / 2, 0 if whole else _SET_FALL * min(state.gap, 2))
        steps = (100 if whole else _STEPS_FOR_A_ROW) * self.size
        optimise_block(K, part.a, part.g - state.intercept, part.low, part.high, enough, steps, self.paired)
        change = part.a - rows.a[chosen]
        moved = np.flatnonzero(change)
        if not len(moved):
            self.stop = NO_DESCENT
        elif is_lost_in_rounding(part.a, self.blocks.diagonal):
            self.stop = LOST_IN_ROUNDING
        rows.a[chosen] = part.a
        rows.g -= columns.combine(part.index[moved], change[moved, None])[:, 0]
        if self.run.observer:
            self.run.observer({"column": self.dual.column, "iteration": self.iteration, "violation": state.gap})
        return chosen[(part.a > part.low) & (part.a < part.high)][: self.size // 2]

    def _state(self, rows: _Rows) -> _State:
        rising, falling = np.empty((2, len(rows.a)))
        total, free = survey(rows.a, rows.g, rows.low, rows.high, rising, falling)
        top, bottom = float(rising.max()), -float(falling.max())
        if not self.paired:
            return _State(rising, falling, 0.0, 2 * max(top, -bottom))
        ends = [end for end in (top, bottom) if math.isfinite(end)]
        return _State(rising, falling, total / free if free else sum(ends) / len(ends), top - bottom)
