"""Newton's method on the whole kernel matrix."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import blas, cho_factor, cho_solve, cholesky

from gramless.arrays import Array, damped
from gramless.machine import require_memory
from gramless.operators.dense import kernel_matrix
from gramless.solvers.base import Fit, Problem, Run, Solver
from gramless.solvers.newton.columns import minimise
from gramless.solvers.newton.kernel_system import KernelSystem, Solve, expansion_fit


@dataclass
class Exact(Solver):
    """The true optimum, by one Cholesky factorisation in each step: O(n^3) time and 16 n^2 bytes."""

    name = "exact"
    takes_sparse_rows = True
    losses = ("logistic", "squared")

    def solve(self, problem: Problem, run: Run) -> Fit:
        n = len(problem.X)
        require_memory(16 * n * n, f"The solver 'exact' on {n:,} rows", "Use the solver 'nystrom'.")
        # With weak regularisation alpha is large and cancels, so prediction needs float64 too.
        problem = replace(problem, X=problem.X.astype(np.float64, copy=False))
        return expansion_fit(problem, minimise(DenseSystem(problem), problem, run))


class DenseSystem(KernelSystem):
    """Newton's system with the stored kernel matrix."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.matrix = kernel_matrix(problem.X, problem.X, problem.kernel, factorable=True).T
        self._factor = np.empty_like(self.matrix)
        self._root = np.empty(0)
        self._size_of_entries = float(self.matrix.diagonal().mean()) or 1.0

    def multiply(self, vector: Array) -> Array:
        return blas.dsymv(1.0, self.matrix, vector)

    def symmetric_solver(self, root: Array) -> Solve:
        if not np.array_equal(root, self._root):
            self._factorise(root)
        return lambda vector: cho_solve((self._factor, True), vector, check_finite=False)

    def _factorise(self, root: Array) -> None:
        """Factorise Newton's matrix, with damping if rounding makes it indefinite. That does not move the solution."""

        def factorise(damping: float) -> Array:
            np.multiply(self.matrix, root, out=self._factor)
            self._factor *= root[:, None]
            self._factor[np.diag_indices(self.size)] += self.ridge + damping * self._size_of_entries * root**2
            _cholesky_in_place(self._factor)
            return root

        # Without a penalty, repeated rows can leave a pivot that is positive by rounding alone.
        self._root = damped(factorise, least=1e-16 if self.ridge else 1e-8)


def _cholesky_in_place(A: Array, whole: int = 5000, step: int = 1024) -> None:
    """Overwrite A with its lower Cholesky factor. A large one goes by blocks, since Ctrl-C must wait for LAPACK."""
    if len(A) <= whole:
        cho_factor(A, lower=True, overwrite_a=True, check_finite=False)
        return
    for left in range(0, len(A), step):
        own = slice(left, left + step)
        known = np.asfortranarray(A[own, :left])
        A[own, own] = diagonal = cholesky(
            A[own, own] - blas.dsyrk(1.0, known, lower=True) if left else A[own, own], lower=True, check_finite=False
        )
        for top in range(left + step, len(A), 2 * step):
            rows = slice(top, top + 2 * step)
            block = blas.dgemm(-1.0, A[rows, :left], known, 1.0, A[rows, own], trans_b=True) if left else A[rows, own]
            A[rows, own] = blas.dtrsm(1.0, diagonal, block, side=True, lower=True, trans_a=True)
