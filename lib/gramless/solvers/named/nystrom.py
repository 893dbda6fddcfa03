"""The optimum over the span of some training rows (Williams and Seeger, 2001)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from gramless.arrays import Array, positive_integer, positive_number
from gramless.machine import available_memory, require_memory
from gramless.operators.blocks import KernelBlocks
from gramless.solvers.base import CONVERGED, OFF_THE_OPTIMUM, OUT_OF_RANK, TINY, TOLERANCE, Fit, Problem, Run, Solver
from gramless.solvers.centres import CentreBasis
from gramless.solvers.low_rank import UniformCentres
from gramless.solvers.models import KernelExpansion
from gramless.solvers.primal import Iterate, coarse_start, constant_start, minimise_in, part_objectives, standardised
from gramless.solvers.remainder import Remainder

MOST_RANK = 8192
_FIRST_RANK, _LEAST_RANK = 64, 200
BYTES_FOR_RANK = 28  # times its square: the two factors, and their temporaries

_HELD_SHARE, _MOST_HELD, _LEAST_ROWS_TO_HOLD = 0.15, 20_000, 4000
_FLOOR = 0.1  # of a constant's loss. It is added to a classifier's, whose last traces change no label.
_ESTIMATE_MARGIN = 1.5  # on LIBSVM's grid, the estimated error was within this factor of the truth
_OUTLIER_MARGIN = 2.5  # for the worst row, where the solver's own tolerance shows too
_NEAR = 3  # times the limit: one more doubling is likely to pass
_CHEAP_RANK = 1024  # up to here a doubling is worth a try, if the last one halved the error
_SPARE_CANDIDATES = 256  # for the pivoting to choose from
_ALL_ROWS = 1000  # with no more rows than this, every one is a candidate at once


@dataclass
class Nystrom(Solver):
    """Newton's method with preconditioned conjugate gradients, on centres that are added where the loss is.

    The centres double until that no longer helps. It stops when a step gains less than `tol` of the objective
    (0.001, or 0.0001 up to 8,192 rows), or after `max_iter` steps in all (300). It computes in float32 unless the
    penalty or `tol` is too small for that. Several classes share one softmax.

    Parameters
    ----------
    rank : int, optional
        The most centres. By default 8,192, or what memory allows; the result is then checked against the true
        kernel, gets more centres if that is likely to mend it, and else comes with a warning.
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
    remedy = (
        "With noisy targets it may predict as well all the same. To accept that, give Nystrom a rank. "
        "For the optimum, regularise more, or use Nystrom(gain=0) or the solver 'kcg', which take longer."
    )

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
        tol, _ = run.limits(_default_tol(len(problem.X)), max_iter=300)
        gain = positive_number(self.gain, "gain", or_zero=True)
        most, memory = self._limits(len(problem.X))
        problem, scale, shift = standardised(problem)
        penalty = problem.ridge / (float(problem.weights.sum()) * problem.loss.curvature * problem.kernel.diagonal)
        blocks = KernelBlocks(problem.X, problem.kernel, single=tol >= 1e-5 and penalty >= 2e-8)
        basis = CentreBasis(problem, blocks, memory, run.rng)
        point = _grow(basis, run, most, gain, max(tol, gain / 2))
        if point.stop == CONVERGED:
            point = minimise_in(basis, problem, point, run, tol)
        notes = {}
        if self.rank is None and point.stop == CONVERGED:
            point, notes["error"] = _verify(basis, point, run, most, tol)
            if point.stop == CONVERGED and notes["error"] > _most_error(len(problem.X)):
                point = replace(point, stop=OUT_OF_RANK if basis.size == most else OFF_THE_OPTIMUM)
        weights, intercept = scale * basis.expansion(point.coef), scale * point.coef[-1] + shift
        model = KernelExpansion(
            problem.kernel,
            problem.X[basis.centres].astype(basis.blocks.dtype if problem.X.dtype == np.float32 else np.float64),
            weights,
            intercept,
        )
        return Fit(model, np.empty((0, len(scale))), [point.steps], [point.stop], {"rank": basis.size, **notes})

    def _limits(self, n: int) -> tuple[int, float]:
        """The most centres, and the bytes that are left for kernel values."""
        memory = (
            min(available_memory() / 2, 4e9)
            if self.memory_mb is None
            else 1e6 * positive_number(self.memory_mb, "memory_mb")
        )
        affordable = min(MOST_RANK, max(1, math.isqrt(int(memory / 2 / BYTES_FOR_RANK))))
        most = min(n, affordable if self.rank is None else positive_integer(self.rank, "rank"))
        require_memory(BYTES_FOR_RANK * most**2, f"A rank of {most:,}", "Lower the rank.")
        return most, max(memory - BYTES_FOR_RANK * most**2, 0)


