"""What a sample of the rows foretells: the centres that a fit needs, and what that costs beside the full system.

Costs are in operations of the fused product. The constants are rough, and a choice near the border costs little.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from scipy.linalg import solve_triangular

from gramless.arrays import Array
from gramless.features.nystrom import NystromFeatures
from gramless.losses import Squared
from gramless.operators.blocks import KernelBlocks
from gramless.operators.choice import share_within_reach
from gramless.operators.dense import kernel_matrix
from gramless.solvers.base import Problem
from gramless.solvers.full.stored import COSTLY_WORK, READING_WORK
from gramless.solvers.full.thinning import LEAST_ROWS

_CENTRES = (96, 384)  # at which the unexplained variance is measured. Beyond, it is taken to fall by the same power.
_PROBES = 128  # rows, whose mean that is
_REDUNDANT = 1e-11
_FORMULA_WORK = 300  # operations, about, in a kernel value that the fused product does not compute
_TREE_OVERHEAD = 3  # the pairs that a tree computes, over those that matter
_TREE_TOL = 1e-4

# A full solve costs about so many products, its preconditioner included.
_PRODUCTS_FOR_SQUARES, _PRODUCTS_FOR_TWO_CLASSES, _PRODUCTS_FOR_A_SOFTMAX = 18, 25, 60
_MODERATE_C = 30  # beyond it, a classifier's curvature varies so much that they grow as its root
# A classifier thins its rows. A fit to a few hundred tells by its errors how many stay, and bounds the curvature.
_KEPT_FOR_AN_ERROR, _ALWAYS_KEPT = 2.5, 0.03
_CURVATURE_FOR_AN_ERROR = 0.03
_PASSES = 2  # over the rows that are left out
_PILOT_RIDGE = 0.01  # of k(x, x)
# A fit on m centres costs about these times n m, and times m^3.
_FOR_AN_ENTRY, _FOR_A_CUBE = 1400, 3
_RECOMPUTING = 3  # times the first of those, once the kernel values no longer fit in memory
_STORED_ENTRIES = 5e8
_CENTRES_FOR_A_DIMENSION = 2  # that a fit needs to pass its check


@dataclass(frozen=True)
class Forecast:
    rows: int
    ridge: float
    diagonal: float  # the mean k(x, x)
    unexplained: tuple[float, float]  # of that, by each number of `_CENTRES`
    product_cost: float
    full_cost: float
    least_curvature: float = 0.0  # the mean weighted curvature at the optimum, as far as it is known beforehand

    @classmethod
    def of(cls, problem: Problem) -> Self:
        n, diagonal = len(problem.X), float(problem.diagonal.mean())
        drawn = np.random.default_rng(0).choice(n, min(n, _CENTRES[1] + _PROBES), replace=False)
        sample = problem.X[drawn].astype(np.float64)
        probes = min(_PROBES, len(drawn) // 2)
        fewer, more = (_unexplained(problem, sample[:probes], sample[probes : probes + count]) for count in _CENTRES)

        work = KernelBlocks(sample, problem.kernel, single=True).work
        work = work if math.isfinite(work) else _FORMULA_WORK
        share = 1.0
        if problem.kernel.reach:
            share = min(1.0, _TREE_OVERHEAD * share_within_reach(problem.X, problem.X, problem.kernel, _TREE_TOL))
        product = n * n / 2 * max(share, 1 / math.sqrt(n)) * (work + 3 * problem.columns)
        largest_C = float(problem.weights.max()) * diagonal / problem.ridge
        products = math.sqrt(max(largest_C / _MODERATE_C, 1))
        products *= _PRODUCTS_FOR_TWO_CLASSES if problem.columns == 1 else _PRODUCTS_FOR_A_SOFTMAX
        found = partial(cls, n, problem.ridge, diagonal, (fewer, more), product)
        if problem.loss.name == Squared.name:
            return found(_PRODUCTS_FOR_SQUARES * product, float(problem.weights.mean()))
        if work <= COSTLY_WORK or n < LEAST_ROWS:
            return found(products * product)
        errors = _share_of_errors(problem)
        kept = n * min(_KEPT_FOR_AN_ERROR * errors + _ALWAYS_KEPT, 1)
        reading = READING_WORK if kept**2 / 2 <= _STORED_ENTRIES else work
        thinned = _PASSES * n * kept * work + products * kept**2 / 2 * (reading + 3 * problem.columns)
        return found(min(thinned, products * product), _CURVATURE_FOR_AN_ERROR * errors * float(problem.weights.mean()))

    def cost_of(self, centres: float) -> float:
        entries = self.rows * centres
        return _FOR_AN_ENTRY * entries * (_RECOMPUTING if entries > _STORED_ENTRIES else 1) + _FOR_A_CUBE * centres**3

    @property
    def break_even(self) -> int:
        """The centres that cost as much as the full system."""
        ranks = np.unique(np.geomspace(1, self.rows, 200).astype(int))
        return int(max(rank for rank in ranks if rank == 1 or self.cost_of(rank) <= self.full_cost))

    def centres_needed(self, curvature: float) -> float:
        """From the effective dimension, trace K (K + ridge / curvature)^-1, for the loss's mean weighted curvature.

        For any m, that is at most m plus the trace that m centres leave, times curvature / ridge.
        """
        fewer, more = (max(share, _REDUNDANT) for share in self.unexplained)
        power = max(math.log(fewer / more), 0) / math.log(_CENTRES[1] / _CENTRES[0])
        centres = np.geomspace(_CENTRES[0], max(self.rows, _CENTRES[0]), 30)
        left = self.rows * self.diagonal * more * (centres / _CENTRES[1]) ** -power
        return _CENTRES_FOR_A_DIMENSION * min(float((centres + left * curvature / self.ridge).min()), self.rows)


def _share_of_errors(problem: Problem) -> float:
    """Of least squares on some hundred rows, at as many others."""
    count = _CENTRES[1]
    drawn = np.random.default_rng(0).choice(len(problem.X), 2 * count, replace=False)
    sample, targets = problem.X[drawn].astype(np.float64), problem.targets[drawn].astype(np.float64)
    K, mean = kernel_matrix(sample, sample[:count], problem.kernel, factorable=True), targets[:count].mean(axis=0)
    ridge = _PILOT_RIDGE * (float(K.diagonal().max()) or 1)
    values = K[count:] @ np.linalg.solve(K[:count] + ridge * np.eye(count), targets[:count] - mean) + mean
    if problem.columns == 1:
        return float(np.mean(values * targets[count:] <= 0))
    return float(np.mean(values.argmax(axis=1) != targets[count:].argmax(axis=1)))


def _unexplained(problem: Problem, probes: Array, centres: Array) -> float:
    """The share of the probes' k(x, x) that these centres miss."""
    kernel = problem.kernel
    picks, lower = NystromFeatures.independent(centres, kernel, _REDUNDANT)
    total = float(kernel.diagonal_at(probes).sum())
    if not len(picks) or not total:
        return 1.0
    known = solve_triangular(lower, kernel_matrix(centres[picks], probes, kernel, factorable=True), lower=True)
    return max(1 - float(np.square(known).sum()) / total, 0.0)
