"""The optimum over the span of some training rows (Williams and Seeger, 2001)."""

import math
from dataclasses import dataclass

import numpy as np

from gramless.arrays import positive_integer, positive_number
from gramless.machine import require_memory
from gramless.operators.blocks import KernelBlocks
from gramless.solvers.base import CONVERGED, TINY, Fit, Problem, Run, Solver, memory_budget
from gramless.solvers.low_rank import UniformCentres
from gramless.solvers.models import KernelExpansion
from gramless.solvers.newton.centres import CentreBasis
from gramless.solvers.newton.growth import Growth
from gramless.solvers.newton.screening import MAX_ITER, minimise_in, standardised

MAX_RANK = 8192  # its factors then take 2 GB, and a factorisation some seconds
BYTES_FOR_RANK = 28  # times its square: the two factors, and their temporaries

_MAX_MEMORY = 4e9  # bytes, by default
_TINY_TOL = 1e-14
_SMALL_TOL = 1e-4  # steps on few rows are cheap, and with a weak penalty their last gains still move the values
_TOL = 1e-3
# float32 serves down to this tolerance, and to this penalty relative to the largest eigenvalue of the Hessian.
_SINGLE_TOL = 1e-5
_SINGLE_PENALTY = 2e-8


@dataclass
class Nystrom(Solver):
    """Preconditioned Newton-CG, on centres that are added where the loss is.

    The centres double until that no longer helps. It stops when a step gains less than `tol` of the
    objective (0.001, or 0.0001 up to 8,192 rows), or after `max_iter` steps in all (300). It
    computes in float32 unless the penalty or `tol` is too small for that. Several classes share one
    softmax.

    Parameters
    ----------
    rank : int, optional
        The most centres. By default 8,192, or what memory allows; the result is then checked
        against the true kernel, gets more centres if that is likely to mend it, and else comes with
        a warning.
    gain : float
        More centres help while the next doubling promises to lower the objective by this share of
        it, beyond what they would gain by fitting noise.
    memory_mb : float, optional
        The budget, beside a few copies of the data. Kernel values past it are recomputed in every
        pass. The default is half of the free memory, and at most 4,000.
    as_printed : bool
        The textbook method: `rank` centres drawn uniformly, a direct solve in float64 at O(n
        rank^2) a step, and each class against the rest.
    max_rank : int, optional
        Without `rank`: the most centres of a fit that is still checked. It gives up, with a
        warning, as soon as the first ones show that so many cannot do.
    """

    name = "nystrom"
    takes_sparse_rows = True
    remedy = (
        "With noisy targets it may predict as well all the same. To accept that, give Nystrom a rank. "
        "For the optimum, regularise more, or use the solver 'krylov', which takes longer."
    )

    rank: int | None = None
    gain: float = 0.005
    memory_mb: float | None = None
    as_printed: bool = False
    max_rank: int | None = None

    @property
    def losses(self) -> tuple[str, ...]:  # type: ignore[override]
        return ("logistic", "squared") if self.as_printed else ("logistic", "softmax", "squared")

    def solve(self, problem: Problem, run: Run) -> Fit:
        if self.as_printed:
            textbook = UniformCentres() if self.rank is None else UniformCentres(self.rank)
            return textbook.solve(problem, run)
        n = len(problem.X)
        tol, _ = run.limits(_default_tol(n), MAX_ITER)
        gain = positive_number(self.gain, "gain", or_zero=True)
        most, memory = self._limits(n)
        problem, scale, shift = standardised(problem)
        basis = CentreBasis(problem, _blocks(problem, tol), memory, run.rng)

        growth = Growth(basis, run, most)
        is_checked = self.rank is None
        point = growth.while_it_helps(gain, max(tol, _TOL), may_give_up=is_checked and self.max_rank is not None)
        if point.stop == CONVERGED and tol < _TOL:
            point = minimise_in(basis, problem, point, run, tol)
        notes: dict[str, float] = {}
        if point.stop == CONVERGED and is_checked:
            # Among very many rows some outlier is always served badly, and to serve them all takes many times as long.
            point, notes["error"] = growth.until_verified(point, tol, every_row=n <= MAX_RANK)

        dtype = basis.blocks.dtype if problem.X.dtype == np.float32 else np.float64
        centres = problem.X[basis.centres].astype(dtype)
        weights = scale * basis.expansion(point.coef)
        intercept = scale * point.coef[-1] + shift
        model = KernelExpansion(problem.kernel, centres, weights, intercept)
        return Fit(model, np.empty((0, problem.columns)), [point.steps], [point.stop], {"rank": basis.size, **notes})

    def _limits(self, n: int) -> tuple[int, float]:
        """Return the most centres, and the bytes that are left for kernel values."""
        memory = memory_budget(self.memory_mb, _MAX_MEMORY)
        if self.rank is None:
            affordable = math.isqrt(int(memory / 2 / BYTES_FOR_RANK))  # the factors may take half
            cap = MAX_RANK if self.max_rank is None else positive_integer(self.max_rank, "max_rank")
            most = min(n, cap, max(1, affordable))
        else:
            most = min(n, positive_integer(self.rank, "rank"))
        factors = BYTES_FOR_RANK * most**2
        require_memory(factors, f"A rank of {most:,}", "Lower the rank.")
        return most, max(memory - factors, 0)


def _default_tol(rows: int) -> float:
    if rows <= TINY:
        return _TINY_TOL
    return _SMALL_TOL if rows <= MAX_RANK else _TOL


def _blocks(problem: Problem, tol: float) -> KernelBlocks:
    largest_eigenvalue = float(problem.weights.sum()) * problem.loss.curvature * problem.diagonal.max()  # a bound
    single = tol >= _SINGLE_TOL and problem.ridge >= _SINGLE_PENALTY * largest_eigenvalue
    return KernelBlocks(problem.X, problem.kernel, single=single)