def _grow(basis: CentreBasis, run: Run, most: int, gain: float, tol: float) -> Iterate:
    """The optimum after the last doubling that helped.

    Where labels are noisy the objective falls with every centre, so rows that are held out have a say too.
    """
    whole, n = basis.problem, len(basis.problem.X)
    held = run.rng.random(n) < min(_HELD_SHARE, _MOST_HELD / n) * (n >= _LEAST_ROWS_TO_HOLD and gain > 0)
    problem = replace(whole, weights=np.where(held, 0, whole.weights))
    judges = replace(whole, targets=whole.targets[held], weights=whole.weights[held])
    first = most if n <= _ALL_ROWS else math.ceil(most / 2 ** max(0, round(math.log2(most / _FIRST_RANK))))
    basis.grow(_draw(problem.weights, n if first == n else 2 * first, run.rng), first)
    point = minimise_in(basis, problem, coarse_start(basis, problem, run), run, tol, rough=True)

    def judged(iterate: Iterate) -> Array:
        """The objective and the held-out loss, for each target on its own."""
        return np.array([part_objectives(problem, iterate.coef, iterate.values), judges.risks(iterate.values[held])])

    floors = _FLOOR * judged(constant_start(problem, 0)) * (problem.loss.name != "squared")
    falls: list[Array] = []  # in those, at each doubling
    wanted, helping = first, True
    while helping and basis.size < most and point.stop == CONVERGED:
        # At the true optimum a row's own coefficient is its slope, so those are the rows that the basis lacks.
        slopes = np.abs(problem.derivatives(point.values, problem.targets)[0])
        if problem.parts > 1:  # each target gets the same say
            slopes /= np.maximum(slopes.sum(axis=0), 1e-300)
        slopes = slopes.sum(axis=1)
        slopes[basis.centres], wanted = 0, min(2 * wanted, most)
        count = wanted - basis.size
        if not slopes.any() or not (
            added := basis.grow(_draw(slopes, count + min(count, _SPARE_CANDIDATES), run.rng), count)
        ):
            return point
        start = replace(point, coef=np.insert(point.coef, [-1] * added, 0, axis=0))
        point = minimise_in(basis, problem, start, run, tol, rough=True)
        sizes = judged(point)
        falls.append(judged(start) - sizes)
        # The next doubling costs more than all before it, so its gain is foretold from the last two.
        shrinking = np.clip(falls[-1][0] / np.maximum(falls[-2][0], 1e-300), 0.25, 1) if len(falls) > 1 else 1
        helped = (shrinking * falls[-1] >= gain * (sizes + floors)).all(axis=0) & (sizes[0] > 0)
        helping = bool(helped.any()) or not gain
        # A basis that is very small, or misses most of the kernel, may not have met the signal yet.
        helping |= basis.size < most and (basis.size < _LEAST_RANK or basis.unexplained > 0.7)
    return point


def _verify(basis: CentreBasis, point: Iterate, run: Run, most: int, tol: float) -> tuple[Iterate, float]:
    """The optimum and its estimated error, after further doublings for as long as those promise to mend that."""
    problem, before = basis.problem, math.inf
    # Among very many rows some outlier is always served badly, and to serve them all takes many times as long.
    every_row = len(problem.X) <= MOST_RANK
    limit = _most_error(len(problem.X))
    while True:
        remainder = Remainder(problem, basis.centres, basis.lower)
        error = remainder.error(point.values, run.rng, every_row=every_row)
        if run.history:
            run.history[-1]["error"] = error
        is_near = error <= _NEAR * limit and basis.size <= 2 * _CHEAP_RANK
        is_falling = error <= before / 2 and basis.size <= _CHEAP_RANK
        if error <= limit or basis.size == most or not (is_near or is_falling):
            return point, error
        count = min(max(basis.size, _FIRST_RANK), most - basis.size)
        candidates = remainder.neediest(point.values, count + min(count, _SPARE_CANDIDATES), run.rng)
        added = basis.grow(candidates, count) if len(candidates) else 0
        if added < count / 2 and basis.blocks.dtype == np.float32:  # what is missing lies under its rounding
            basis.use(KernelBlocks(problem.X, problem.kernel, single=False))
            added += basis.grow(candidates, count - added) if len(candidates) else 0
        elif not added:
            return point, error
        start = replace(point, coef=np.insert(point.coef, [-1] * added, 0, axis=0))
        point, before = minimise_in(basis, problem, start, run, tol), error
        if point.stop != CONVERGED:
            return point, error


def _most_error(rows: int) -> float:
    return TOLERANCE / (_OUTLIER_MARGIN if rows <= MOST_RANK else _ESTIMATE_MARGIN)


def _default_tol(rows: int) -> float:
    """Steps on few rows are cheap. With a weak penalty their last gains still move the decision values."""
    if rows <= TINY:
        return 1e-14
    return 1e-4 if rows <= MOST_RANK else 1e-3


def _draw(chances: Array, count: int, rng: np.random.Generator) -> Array:
    """Up to `count` distinct rows, each next one in proportion to `chances` (Efraimidis and Spirakis)."""
    rows = np.flatnonzero(chances)
    if count >= len(rows):
        return rows
    return rows[np.argpartition(-chances[rows] / rng.standard_exponential(len(rows)), count)[:count]]
