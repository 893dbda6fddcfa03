"""Where most rows lie far on their own side of the boundary, a weighted sample can stand for them.

At the optimum a row's coefficient is its slope over the ridge. A row whose coefficient is a share p < 1 of a threshold
t is kept with the chance p, at the weight 1 / p. The gradient is then right on average, and the variance that this adds
to a decision value is at most about t k(x, x). Solutions on ever larger samples tell which rows those are.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.operators.blocks import KernelBlocks
from gramless.solvers.base import CONVERGED, TOLERANCE, Problem
from gramless.solvers.full.iteration import Solution
from gramless.solvers.full.stored import COSTLY_WORK

LEAST_ROWS = 20_000  # with fewer, the samples save less than they cost
_LEAST_CLASS = 100  # rows. The intercept of a smaller class has so little curvature that the sampling would move it.
_GROWTH = 4  # each sample has this many times the rows of the last
_LEAST_SAMPLE = 600
_SAMPLE_TOL = 0.03  # a sample's optimum is no nearer than this to the next one's
_DEVIATION = TOLERANCE / 2  # of the values' range. It is the bound that sets t, and the largest error is about as much.
_OVERSTATED = 3  # the solution on a sample makes the other rows' coefficients about so many times too large
_OVERSHOOT = 2  # times the threshold. If a row that was left out has a larger coefficient, there is another round.
_NEAR_BY_A_SAMPLE, _NEAR = 0.03, 0.3  # of the threshold. A row with less is too far from that to be looked at again.
_WORTH_IT = 0.7  # the most rows that a sample's solution may call for, unless the kernel is costly
_ROWS_AT_ONCE = 12_000  # whose values are computed, since that takes a copy of them

# From the problem on some rows, a start, and the tolerance of a sample (or None).
Minimiser = Callable[[Problem, Solution | None, float | None], Solution]


def minimise_thinned(problem: Problem, blocks: KernelBlocks, minimiser: Minimiser) -> Solution | None:
    """None if too few rows could be left out. The rows that `minimiser` gets always begin with those it last got."""
    n = len(problem.X)
    positives = np.count_nonzero(problem.targets > 0, axis=0)
    if min(positives.min(), n - positives.max()) < _LEAST_CLASS:
        return None
    rng = np.random.default_rng(0)  # so that the result hardly depends on the seed
    order = _with_every_class_first(rng.permutation(n), problem.targets)
    sizes = [n]
    while sizes[0] >= _GROWTH * _LEAST_SAMPLE:
        sizes.insert(0, sizes[0] // _GROWTH)

    kept = _Kept(problem, blocks, minimiser, order[: sizes[0]])
    for size in sizes[1:-1]:
        sample = order[:size]
        shares = kept.shares(sample)
        if blocks.work <= COSTLY_WORK and np.minimum(shares, 1).mean() > _WORTH_IT:
            return None
        kept.solve(sample, kept.first_chances(sample, shares * n / size), rng.random(size), _SAMPLE_TOL)

    shares, draws, steps = kept.shares(order), rng.random(n), 0
    chances, near = kept.first_chances(order, shares), _NEAR_BY_A_SAMPLE
    while True:
        found = kept.solve(order, chances, draws, None)
        steps += found.steps
        watched = shares > near
        shares[watched] = kept.shares(order[watched])
        if found.stop != CONVERGED or not np.any(shares[draws >= chances] > _OVERSHOOT):
            return kept.on_all_rows()._replace(steps=steps)
        chances, near = np.clip(shares, chances, 1), _NEAR


def _with_every_class_first(order: Array, targets: Array) -> Array:
    """A sample that lacked a class would rule it out, and no later solve could recover from that start."""
    is_positive = targets[order] > 0
    is_first = np.isin(np.arange(len(order)), [is_positive.argmax(axis=0), is_positive.argmin(axis=0)])
    return np.concatenate([order[is_first], order[~is_first]])


class _Kept:
    """The rows that have been kept so far, and the solution on them."""

    def __init__(self, problem: Problem, blocks: KernelBlocks, minimiser: Minimiser, rows: Array) -> None:
        self.problem, self.blocks, self.minimiser = problem, blocks, minimiser
        self.rows = rows
        self.values = np.zeros(problem.targets.shape)
        self._is_known = np.zeros(len(problem.X), bool)
        self.solution = self._solve(np.full(len(rows), len(problem.X) / len(rows)), None, _SAMPLE_TOL)

    def shares(self, rows: Array) -> Array:
        """The coefficient that each of these rows would have, as a share of the threshold."""
        problem = self.problem
        self._update(rows)
        slopes = np.abs(problem.derivatives(self.values, problem.targets)[0][rows]).max(axis=1)
        variance = (_DEVIATION * float(np.ptp(self.solution.values))) ** 2
        return slopes * problem.diagonal[rows] / max(problem.ridge * variance, np.finfo(float).tiny)

    def first_chances(self, rows: Array, shares: Array) -> Array:
        """For a larger sample. Rows that have been kept stay."""
        return np.where(np.isin(rows, self.rows), 1, np.minimum(shares / _OVERSTATED, 1))

    def solve(self, sample: Array, chances: Array, draws: Array, tol: float | None) -> Solution:
        """On those rows of the sample whose draw is under their chance."""
        is_drawn = draws < chances
        weights = np.zeros(len(self.values))
        weights[sample[is_drawn]] = len(weights) / len(sample) / chances[is_drawn]
        new = np.setdiff1d(sample[is_drawn], self.rows)
        self._update(new)
        self.rows = np.concatenate([self.rows, new])
        alpha = np.pad(self.solution.alpha, ((0, len(new)), (0, 0)))
        start = self.solution._replace(alpha=alpha, values=self.values[self.rows])
        self.solution = self._solve(weights[self.rows], start, tol)
        return self.solution

    def on_all_rows(self) -> Solution:
        """Its values are out of date at rows that were left out."""
        alpha = np.zeros(self.values.shape)
        alpha[self.rows] = self.solution.alpha
        return self.solution._replace(alpha=alpha, values=self.values)

    def _update(self, rows: Array) -> None:
        all_unknown = rows[~self._is_known[rows]]
        for block in row_blocks(len(all_unknown), 1, entries=_ROWS_AT_ONCE):
            unknown = all_unknown[block]
            image = self.blocks.columns(unknown).combine(self.rows, self.solution.alpha)
            self.values[unknown] = image + self.solution.intercept
            self._is_known[unknown] = True

    def _solve(self, weights: Array, start: Solution | None, tol: float | None) -> Solution:
        whole, rows = self.problem, self.rows
        part = replace(whole, X=whole.X[rows], targets=whole.targets[rows], weights=weights * whole.weights[rows])
        found = self.minimiser(part, start, tol)
        self.values[rows] = found.values
        self._is_known[:] = False
        self._is_known[rows] = True
        return found
