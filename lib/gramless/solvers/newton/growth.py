"""How many centres `nystrom` takes, and which: it doubles them while that helps, and then until its check passes."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gramless.arrays import Array
from gramless.losses import Squared
from gramless.operators.blocks import KernelBlocks
from gramless.solvers.base import CONVERGED, OUT_OF_RANK, TOLERANCE, Problem, Run
from gramless.solvers.full.forecast import Forecast
from gramless.solvers.newton.centres import CentreBasis
from gramless.solvers.newton.remainder import Remainder
from gramless.solvers.newton.screening import Iterate, coarse_start, constant_start, minimise_in, part_objectives

_FIRST_RANK = 64  # about: the first is the most, halved a whole number of times
_ALL_ROWS = 1000  # with no more rows than this, every one is a candidate at once
_SPARE_CANDIDATES = 256  # for the pivoting to choose from
# A basis that is smaller than this, or misses this share of the kernel, may not have met the signal yet.
_LEAST_RANK = 200
_MOST_UNEXPLAINED = 0.7

_LEAST_ROWS_TO_HOLD = 4000  # with fewer, the held-out loss is too noisy to judge by
_HELD_SHARE = 0.15
_MOST_HELD = 20_000
_FLOOR = 0.1  # of a constant's loss. It is added to a classifier's, whose last traces change no label.
_FASTEST_SHRINKING = 0.25  # of the gain from one doubling to the next, as far as the forecast trusts that

_ESTIMATE_MARGIN = 1.5  # on LIBSVM's grid, the estimated error was within this factor of the truth
_OUTLIER_MARGIN = 2.5  # for the worst row, where the solver's own tolerance shows too
_NEAR = 3  # times the limit: one more doubling is likely to pass
_NEAR_RANK = 2048  # up to here, that doubling costs little beside the fit so far
_FALLING_RANK = 1024  # up to here a doubling is worth a try from further off, if the last one halved the error
_TINY = 1e-300


def grow_while_it_helps(
    basis: CentreBasis, run: Run, most: int, gain: float, tol: float, forecast: Forecast | None
) -> Iterate:
    """The optimum after the last doubling, on the rows that were not held out."""
    judge = _Judge(basis.problem, gain, run.rng)
    problem = judge.training
    n = len(problem.X)

    wanted = _first_rank(n, most)
    chances = problem.weights * (basis.problem.diagonal > 0)  # a row of zeros adds nothing under a linear kernel
    basis.grow(
        _draw(chances if chances.any() else basis.problem.diagonal, n if wanted == n else 2 * wanted, run.rng), wanted
    )
    point = minimise_in(basis, problem, coarse_start(basis, problem, run), run, tol, rough=True)

    while basis.size < most and point.stop == CONVERGED:
        wanted = min(2 * wanted, most)
        if forecast and basis.size >= _LEAST_RANK and _is_outdone(forecast, problem, point, wanted):
            return replace(point, stop=OUT_OF_RANK)
        count = wanted - basis.size
        needs = _needs(problem, point, basis.centres)
        added = basis.grow(_draw(needs, _with_spares(count), run.rng), count) if needs.any() else 0
        if not added:
            break
        start = _with_new_centres(point, added)
        point = minimise_in(basis, problem, start, run, tol, rough=True)
        is_promising = judge.expects_more(start, point)
        is_too_early = basis.size < _LEAST_RANK or basis.unexplained > _MOST_UNEXPLAINED
        if not (is_promising or is_too_early):
            break
    return point


def _is_outdone(forecast: Forecast, problem: Problem, point: Iterate, centres: int) -> bool:
    """Whether the full system costs less than these centres, or than those that the fit's curvature calls for."""
    curvature = float(problem.derivatives(point.values, problem.targets)[1].sum(axis=1).mean())
    return max(centres, forecast.centres_needed(curvature)) > forecast.break_even


class Verified(NamedTuple):
    point: Iterate
    error: float  # estimated, as a share of the range of the decision values
    passed: bool


