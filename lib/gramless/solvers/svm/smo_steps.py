"""Sequential minimal optimisation on a small stored block of K, with second-order pairs (Fan, Chen and Lin, 2005).

The variables are a = y alpha, between `low` and `high`, and g = y - K a is the gradient of the dual.
"""

import numpy as np

from gramless.arrays import Array
from gramless.operators.compiled.simd import compiled, inlined

MAX_ROWS = 2048  # a power of 2
BARRED = -1e30
_MIN_DIAGONAL = 1e-20  # a linear kernel is 0 on rows of zeros


def optimise_block(K: Array, a: Array, g: Array, low: Array, high: Array, goal: float, steps: int, paired: bool) -> int:
    """Improve `a` in place until no violation exceeds `goal`, and return the steps. `paired` keeps its sum fixed.

    `g` should be centred on the intercept, since only the leading bits of its entries decide a choice.
    """
    rising, falling = (np.where(free, 0, BARRED).astype(K.dtype) for free in (a < high, a > low))
    state = K.diagonal() / 2, a, g.astype(K.dtype), low, high, rising, falling
    return (move_pairs if paired else move_singles)(K, *state, goal, steps)


@inlined
def _key(score: float, index: int) -> np.int32:
    """Return an integer that is ordered as `score` is, with `index` in its low bits: an integer maximum vectorises."""
    bits = np.float32(score).view(np.int32)
    return np.int32((bits ^ ((bits >> 31) & 0x7FFFFFFF)) & -MAX_ROWS | index)


@inlined
def _larger(a: np.int32, b: np.int32) -> np.int32:
    return np.int32(a if a > b else b)


@inlined
def _flat(halves: Array) -> float:
    """Return the least curvature that a step assumes. `halves` is half of the diagonal of K."""
    largest = _MIN_DIAGONAL
    for k in range(len(halves)):
        largest = max(largest, 2 * halves[k])
    return halves.dtype.type(largest * (1e-7 if halves.itemsize == 4 else 1e-15))


@inlined
def _set(index: int, value: float, a: Array, low: Array, high: Array, rising: Array, falling: Array) -> None:
    a[index] = value
    rising[index], falling[index] = 0 if value < high[index] else BARRED, 0 if value > low[index] else BARRED


@compiled(fastmath={"contract", "arcp", "nnan", "nsz"})
def move_pairs(
    K: Array,
    halves: Array,
    a: Array,
    g: Array,
    low: Array,
    high: Array,
    rising: Array,
    falling: Array,
    goal: float,
    steps: int,
) -> int:
    """Take SMO steps on pairs of rows, which keep the sum of `a`. Return their number."""
    real, least = K.dtype.type, np.int32(-(2**31))
    flat = _flat(halves)
    first, second, move = K[0], K[0], real(0)
    for step in range(steps):
        best = least
        for k in range(len(g)):
            g[k] -= move * (first[k] - second[k])
            best = _larger(best, _key(g[k] + rising[k], k))
        i = best & (MAX_ROWS - 1)
        first, half, top, best, widest = K[i], halves[i], g[i] + rising[i], least, least
        for k in range(len(g)):
            gap = max(top - g[k] + falling[k], real(0))
            widest = _larger(widest, np.float32(gap).view(np.int32))
            best = _larger(best, _key(gap * gap / max(half + halves[k] - first[k], flat), k))
        if np.int32(widest).view(np.float32) <= goal:
            return step
        j = best & (MAX_ROWS - 1)
        second, up, down = K[j], high[i] - a[i], a[j] - low[j]
        length = min((top - g[j]) / (2.0 * max(half + halves[j] - first[j], flat)), up, down)
        _set(i, high[i] if length == up else a[i] + length, a, low, high, rising, falling)
        _set(j, low[j] if length == down else a[j] - length, a, low, high, rising, falling)
        move = real(length)
    return steps


@compiled(fastmath={"contract", "nnan", "nsz"})
def move_singles(
    K: Array,
    halves: Array,
    a: Array,
    g: Array,
    low: Array,
    high: Array,
    rising: Array,
    falling: Array,
    goal: float,
    steps: int,
) -> int:
    """Take coordinate steps on single rows, for an SVM without an intercept. Return their number."""
    real = K.dtype.type
    column, move, flat = K[0], real(0), _flat(halves)
    for step in range(steps):
        best = np.int32(-(2**31))
        for k in range(len(g)):
            g[k] -= move * column[k]
            best = _larger(best, _key(max(g[k] + rising[k], falling[k] - g[k]), k))
        i = best & (MAX_ROWS - 1)
        if 2 * max(g[i] + rising[i], falling[i] - g[i]) <= goal:
            return step
        value = min(max(a[i] + g[i] / (2.0 * max(halves[i], flat)), low[i]), high[i])
        column, move = K[i], real(value - a[i])
        _set(i, value, a, low, high, rising, falling)
    return steps
