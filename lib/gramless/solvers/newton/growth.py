"""How many centres `nystrom` takes, and which: it doubles them while that helps, and then until its check passes."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gramless.arrays import MIN_DIVISOR, Array
from gramless.losses import Squared
from gramless.operators.blocks import KernelBlocks
from gramless.solvers.base import CONVERGED, OFF_THE_OPTIMUM, OUT_OF_RANK, TOLERANCE, Run
from gramless.solvers.newton.centres import CentreBasis
from gramless.solvers.newton.remainder import Remainder
from gramless.solvers.newton.screening import Iterate, coarse_start, constant_start, minimise_in, part_objectives

_FIRST_RANK = 64
_LEAP = 5  # the last fit's centres over those of the one before it, where no gain is asked for
_TRIAL_RANK = 256  # fewer centres say too little of how fast the spectrum falls
_ALL_ROWS = 1000  # with no more rows than this, every one is a candidate at once
_SPARE_CANDIDATES = 256  # for the pivoting to choose from
_LITTLE, _MUCH = 0.1, 0.7  # of the kernel's trace, for the centres to miss
_FLOOR = 0.1  # of a constant's loss. It is added to a classifier's, whose last traces change no label.
_SHRINKING = 0.5  # a doubling usually gains this share of what the last one gained
_ESTIMATE_MARGIN = 1.5  # on LIBSVM's grid, the estimated error was within this factor of the truth
_OUTLIER_MARGIN = 2.5  # for the worst row, where the solver's own tolerance shows too
_NEAR = 3  # times the limit: more centres are likely to mend such an error


@dataclass(frozen=True)
class Growth:
    """Adds centres to a basis, and fits again after each addition."""

    basis: CentreBasis
    run: Run
    max_rank: int

    def while_it_helps(self, gain: float, tol: float, *, may_give_up: bool) -> Iterate:
        """Double the centres while that should lower the objective of some target by the share `gain`."""
        basis, problem = self.basis, self.basis.problem
        point = self._first_fit(tol)
        floors = 0 if problem.loss.name == Squared.name else _FLOOR * problem.risks(constant_start(problem, 0).values)
        objectives = part_objectives(problem, point.coef, point.values)
        while basis.size < self.max_rank and point.stop == CONVERGED:
            size, count = basis.size, self._next_count() if gain else self._leap()
            added = basis.grow(self._draw(self._needs(point), _with_spares(count)), count)
            if not added:
                break
            point = _with_new_centres(point, added)
            if may_give_up and self._is_hopeless(point, size):
                return replace(point, stop=OUT_OF_RANK)
            point = minimise_in(basis, problem, point, self.run, tol)

            before, objectives = objectives, part_objectives(problem, point.coef, point.values)
            fall = before - objectives - added * self._optimism(point)
            will_help = (_SHRINKING * fall >= gain * (objectives + floors)) & (objectives > 0)
            # Centres that miss so much may not have met the signal yet.
            is_too_early = basis.unexplained > (_LITTLE if basis.size < _TRIAL_RANK else _MUCH)
            if gain and not (will_help.any() or is_too_early):
                break
        return point

    def until_verified(self, point: Iterate, tol: float, *, every_row: bool) -> tuple[Iterate, float]:
        """Double the centres while that promises to pass the check. Return the fit, and its estimated error."""
        basis, problem, rng = self.basis, self.basis.problem, self.run.rng
        limit = TOLERANCE / (_OUTLIER_MARGIN if every_row else _ESTIMATE_MARGIN)
        error = math.inf
        while point.stop == CONVERGED:
            remainder = Remainder(problem, basis.centres, basis.lower, basis.blocks)
            last_error, error = error, remainder.error(point.values, rng, every_row=every_row)
            if self.run.history:
                self.run.history[-1]["error"] = error
            if error <= limit:
                break
            if basis.size == self.max_rank:
                return replace(point, stop=OUT_OF_RANK), error
            is_promising = error <= max(_NEAR * limit, last_error / 2)
            added = self._add_neediest(remainder, point) if is_promising else 0
            if not added:
                return replace(point, stop=OFF_THE_OPTIMUM), error
            point = minimise_in(basis, problem, _with_new_centres(point, added), self.run, tol)
        return point, error

    def _first_fit(self, tol: float) -> Iterate:
        basis, problem = self.basis, self.basis.problem
        count = self.max_rank if len(problem.X) <= _ALL_ROWS else min(_FIRST_RANK, self.max_rank)
        chances = problem.weights * (problem.diagonal > 0)  # a row of zeros adds nothing under a linear kernel
        basis.grow(self._draw(chances if chances.any() else problem.diagonal, 2 * count), count)
        return minimise_in(basis, problem, coarse_start(basis, problem, self.run), self.run, tol)

    def _next_count(self) -> int:
        return min(max(self.basis.size, _FIRST_RANK), self.max_rank - self.basis.size)

    def _leap(self) -> int:
        """Return the centres to add where no gain is asked for. A smaller fit then only shows where they are needed."""
        smaller = self.max_rank // _LEAP
        return (smaller if smaller >= 2 * self.basis.size else self.max_rank) - self.basis.size

    def _optimism(self, point: Iterate) -> Array:
        """Return what a centre gains on these rows and would not gain on new ones, by Takeuchi's criterion."""
        problem = self.basis.problem
        slope, curvature = problem.derivatives(point.values, problem.targets)
        return problem.by_part(np.einsum("ij,ij->j", slope, slope) / np.maximum(curvature.sum(axis=0), MIN_DIVISOR))

    def _is_hopeless(self, point: Iterate, size: int) -> bool:
        """Tell whether `max_rank` centres would leave more than twice their number of the effective dimension.

        They leave about the trace that they miss, times curvature / ridge. That trace is taken to go on falling by the
        power of the rank by which it fell for the first `size` centres. Once they hold most of it, it falls far faster.
        """
        if self.basis.unexplained <= (_MUCH if size < _TRIAL_RANK else _LITTLE):
            return False
        problem = self.basis.problem
        curvature = problem.derivatives(point.values, problem.targets)[1].sum(axis=1)
        missed = self.basis.unexplained ** math.log(self.max_rank, size)
        return bool(missed * (curvature @ problem.diagonal) / problem.ridge > 2 * self.max_rank)

    def _needs(self, point: Iterate) -> Array:
        """Score the rows as further centres.

        At the optimum a coefficient is its row's slope, so large slopes mark them.
        """
        problem = self.basis.problem
        slopes = np.abs(problem.derivatives(point.values, problem.targets)[0])
        if problem.parts > 1:  # each target gets the same say
            slopes /= np.maximum(slopes.sum(axis=0), MIN_DIVISOR)
        slopes[self.basis.centres] = 0
        return slopes.sum(axis=1)

    def _draw(self, chances: Array, count: int) -> Array:
        """Draw up to `count` distinct rows, each next one in proportion to `chances` (Efraimidis and Spirakis)."""
        rows = np.flatnonzero(chances)
        if count >= len(rows):
            return rows
        keys = chances[rows] / self.run.rng.standard_exponential(len(rows))
        return rows[np.argpartition(-keys, count)[:count]]

    def _add_neediest(self, remainder: Remainder, point: Iterate) -> int:
        basis, count = self.basis, self._next_count()
        candidates = remainder.neediest(point.values, _with_spares(count), self.run.rng)
        added = basis.grow(candidates, count)
        if added < count / 2 and basis.blocks.dtype == np.float32:  # what is missing lies under its rounding
            basis.use(KernelBlocks(basis.problem.X, basis.problem.kernel, single=False))
            added += basis.grow(candidates, count - added)
        return added


def _with_spares(count: int) -> int:
    return count + min(count, _SPARE_CANDIDATES)


def _with_new_centres(point: Iterate, added: int) -> Iterate:
    """Return the same function: their coefficients are 0."""
    return replace(point, coef=np.insert(point.coef, [-1] * added, 0, axis=0))
