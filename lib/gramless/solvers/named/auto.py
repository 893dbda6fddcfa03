"""The default solver, which hands the problem to the one that should be fastest.

A smooth loss climbs a ladder: `exact` or `fourier` where those suit, else `nystrom` up to a cap, and if that fails its
check, `krylov`. An SVM gets `mehrotra` if its kernel has a low rank, and else, or if that fails its check, `smo`.
"""

import math
from dataclasses import dataclass

import numpy as np

from gramless.features.box import MAX_FEATURES, BoxBasis, box_modes, column_ranges
from gramless.features.cholesky import pivoted_cholesky
from gramless.losses import Hinge, Insensitive, Logistic, PairwiseHinge, Softmax, Squared
from gramless.machine import available_memory, serial_blas
from gramless.operators.choice import share_within_reach
from gramless.solvers.base import TOLERANCE, Fit, Problem, Run, Solver, solve_in_turn
from gramless.solvers.named.exact import Exact
from gramless.solvers.named.fourier import Fourier
from gramless.solvers.named.krylov import Krylov
from gramless.solvers.named.mehrotra import Mehrotra
from gramless.solvers.named.nystrom import BYTES_FOR_RANK, MAX_RANK, Nystrom
from gramless.solvers.named.smo import SMO
from gramless.solvers.newton.grid_system import solves_directly
from gramless.solvers.probe import probe
from gramless.solvers.svm.dual import Units

_EXACT_ROWS = 1000
_EXACT_SQUARED_ROWS = 3000  # least squares needs only one factorisation

# Beyond these, to set up the Fourier basis would take longer than another solver's whole fit.
_MAX_MODES_PER_AXIS = 1200
_CELLS_PER_ROW = 64
_HESSIAN_ENTRIES_PER_ROW = 30  # up to which a direct solve costs no more than the transforms of the rows

_RANK_MARGIN = 4  # the centres that a fit needs, over the least rank of its kernel matrix
_ROWS_PER_CENTRE = 16  # `nystrom` then costs a third of `krylov`, and no more is lost if it fails
_MIN_CAP = 512  # so few centres cost little, and predict far faster than all rows
_MAX_NEIGHBOURS = 200_000  # within the kernel's reach of a row. With more, `krylov` costs several times 8,192 centres.

_MAX_INTERIOR_PAIRS = 45  # ten classes. The interior point method keeps a coefficient for every row and pair.
_MAX_INTERIOR_C = 1e8  # beyond it, no factor in float64 is fine enough
_BREAK_EVEN = 16  # the two solvers of the SVM take about as long at a rank of sqrt(n C) over this
_BYTES_PER_FACTOR_ENTRY = 32  # with the margin on the rank, and a copy
_FACTOR_ERROR = 1e-3  # in a decision value
_RANK_SAMPLE = 2000  # rows, whose rank stands for that of all
_SAMPLE_MARGIN = 2  # all rows may have so many times that


@dataclass
class Auto(Solver):
    """Chooses from the rows, the features, the kernel's width and the free memory.

    `solver_` holds its choice.
    """

    name = "auto"
    takes_sparse_rows = True
    losses = (Logistic.name, Squared.name, Hinge.name, PairwiseHinge.name, Insensitive.name)

    @serial_blas()
    def choose(self, problem: Problem) -> Solver:
        return _for_the_svm(problem) if isinstance(problem.loss, Hinge | Insensitive) else _for_a_smooth_loss(problem)

    def choose_again(self, problem: Problem, failed: Solver) -> Solver | None:
        """Return a solver that works with the true kernel, if there is one that the problem's size allows."""
        if isinstance(failed, Mehrotra):
            return SMO()
        was_an_approximation = isinstance(failed, Nystrom | Fourier) and failed != _on_all_rows(problem)
        if was_an_approximation and problem.ridge and _affords_krylov(problem):
            return Krylov()
        n = len(problem.X)
        was_the_last_resort = isinstance(failed, SMO | Exact) or failed == _on_all_rows(problem)
        if was_the_last_resort or n > MAX_RANK or BYTES_FOR_RANK * n**2 > available_memory() / 2:
            return None
        return _on_all_rows(problem) if _has_several_classes(problem) and problem.ridge else Exact()

    def solve(self, problem: Problem, run: Run) -> Fit:
        return solve_in_turn(self, problem, run).fit


