"""The default solver, which hands the problem to the one that should be fastest. docs/solvers.md has the rules."""

import math
from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array
from gramless.features.box import MOST_FEATURES, BoxBasis, box_modes, column_ranges
from gramless.features.cholesky import pivoted_cholesky
from gramless.kernels import Gaussian
from gramless.machine import available_memory, serial_blas
from gramless.operators.dense import kernel_matrix
from gramless.solvers.base import Fit, Problem, Run, Solver, settle
from gramless.solvers.named.exact import Exact
from gramless.solvers.named.fourier import Fourier, solves_directly
from gramless.solvers.named.kcg import KCG
from gramless.solvers.named.mehrotra import Mehrotra
from gramless.solvers.named.nystrom import MOST_RANK, Nystrom
from gramless.solvers.named.smo import SMO

_EXACT_ROWS = {"logistic": 1000, "squared": 3000}  # least squares needs only one factorisation


@dataclass
class Auto(Solver):
    """Chooses from the rows, the features, the kernel's width and the free memory. `solver_` holds its choice."""

    name = "auto"
    losses = ("logistic", "squared", "hinge")

    @serial_blas()
    def choose(self, problem: Problem) -> Solver:
        if problem.loss.name == "hinge":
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

    def solve(self, problem: Problem, run: Run) -> Fit:
        solver, problem = settle(self, problem)
        return solver.solve(problem, run)


def _for_the_svm(problem: Problem) -> Solver:
    """A step of Mehrotra's costs n rank^2. Decomposition costs about n^2, and slows down as C grows."""
    n, C = len(problem.X), float(problem.weights.mean()) / problem.ridge
    most = int(min(math.sqrt(n * max(C, 1)) / 16, Mehrotra.rank, available_memory() / (32 * n)))
    sample = _sample(problem.X, 2000, 0)
    if most >= n or pivoted_cholesky(sample, problem.kernel, most + 1, Mehrotra.factor_tol)[1].rank <= most:
        return Mehrotra(rank=min(2 * most, Mehrotra.rank))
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
