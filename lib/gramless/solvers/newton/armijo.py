"""The line search of Newton's method: backtracking under Armijo's test."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gramless.arrays import Array

ROUNDING = 16 * math.ulp(1.0)  # of an objective, relative to it

_SUFFICIENT_DECREASE = 1e-4  # beta in Algorithm 2 of Zhang et al.
_SHRINK = 0.5  # delta
_MAX_TRIALS = 40  # the last is 1e-12 of the step
_BLIND_GAIN = 64  # times the rounding: a smaller gain cannot be told from it
# The quadratic model promises a gain of half the rate. A step that gains this share has not reached the minimum.
_SURPLUS_GAIN = 0.55
_LONGER_LENGTHS = (1.5, 2.25, 3.5, 5, 8)


class Function(NamedTuple):
    """A function, or a step from one function to another."""

    coef: Array
    intercept: float
    values: Array  # at the training rows, with the intercept

    def moved(self, step: "Function", length: float) -> "Function":
        """Return this function plus `length` times the step."""
        coef = length * step.coef
        coef += self.coef
        values = length * step.values
        values += self.values
        return Function(coef, self.intercept + length * step.intercept, values)


class Trial(NamedTuple):
    """A point on the search line, with its objective."""

    point: Function
    objective: float


def armijo_search(
    objective_at: Callable[[Function], float],
    point: Function,
    step: Function,
    objective: float,
    rate: float,
    *,
    longer: bool = False,
) -> Trial | None:
    """Backtrack to the first of the lengths 1, 1/2, 1/4, ... that passes Armijo's test.

    Return None if the step leads uphill. An indefinite matrix can give an uphill step, and the test as usually printed
    would then accept a rise. With `longer`, a step that gains more than the quadratic model promised is extended while
    that pays.
    """

    def trial_at(length: float) -> Trial:
        moved = point.moved(step, length)
        return Trial(moved, objective_at(moved))

    noise = ROUNDING * abs(objective)
    if not rate <= noise:
        return None
    if -rate <= _BLIND_GAIN * noise:  # the objective can no longer judge the step, and the quadratic model is exact
        return trial_at(1.0)
    for length in _SHRINK ** np.arange(_MAX_TRIALS):
        best = trial_at(length)
        if best.objective <= objective + _SUFFICIENT_DECREASE * length * rate:
            break
    else:
        return None
    if longer and best.objective < objective + _SURPLUS_GAIN * rate:
        for length in _LONGER_LENGTHS:
            further = trial_at(length)
            if further.objective >= best.objective:
                break
            best = further
    return best