def _for_a_smooth_loss(problem: Problem) -> Solver:
    n = len(problem.X)
    needs_a_softmax = _has_several_classes(problem)
    if not problem.ridge:
        return Exact() if n <= _EXACT_SQUARED_ROWS else Krylov()
    if n <= (_EXACT_SQUARED_ROWS if problem.loss.name == Squared.name else _EXACT_ROWS):
        return Nystrom() if needs_a_softmax else Exact()

    box = None if needs_a_softmax else _box(problem)
    if box and solves_directly(box) and box.size**2 <= _HESSIAN_ENTRIES_PER_ROW * n:
        return Fourier()
    cap = min(max(n // _ROWS_PER_CENTRE, _MIN_CAP), MAX_RANK)
    if _RANK_MARGIN * probe(problem).effective_rank >= cap:
        return Fourier() if box and problem.loss.name == Squared.name and box.size <= n else Krylov()
    return Nystrom(max_rank=cap) if _affords_krylov(problem) else Nystrom()


def _affords_krylov(problem: Problem) -> bool:
    X, kernel = problem.X, problem.kernel
    if len(X) <= _MAX_NEIGHBOURS or not kernel.reach:
        return len(X) <= _MAX_NEIGHBOURS
    return len(X) * share_within_reach(X, X, kernel, TOLERANCE) <= _MAX_NEIGHBOURS


def _on_all_rows(problem: Problem) -> Nystrom:
    return Nystrom(rank=len(problem.X), gain=0)


def _for_the_svm(problem: Problem) -> Solver:
    """Choose the SVM's solver.

    A step of Mehrotra's costs n rank^2. Decomposition costs about n^2, and slows down as C grows.
    """
    ridge = problem.ridge * Units.of(problem).size
    largest_C = float(problem.weights.max()) / ridge
    if problem.columns > _MAX_INTERIOR_PAIRS or largest_C > _MAX_INTERIOR_C:
        return SMO()
    n = len(problem.X)
    C = float(problem.weights.mean() * problem.diagonal.mean()) / ridge  # as if k(x, x) were 1
    if not C:  # a fold of a cross-validation may have only rows of zeros
        return SMO()
    break_even = math.sqrt(n * max(C, 1)) / _BREAK_EVEN
    affordable = available_memory() / (_BYTES_PER_FACTOR_ENTRY * n)
    most_rank = int(min(break_even, Mehrotra.rank, affordable))
    # The factor's error enters a decision value once for each support vector, with a weight of up to C.
    factor_tol = min(Mehrotra.factor_tol, _FACTOR_ERROR / (C * math.sqrt(n)))
    if most_rank < n:
        sample = problem.X[np.random.default_rng(0).choice(n, min(n, _RANK_SAMPLE), replace=False)]
        _, features = pivoted_cholesky(sample, problem.kernel, most_rank + 1, factor_tol)
        if features.rank > most_rank:
            return SMO()
    return Mehrotra(rank=min(_SAMPLE_MARGIN * most_rank, Mehrotra.rank), factor_tol=factor_tol)


def _has_several_classes(problem: Problem) -> bool:
    return problem.loss.name in (Logistic.name, Softmax.name) and problem.columns > 1


def _box(problem: Problem) -> BoxBasis | None:
    """Return the basis that `fourier` would use, if that is small enough to be worth a look."""
    spectrum = problem.kernel.spectrum
    if spectrum is None or problem.X.shape[1] > MAX_FEATURES:
        return None
    low, high = column_ranges(problem.X)
    tol = Fourier().tolerance(problem)
    axes = box_modes(high - low, spectrum, tol)
    if axes is None:
        return None
    too_fine = axes.modes.max() > _MAX_MODES_PER_AXIS
    outweighs_the_rows = axes.cells > _CELLS_PER_ROW * len(problem.X)
    if too_fine or outweighs_the_rows:
        return None
    return BoxBasis.around(np.vstack([low, high]), spectrum, tol)
