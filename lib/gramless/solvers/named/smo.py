"""The SVM by decomposition: LIBSVM's method, in working sets large enough to keep vector units busy."""

from dataclasses import dataclass

import numpy as np

from gramless.arrays import positive_integer
from gramless.machine import available_memory, run_tasks, thread_count
from gramless.operators.blocks import KernelBlocks
from gramless.solvers.base import TINY, Fit, Problem, Run, Solver
from gramless.solvers.decomposition import Decomposition
from gramless.solvers.models import KernelExpansion
from gramless.solvers.svm import Dual, DualSolution, dual_fit, gather
from gramless.solvers.working_set import MOST_ROWS

_MOST_KEPT = 2e9  # bytes of kernel values, where they are costly


@dataclass
class SMO(Solver):
    """The SVM with the true kernel, in O(n d) memory, or up to 2 GB more with many features.

    It stops when no pair of rows violates optimality by more than `tol` (0.001, as in LIBSVM), or after
    `max_iter` working sets (100,000). It computes in float32 unless C or `tol` calls for more.

    Parameters
    ----------
    working_set : int
        The rows that are optimised together, at most 2,048.
    """

    name = "smo"
    losses = ("hinge",)
    needs_penalty = True

    working_set: int = 1024

    def solve(self, problem: Problem, run: Run) -> Fit:
        if not 8 <= positive_integer(self.working_set, "working_set") <= MOST_ROWS:
            raise ValueError(f"working_set must be from 8 to {MOST_ROWS:,}, not {self.working_set}.")
        tol, max_iter = run.limits(tol=1e-10 if len(problem.X) <= TINY else 1e-3, max_iter=100_000)
        largest = float(problem.weights.max()) / problem.ridge * problem.kernel.diagonal
        blocks = KernelBlocks(
            problem.X, problem.kernel, single=max(largest, 10) <= 1e6 * tol, rough=largest <= 1e5 * tol
        )
        duals = [Dual.of(problem, column) for column in range(problem.targets.shape[1])]
        threads = thread_count() if len(duals) >= 2 * thread_count() else 1  # for pairs side by side
        memory = min(available_memory() / 4, _MOST_KEPT) / threads
        solutions: dict[int, DualSolution] = {}

        def solve_pair(index: int, thread: int) -> None:
            descent = Decomposition(duals[index], blocks, self.working_set, max_iter, memory, run)
            solutions[index] = descent.solve(max(tol, 1e-12))

        run_tasks(solve_pair, len(duals), threads, any_thread=True)
        run.history.sort(key=lambda entry: entry["column"])
        ordered = [solutions[index] for index in range(len(duals))]
        coef, intercept = gather(problem, duals, ordered)
        support = np.flatnonzero(coef.any(axis=1)) if coef.any() else np.arange(1)
        model = KernelExpansion(problem.kernel, problem.X[support], coef[support], intercept)
        return dual_fit(model, coef, ordered, support_vectors=len(support))
