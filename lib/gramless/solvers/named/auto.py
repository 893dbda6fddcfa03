"""The default solver, which hands the problem to the one that should be fastest. docs/solvers.md has the rules."""

import math
from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array
from gramless.features.box import MOST_FEATURES, BoxBasis, box_modes, column_ranges
from gramless.features.cholesky import pivoted_cholesky
from gramless.kernels import Gaussian
from gramless.losses import Hinge, PairwiseHinge
from gramless.machine import available_memory, serial_blas
from gramless.operators.dense import kernel_matrix
from gramless.solvers.base import Fit, Problem, Run, Solver, solve_in_turn
from gramless.solvers.named.exact import Exact
from gramless.solvers.named.fourier import Fourier, solves_directly
from gramless.solvers.named.kcg import KCG
from gramless.solvers.named.mehrotra import Mehrotra
from gramless.solvers.named.nystrom import BYTES_FOR_RANK, MOST_RANK, Nystrom
from gramless.solvers.named.smo import SMO

_EXACT_ROWS = {"logistic": 1000, "squared": 3000}  # least squares needs only one factorisation
_MOST_INTERIOR_PAIRS = 45  # ten classes. The interior point method keeps a coefficient for every row and pair.
_MOST_INTERIOR_C = 1e8  # beyond it, no factor in float64 is fine enough
_FACTOR_ERROR = 1e-3  # in a decision value


@dataclass
class Auto(Solver):
    """Chooses from the rows, the features, the kernel's width and the free memory. `solver_` holds its choice."""

    name = "auto"
    losses = ("logistic", "squared", "hinge", PairwiseHinge.name)

    @serial_blas()
    def choose(self, problem: Problem) -> Solver:
        if isinstance(problem.loss, Hinge):
            return _for_the_svm(problem)
        n, several = len(problem.X), problem.loss.name == "logistic" and problem.targets.shape[1] > 1
        if not problem.ridge:
            return Exact() if n <= _EXACT_ROWS["squared"] else KCG()
        if n <= _EXACT_ROWS[problem.loss.name]:
            return Nystrom() if several else Exact()
        box = None if several else _box(problem)
        if box and solves_directly(box) and 30 * n >= box.size**2:
            return Fourier()
        if _least_rank(problem) < min(n, MOST_RANK) / 4:
            return Nystrom()
        return Fourier() if box and problem.loss.name == "squared" and box.size <= n else KCG()

    def choose_again(self, problem: Problem, failed: Solver) -> Solver | None:
        """A solver that works with the true kernel, if there is one that the problem's size allows."""
        if isinstance(failed, Mehrotra):
            return SMO()
        n = len(problem.X)
        affordable = n <= MOST_RANK and BYTES_FOR_RANK * n**2 <= available_memory() / 2
        if isinstance(failed, SMO | Exact) or failed == Nystrom(rank=n, gain=0) or not affordable:
            return None
        is_softmax = problem.loss.name == "logistic" and problem.columns > 1 and isinstance(failed, Nystrom)
        return Nystrom(rank=n, gain=0) if is_softmax else Exact()

    def solve(self, problem: Problem, run: Run) -> Fit:
        return solve_in_turn(self, problem, run).fit


def _for_the_svm(problem: Problem) -> Solver:
    """A step of Mehrotra's costs n rank^2. Decomposition costs about n^2, and slows down as C grows."""
    n, C = len(problem.X), float(problem.weights.mean()) / problem.ridge
    if problem.columns > _MOST_INTERIOR_PAIRS or float(problem.weights.max()) / problem.ridge > _MOST_INTERIOR_C:
        return SMO()
    most = int(min(math.sqrt(n * max(C, 1)) / 16, Mehrotra.rank, available_memory() / (32 * n)))
    # The factor's error enters a decision value once for each support vector, with a weight of up to C.
    factor_tol = min(Mehrotra.factor_tol, _FACTOR_ERROR / (C * math.sqrt(n)))
    sample = _sample(problem.X, 2000, 0)
    if most >= n or pivoted_cholesky(sample, problem.kernel, most + 1, factor_tol)[1].rank <= most:
        return Mehrotra(rank=min(2 * most, Mehrotra.rank), factor_tol=factor_tol)
    return SMO()


def _box(problem: Problem) -> BoxBasis | None:
    if not isinstance(problem.kernel, Gaussian) or problem.X.shape[1] > MOST_FEATURES:
        return None
    (low, high), tol = column_ranges(problem.X), Fourier().tolerance(problem)
    found = box_modes(high - low, problem.kernel.gamma, tol)
    if found is None or found[1].max() > 1200 or math.prod(2 * found[1]) > 64 * len(problem.X):
        return None
    return BoxBasis.around(np.vstack([low, high]), problem.kernel.gamma, tol)


def _least_rank(problem: Problem) -> float:
    """trace(K)^2 / |K|^2, from a sample of pairs. No factor of a far lower rank holds much of K."""
    rows, others = _sample(problem.X, 128, 0), _sample(problem.X, 512, 1)
    overlap = np.mean(np.square(kernel_matrix(rows, others, problem.kernel, factorable=True), dtype=float))
    return 1 / (float(overlap) / problem.kernel.diagonal**2 + 1 / len(problem.X))


def _sample(X: Array, most: int, parity: int) -> Array:
    """A fixed sample of the even rows, or of the odd ones."""
    count = (len(X) + 1 - parity) // 2
    return X[2 * np.random.default_rng(0).choice(count, min(most, count), replace=False) + parity]
