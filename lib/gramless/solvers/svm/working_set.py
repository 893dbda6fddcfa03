"""Which rows the SVM's decomposition optimises next: those that violate the optimality conditions most.

The variables are a = y alpha, between `low` and `high`, and g = aim - K a is the gradient of the dual, where
aim = y wanted is the value of f at which a row's loss starts. At the optimum the intercept is at least g wherever a
may rise, and at most g wherever it may fall.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from gramless.arrays import Array
from gramless.operators.compiled.simd import compiled

# To find the largest values, a sample sets a bar first. It takes every (count / 24)th value, so its 48th largest
# lets about twice the count pass.
_SAMPLED_OF_THE_COUNT = 24
_BAR_PLACE = 48


@dataclass
class Rows:
    """Some rows' share of the problem."""

    index: Array  # in the data
    a: Array
    g: Array
    low: Array
    high: Array

    @classmethod
    def at_zero(cls, index: Array, y: Array, aim: Array, bound: Array) -> Self:
        """Return the start at alpha = 0."""
        return cls(index, np.zeros(len(y)), aim.copy(), np.minimum(y * bound, 0), np.maximum(y * bound, 0))

    def part(self, chosen: Array) -> "Rows":
        """Return a copy of some rows."""
        return Rows(self.index[chosen], self.a[chosen], self.g[chosen], self.low[chosen], self.high[chosen])

    def put(self, chosen: Array, part: "Rows") -> None:
        """Write a part's variables back."""
        self.a[chosen] = part.a
        self.g[chosen] = part.g


class Optimality(NamedTuple):
    """How far the rows are from the KKT conditions."""

    rising: Array  # g where a may rise, and else -inf
    falling: Array  # -g where it may fall
    intercept: float
    violation: float  # the largest, over all pairs of rows

    def within(self, reach: float) -> Array:
        """Mark the rows that violate the conditions, or would if the intercept moved by `reach`."""
        return (self.rising > self.intercept - reach) | (self.falling > -self.intercept - reach)


def optimality(rows: Rows, paired: bool) -> Optimality:
    """Measure the violations. If `paired`, the intercept is the free rows' mean g, or else mid-way, as in LIBSVM."""
    rising, falling = np.empty((2, len(rows.a)))
    free_total, free_rows = _survey(rows.a, rows.g, rows.low, rows.high, rising, falling)
    top = float(rising.max())
    bottom = -float(falling.max())
    if not paired:
        return Optimality(rising, falling, 0.0, 2 * max(top, -bottom))
    ends = [end for end in (top, bottom) if math.isfinite(end)]
    intercept = free_total / free_rows if free_rows else sum(ends) / len(ends)
    return Optimality(rising, falling, intercept, top - bottom)


def choose_working_set(state: Optimality, size: int, recent: Array) -> Array:
    """Return the worst violators on either side, then the `recent` free rows of the last set. It overwrites `state`."""
    if len(state.rising) <= size:
        return np.arange(len(state.rising))
    room = size - len(recent)
    state.rising[recent] = -math.inf
    rising = _largest(state.rising, room // 2)
    state.falling[recent] = -math.inf
    state.falling[rising] = -math.inf
    falling = _largest(state.falling, room - len(rising))
    return np.concatenate([rising, falling, recent])


@compiled(fastmath={"reassoc", "nsz"})
def _survey(a: Array, g: Array, low: Array, high: Array, rising: Array, falling: Array) -> tuple[float, int]:
    """Fill `rising` and `falling`. Returns the sum and the count of the free rows' g."""
    total = 0.0
    count = 0
    for k in range(len(a)):
        value = g[k]
        may_rise = a[k] < high[k]
        may_fall = a[k] > low[k]
        rising[k] = value if may_rise else -np.inf
        falling[k] = -value if may_fall else -np.inf
        total += value if may_rise & may_fall else 0.0
        count += may_rise & may_fall
    return total, count


def _largest(values: Array, count: int) -> Array:
    """Return the places of up to `count` of the largest values that are not -inf."""
    bar = -np.finfo(float).max
    if count >= _BAR_PLACE:
        sample = np.sort(values[:: count // _SAMPLED_OF_THE_COUNT])
        bar = max(bar, sample[-min(len(sample), _BAR_PLACE)])
    places = np.flatnonzero(values >= bar)
    if len(places) <= count:
        return places
    return places[np.argpartition(values[places], -count)[-count:]]
