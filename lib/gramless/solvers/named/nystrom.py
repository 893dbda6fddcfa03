"""The optimum over the span of some training rows (Williams and Seeger, 2001)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gramless.arrays import Array, positive_integer, positive_number
from gramless.machine import available_memory, require_memory
from gramless.operators.blocks import KernelBlocks
from gramless.solvers.base import CONVERGED, OUT_OF_RANK, TINY, Fit, Problem, Run, Solver
from gramless.solvers.centres import CentreBasis
from gramless.solvers.low_rank import UniformCentres
from gramless.solvers.models import KernelExpansion
from gramless.solvers.primal import Iterate, coarse_start, constant_start, minimise_in, standardised

MOST_RANK = 8192
_FIRST_RANK, _LEAST_RANK = 64, 200
_BYTES_FOR_RANK = 28  # times its square: the two factors, and their temporaries

_HELD_SHARE, _MOST_HELD, _LEAST_ROWS_TO_HOLD = 0.15, 20_000, 4000
_FLOOR = 0.1  # of a constant's loss. It is added to a classifier's, whose last traces change no label.
_ALL_ROWS = 1000  # with no more rows than this, every one is a candidate at once


@dataclass
class Nystrom(Solver):
    """Newton's method with preconditioned conjugate gradients, on centres that are added where the loss is.

    The centres double until that no longer helps. It stops when a step gains less than `tol` (0.001) of the
    objective, or after `max_iter` steps in all (300). It computes in float32 unless the penalty or `tol` is too
    small for that. Several classes share one softmax.

    Parameters
    ----------
    rank : int, optional
        The most centres. By default 8,192, or what memory allows, with a warning if they were still helping.
    gain : float
        More centres help while the next doubling promises to lower the objective by this share of it, and from
        4,000 rows on also the loss of rows that are held out until the end.
    memory_mb : float, optional
        The budget, beside a few copies of the data. Kernel values past it are recomputed in every pass.
        The default is half of the free memory, and at most 4,000.
    as_printed : bool
        The textbook method: `rank` centres drawn uniformly, a direct solve in float64 at O(n rank^2) a step,
        and each class against the rest.
    """

    name = "nystrom"

    rank: int | None = None
    gain: float = 0.005
    memory_mb: float | None = None
    as_printed: bool = False

    @property
    def losses(self) -> tuple[str, ...]:  # type: ignore[override]
        return ("logistic", "squared") if self.as_printed else ("logistic", "softmax", "squared")

    def solve(self, problem: Problem, run: Run) -> Fit:
        if self.as_printed:
            return UniformCentres(1000 if self.rank is None else self.rank).solve(problem, run)
        (tol, _), gain = (
            run.limits(tol=1e-14 if len(problem.X) <= TINY else 1e-3, max_iter=300),
            positive_number(self.gain, "gain", or_zero=True),
        )
        most, memory = self._limits(len(problem.X))
        problem, scale, shift = standardised(problem)
        penalty = problem.ridge / (float(problem.weights.sum()) * problem.loss.curvature * problem.kernel.diagonal)
        blocks = KernelBlocks(problem.X, problem.kernel, single=tol >= 1e-5 and penalty >= 2e-8)
        basis = CentreBasis(problem, blocks, memory, run.rng)
        point, helping = _grow(basis, run, most, gain, max(tol, gain / 2))
        if point.stop == CONVERGED:
            point = minimise_in(basis, problem, point, run, tol)
        stop = OUT_OF_RANK if helping and self.rank is None and point.stop == CONVERGED else point.stop
        weights, intercept = scale * basis.expansion(point.coef), scale * point.coef[-1] + shift
        model = KernelExpansion(
            problem.kernel,
            problem.X[basis.centres].astype(blocks.dtype if problem.X.dtype == np.float32 else np.float64),
            weights,
            intercept,
        )
        return Fit(model, np.empty((0, len(scale))), [point.steps], [stop], {"rank": basis.size})

    def _limits(self, n: int) -> tuple[int, float]:
        """The most centres, and the bytes that are left for kernel values."""
        memory = (
            min(available_memory() / 2, 4e9)
            if self.memory_mb is None
            else 1e6 * positive_number(self.memory_mb, "memory_mb")
        )
        affordable = min(MOST_RANK, max(1, math.isqrt(int(memory / 2 / _BYTES_FOR_RANK))))
        most = min(n, affordable if self.rank is None else positive_integer(self.rank, "rank"))
        require_memory(_BYTES_FOR_RANK * most**2, f"A rank of {most:,}", "Lower the rank.")
        return most, max(memory - _BYTES_FOR_RANK * most**2, 0)


def _grow(basis: CentreBasis, run: Run, most: int, gain: float, tol: float) -> tuple[Iterate, bool]:
    """The optimum after the last doubling, and whether that still helped though `most` was reached.

    Where labels are noisy the objective falls with every centre, so rows that are held out have a say too.
    """
    whole, n = basis.problem, len(basis.problem.X)
    held = run.rng.random(n) < min(_HELD_SHARE, _MOST_HELD / n) * (n >= _LEAST_ROWS_TO_HOLD and gain > 0)
    problem = replace(whole, weights=np.where(held, 0, whole.weights))
    judges = replace(whole, targets=whole.targets[held], weights=whole.weights[held])
    first = most if n <= _ALL_ROWS else math.ceil(most / 2 ** max(0, round(math.log2(most / _FIRST_RANK))))
    basis.grow(_draw(problem.weights, n if first == n else 2 * first, run.rng), first)
    point = minimise_in(basis, problem, coarse_start(basis, problem, run), run, tol, rough=True)

    def judged(iterate: Iterate) -> float:
        return judges.risk(iterate.values[held], judges.targets)

    constant = constant_start(problem, 0)
    floors = (
        _FLOOR
        * np.array([problem.risk(constant.values, problem.targets), judged(constant)])
        * (problem.loss.name != "squared")
    )
    falls: list[list[float]] = []  # in the objective and in the held-out loss, at each doubling
    wanted, helping = first, True
    while helping and basis.size < most and point.stop == CONVERGED:
        # At the true optimum a row's own coefficient is its slope, so those are the rows that the basis lacks.
        slopes = np.abs(problem.derivatives(point.values, problem.targets)[0]).sum(axis=1)
        slopes[basis.centres], wanted = 0, min(2 * wanted, most)
        count = wanted - basis.size
        if not slopes.any() or not (added := basis.grow(_draw(slopes, count + min(count, 256), run.rng), count)):
            return point, False
        start = replace(point, coef=np.insert(point.coef, [-1] * added, 0, axis=0))
        point = minimise_in(basis, problem, start, run, tol, rough=True)
        falls.append([start.objective - point.objective, judged(start) - judged(point)])
        # The next doubling costs more than all before it, so its gain is foretold from the last two.
        shrinking = np.clip(falls[-1][0] / max(falls[-2][0], 1e-300), 0.25, 1) if len(falls) > 1 else 1
        sizes = np.array([point.objective, judged(point)]) + floors
        helping = bool(np.all(shrinking * np.array(falls[-1]) >= gain * sizes)) or not gain
        # A basis that is very small, or misses most of the kernel, may not have met the signal yet.
        helping |= basis.size < most and (basis.size < _LEAST_RANK or basis.unexplained > 0.7)
    return point, helping and basis.size == most < n


def _draw(chances: Array, count: int, rng: np.random.Generator) -> Array:
    """Up to `count` distinct rows, each next one in proportion to `chances` (Efraimidis and Spirakis)."""
    rows = np.flatnonzero(chances)
    if count >= len(rows):
        return rows
    return rows[np.argpartition(-chances[rows] / rng.standard_exponential(len(rows)), count)[:count]]