def grow_until_verified(
    basis: CentreBasis, point: Iterate, run: Run, most: int, tol: float, *, every_row: bool, forecast: Forecast | None
) -> Verified:
    """Check the optimum against the true kernel, and double the centres for as long as that promises to mend it."""
    problem = basis.problem
    limit = TOLERANCE / (_OUTLIER_MARGIN if every_row else _ESTIMATE_MARGIN)
    last_error = math.inf
    while True:
        remainder = Remainder(problem, basis.centres, basis.lower, basis.blocks)
        error = remainder.error(point.values, run.rng, every_row=every_row)
        if run.history:
            run.history[-1]["error"] = error
        is_near = error <= _NEAR * limit and basis.size <= _NEAR_RANK
        is_falling = error <= last_error / 2 and basis.size <= _FALLING_RANK
        if error <= limit or basis.size == most or not (is_near or is_falling):
            break

        count = min(max(basis.size, _FIRST_RANK), most - basis.size)
        if forecast and basis.size + count > forecast.break_even:
            break
        candidates = remainder.neediest(point.values, _with_spares(count), run.rng)
        added = basis.grow(candidates, count) if len(candidates) else 0
        if added < count / 2 and basis.blocks.dtype == np.float32:  # what is missing lies under its rounding
            basis.use(KernelBlocks(problem.X, problem.kernel, single=False))
            added += basis.grow(candidates, count - added) if len(candidates) else 0
        elif not added:
            break
        point = minimise_in(basis, problem, _with_new_centres(point, added), run, tol)
        last_error = error
        if point.stop != CONVERGED:
            break
    return Verified(point, error, passed=error <= limit)


class _Judge:
    """Foretells whether the next doubling will help, since that costs more than all before it.

    Where labels are noisy the objective falls with every centre, so rows that are held out have a say too.
    """

    def __init__(self, whole: Problem, gain: float, rng: np.random.Generator) -> None:
        n = len(whole.X)
        holds_out = n >= _LEAST_ROWS_TO_HOLD and gain > 0
        share = min(_HELD_SHARE, _MOST_HELD / n) if holds_out else 0
        self.gain = gain
        self.held = rng.random(n) < share
        self.training = replace(whole, weights=np.where(self.held, 0, whole.weights))
        self.validation = replace(whole, targets=whole.targets[self.held], weights=whole.weights[self.held])
        self.floors: Array | float = 0.0
        if whole.loss.name != Squared.name:
            self.floors = _FLOOR * self._losses(constant_start(self.training, 0))
        self.last_fall: Array | None = None  # in the objective of each part

    def expects_more(self, before: Iterate, after: Iterate) -> bool:
        """Whether some target's objective and held-out loss should both fall by `gain` again."""
        losses = self._losses(after)
        falls = self._losses(before) - losses
        shrinking: Array | float = 1.0
        if self.last_fall is not None:
            shrinking = np.clip(falls[0] / np.maximum(self.last_fall, _TINY), _FASTEST_SHRINKING, 1)
        self.last_fall = falls[0]
        will_fall = shrinking * falls >= self.gain * (losses + self.floors)
        is_unsolved = losses[0] > 0
        return not self.gain or bool(np.any(will_fall.all(axis=0) & is_unsolved))

    def _losses(self, iterate: Iterate) -> Array:
        """The objectives in one row and the held-out losses in another, with a column for each part."""
        objectives = part_objectives(self.training, iterate.coef, iterate.values)
        return np.array([objectives, self.validation.risks(iterate.values[self.held])])


def _first_rank(rows: int, most: int) -> int:
    if rows <= _ALL_ROWS:
        return most
    doublings = max(0, round(math.log2(most / _FIRST_RANK)))
    return math.ceil(most / 2**doublings)


def _with_spares(count: int) -> int:
    return count + min(count, _SPARE_CANDIDATES)


def _with_new_centres(point: Iterate, added: int) -> Iterate:
    """The same function: their coefficients are 0."""
    return replace(point, coef=np.insert(point.coef, [-1] * added, 0, axis=0))


def _needs(problem: Problem, point: Iterate, centres: Array) -> Array:
    """At the true optimum a row's own coefficient is its slope, so large slopes mark the rows that the basis lacks."""
    slopes, _ = problem.derivatives(point.values, problem.targets)
    slopes = np.abs(slopes)
    if problem.parts > 1:  # each target gets the same say
        slopes /= np.maximum(slopes.sum(axis=0), _TINY)
    needs = slopes.sum(axis=1)
    needs[centres] = 0
    return needs


def _draw(chances: Array, count: int, rng: np.random.Generator) -> Array:
    """Up to `count` distinct rows, each next one in proportion to `chances` (Efraimidis and Spirakis)."""
    rows = np.flatnonzero(chances)
    if count >= len(rows):
        return rows
    keys = chances[rows] / rng.standard_exponential(len(rows))
    return rows[np.argpartition(-keys, count)[:count]]
