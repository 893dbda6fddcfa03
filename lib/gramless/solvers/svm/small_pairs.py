"""Many tiny SVMs that share their first class, solved one after another in compiled code.

The variables are those of `smo_steps`: a = y alpha between `low` and `high`, and g = y - K a.
"""

from typing import NamedTuple

import numpy as np

from gramless.arrays import Array
from gramless.operators.compiled.simd import compiled, inlined
from gramless.solvers.svm.dual import Goal
from gramless.solvers.svm.smo_steps import BARRED, move_pairs, move_singles

_ROUNDS = 6  # each starts from an exact gradient. A pair that needs more is left to the general solver.
_STEPS_PER_ROW = 200  # in a round


class SmallPairs(NamedTuple):
    """One class against each of some partners. The partners' rows follow each other."""

    own_block: Array  # K among the class's own rows
    cross: Array  # K between those and the partners' rows
    blocks: Array  # K among each partner's own rows, flattened
    block_starts: Array  # for each partner, in `blocks`
    sizes: Array  # each partner's rows
    own_bounds: Array
    other_bounds: Array


class Solutions(NamedTuple):
    """The results for one class against each of its partners."""

    own_coef: Array  # (partners, own rows)
    other_coef: Array  # (partners' rows,)
    intercepts: Array  # this and the rest: one for each partner
    objectives: Array
    gaps: Array  # the duality gap, relative to the objective
    solved: Array


def solve_small_pairs(pairs: SmallPairs, goal: Goal, fit_intercept: bool) -> Solutions:
    """Solve the SVM of each pair."""
    own_rows, other_rows = pairs.cross.shape
    count = len(pairs.sizes)
    found = Solutions(
        own_coef=np.empty((count, own_rows)),
        other_coef=np.empty(other_rows),
        intercepts=np.empty(count),
        objectives=np.empty(count),
        gaps=np.empty(count),
        solved=np.zeros(count, bool),
    )
    most = own_rows + int(pairs.sizes.max())
    _solve_all(pairs, goal, fit_intercept, np.empty(most * most), np.empty((8, most)), found)
    return found


@compiled
def _solve_all(pairs: SmallPairs, goal: Goal, paired: bool, matrix: Array, vectors: Array, found: Solutions) -> None:
    """Solve each pair in turn.

    `matrix` and `vectors` are room to work in, since compiled code here allocates nothing.
    """
    own = len(pairs.own_bounds)
    start = 0
    for pair in range(len(pairs.sizes)):
        rows = own + pairs.sizes[pair]
        K = matrix[: rows * rows].reshape(rows, rows)
        _assemble(pairs, pair, start, K)
        y, a, g = vectors[0][:rows], vectors[1][:rows], vectors[2][:rows]
        low, high = vectors[3][:rows], vectors[4][:rows]
        rising, falling, halves = vectors[5][:rows], vectors[6][:rows], vectors[7][:rows]
        for k in range(rows):
            y[k] = -1.0 if k < own else 1.0
            a[k] = 0.0
            halves[k] = K[k, k] / 2
            low[k] = -pairs.own_bounds[k] if k < own else 0.0
            high[k] = 0.0 if k < own else pairs.other_bounds[start + k - own]

        intercept = 0.0
        for finished_rounds in range(_ROUNDS + 1):
            spread = _set_gradient(K, y, a, g)
            violation, intercept = _optimality(a, g, low, high, paired)
            wanted = goal.tol if finished_rounds == 0 else min(goal.tol, max(goal.share * spread, goal.least))
            found.solved[pair] = violation <= wanted
            if found.solved[pair] or finished_rounds == _ROUNDS:
                break
            for k in range(rows):
                g[k] -= intercept
                rising[k] = 0.0 if a[k] < high[k] else BARRED
                falling[k] = 0.0 if a[k] > low[k] else BARRED
            if paired:
                move_pairs(K, halves, a, g, low, high, rising, falling, wanted / 2, _STEPS_PER_ROW * rows)
            else:
                move_singles(K, halves, a, g, low, high, rising, falling, wanted / 2, _STEPS_PER_ROW * rows)

        found.intercepts[pair] = intercept
        found.objectives[pair], found.gaps[pair] = _objective(y, a, g, low, high, intercept)
        for k in range(own):
            found.own_coef[pair, k] = a[k]
        for k in range(own, rows):
            found.other_coef[start + k - own] = a[k]
        start += pairs.sizes[pair]


@inlined
def _assemble(pairs: SmallPairs, pair: int, start: int, K: Array) -> None:
    """Fill the pair's kernel matrix from its four blocks. Its partner's rows begin at `start`."""
    own, size = len(pairs.own_bounds), pairs.sizes[pair]
    for row in range(own):
        for column in range(own):
            K[row, column] = pairs.own_block[row, column]
        for column in range(size):
            K[row, own + column] = K[own + column, row] = pairs.cross[row, start + column]
    for row in range(size):
        for column in range(size):
            K[own + row, own + column] = pairs.blocks[pairs.block_starts[pair] + row * size + column]


@inlined
def _set_gradient(K: Array, y: Array, a: Array, g: Array) -> float:
    """Set g = y - K a, and return the range of the decision values K a."""
    for k in range(len(g)):
        g[k] = 0.0
    for row in range(len(a)):
        if a[row] != 0:
            for k in range(len(g)):
                g[k] += a[row] * K[row, k]
    least, most = np.inf, -np.inf
    for k in range(len(g)):
        least, most = min(least, g[k]), max(most, g[k])
        g[k] = y[k] - g[k]
    return most - least


@inlined
def _optimality(a: Array, g: Array, low: Array, high: Array, paired: bool) -> tuple[float, float]:
    """Return the largest violation of the KKT conditions, and the intercept, both as LIBSVM defines them."""
    top, bottom = -np.inf, np.inf
    total, free = 0.0, 0
    for k in range(len(a)):
        if a[k] < high[k]:
            top = max(top, g[k])
        if a[k] > low[k]:
            bottom = min(bottom, g[k])
        if low[k] < a[k] < high[k]:
            total += g[k]
            free += 1
    if not paired:
        return 2 * max(top, -bottom), 0.0
    return top - bottom, total / free if free else (top + bottom) / 2


@inlined
def _objective(y: Array, a: Array, g: Array, low: Array, high: Array, intercept: float) -> tuple[float, float]:
    """Return the primal objective, and the duality gap relative to it."""
    half_norm, losses, total = 0.0, 0.0, 0.0
    for k in range(len(a)):
        half_norm += a[k] * (y[k] - g[k]) / 2
        losses += (high[k] - low[k]) * max(y[k] * (g[k] - intercept), 0.0)
        total += y[k] * a[k]
    primal = half_norm + losses
    return primal, abs(primal - (total - half_norm)) / abs(primal)
