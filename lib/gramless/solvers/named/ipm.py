"""The preconditioned interior point method of Wagner, Pearson and Stoll (their Algorithm 1)."""

from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array, dot, positive_integer, positive_number
from gramless.features.cholesky import pivoted_cholesky
from gramless.features.factor import woodbury
from gramless.features.fourier import RandomFourier
from gramless.features.nystrom import NystromFeatures
from gramless.features.sketch import sketched_factor
from gramless.losses import Insensitive
from gramless.machine import require_memory, serial_blas
from gramless.operators.base import KernelOperator
from gramless.operators.choice import repeated_operator
from gramless.solvers.base import LOST_IN_ROUNDING, OUT_OF_ITERATIONS, Fit, Problem, Run, Solver
from gramless.solvers.models import KernelExpansion
from gramless.solvers.svm.barrier import CodedSchedule, Point, PrintedSchedule, Schedule
from gramless.solvers.svm.dual import (
    Dual,
    DualSolution,
    dual_fit,
    gather,
    is_lost_in_rounding,
    longest_step,
    naming_C,
    support_of,
)
from gramless.solvers.svm.saddle import Map, block_factorised, block_triangular, solve_saddle
from gramless.sparse import dense

PRECONDITIONERS = ("greedy", "random", "columns", "sketch", "fourier", "none")
_PRINTED = {"relative": PrintedSchedule, "absolute": CodedSchedule}


@dataclass
class IPM(Solver):
    """The SVM with the true kernel, by a barrier method with GMRES on products K v.

    It stops at a relative duality gap of `tol` (1e-5), or after `max_iter` steps (300).

    Parameters
    ----------
    preconditioner : str
        The low-rank factor of K. "greedy" and "random" are pivoted Cholesky factors, "columns" and
        "sketch" are Nystrom factors, and "fourier" is random features. "none" turns preconditioning
        off.
    rank : int
        The most columns of that factor, for the whole kernel.
    factor_tol : float
        A Cholesky factor stops growing when it misses this share of the trace of K.
    gmres_tol, gmres_max_iter
        For each Newton system.
    reduction : float
        The factor sigma by which the barrier falls.
    method, product_tol
        The `method` and `tol` of `kernel_operator`, for training and prediction.
    as_printed : bool
        Follow the paper to the letter: lower the barrier in every step, go 0.99995 of the way to
        the boundary, and stop when the barrier and the two relative infeasibilities are below
        `tol`. That can stop far from the optimum, and at a tight `tol` it jams. By default the
        barrier waits for a long step, steps go 0.99 of the way, and the preconditioner gains its
        upper triangular factor and the diagonal that Z misses.
    residuals : str
        With `as_printed`, "relative" is the paper's test. "absolute" takes the stopping rules of
        the authors' code of 2023, which also gives up when GMRES does, or when the residuals grow.
    """

    name = "ipm"
    takes_sparse_rows = True
    losses = ("hinge", Insensitive.name)
    needs_penalty = True

    preconditioner: str = "greedy"
    rank: int = 500
    factor_tol: float = 1e-6
    gmres_tol: float = 1e-4
    gmres_max_iter: int = 200
    reduction: float = 0.6
    method: str = "auto"
    product_tol: float = 1e-6
    as_printed: bool = False
    residuals: str = "relative"

    def solve(self, problem: Problem, run: Run) -> Fit:
        self._check(len(problem.X))
        X = problem.X.astype(np.float64, copy=False)
        duals = [Dual.of(problem, column) for column in range(problem.targets.shape[1])]
        solutions, seconds, ranks = [], 0.0, []
        for dual in duals:
            operator = repeated_operator(X[dual.rows], problem.kernel, self.method, self.product_tol)
            start = run.seconds()
            factor = self._factor(operator, run.rng)
            seconds += run.seconds() - start
            ranks.append(0 if factor is None else factor.shape[1])
            with naming_C(problem, self.name):
                solution = self._follow_path(dual, operator, factor, run)
            if is_lost_in_rounding(solution.alpha, problem.diagonal[dual.rows]):
                solution = solution._replace(stop=LOST_IN_ROUNDING)
            solutions.append(solution)
        coef, intercept = gather(problem, duals, solutions)
        model = KernelExpansion.trained_by(problem.kernel, X, coef, intercept, self.method, self.product_tol)
        inner = [entry["gmres_iterations"] for entry in run.history if entry["iteration"]]
        notes = {"rank": max(ranks), "preconditioner_seconds": seconds, "gmres_iterations": float(np.mean(inner or 0))}
        return dual_fit(model, coef, solutions, support_of(problem, duals, solutions), **notes)

    def _check(self, n: int) -> None:
        if self.preconditioner not in PRECONDITIONERS:
            raise ValueError(
                f"preconditioner must be one of {', '.join(PRECONDITIONERS)}; not {self.preconditioner!r}."
            )
        if self.residuals not in _PRINTED:
            raise ValueError(f"residuals must be one of {', '.join(_PRINTED)}; not {self.residuals!r}.")
        for name in ("factor_tol", "gmres_tol", "product_tol", "reduction"):
            if positive_number(getattr(self, name), name) >= 1:
                raise ValueError(f"{name} must be below 1, not {getattr(self, name)!r}.")
        columns = sum(min(positive_integer(getattr(self, name), name), n) for name in ("rank", "gmres_max_iter"))
        require_memory(
            8 * n * (columns + min(self.gmres_max_iter, n)),
            f"The solver 'ipm' on {n:,} rows",
            "Lower rank or gmres_max_iter.",
        )

    def _factor(self, operator: KernelOperator, rng: np.random.Generator) -> Array | None:
        """Return Z with K ~ Z Z'. It has fewer than `rank` columns if K has."""
        X, kernel, rank = operator.X, operator.kernel, min(self.rank, len(operator.X))
        if self.preconditioner in ("greedy", "random"):
            return pivoted_cholesky(X, kernel, rank, self.factor_tol, rng if self.preconditioner == "random" else None)[
                0
            ]
        if self.preconditioner == "columns":
            return NystromFeatures.on(X[rng.choice(len(X), rank, replace=False)], kernel).transform(X)
        if self.preconditioner == "sketch":
            return sketched_factor(operator, rank, self.product_tol / 100, rng)
        if self.preconditioner == "fourier":
            return RandomFourier.draw(X.shape[1], rank, kernel, rng).transform(dense(X))
        return None

    def _preconditioner(self, dual: Dual, factor: Array | None, diagonal: Array) -> Map:
        if factor is None:
            return lambda vector: vector
        solve, blocks = woodbury(factor, diagonal), block_triangular if self.as_printed else block_factorised
        return blocks(lambda vector: dual.y * solve(dual.y * vector), dual.border)

    @serial_blas()
    def _follow_path(self, dual: Dual, operator: KernelOperator, factor: Array | None, run: Run) -> DualSolution:
        tol, max_iter = run.limits(tol=1e-5, max_iter=300)
        y, bound, border = dual.y, dual.bound, dual.border
        missed = 0.0
        if factor is not None and not self.as_printed:
            missed = np.maximum(operator.kernel.diagonal_at(operator.X) - np.einsum("ij,ij->i", factor, factor), 0)

        def multiply(vector: Array) -> Array:
            return y * operator.product((y * vector)[:, None])[:, 0]

        def residual(barrier: float) -> Array:
            return dual.wanted - margins + multiplier * border + barrier / alpha - barrier / slack

        def residual_norm(barrier: float) -> float:
            return float(np.linalg.norm(residual(barrier)))

        schedule = (_PRINTED[self.residuals] if self.as_printed else Schedule)(dual, tol, self.reduction)
        alpha = schedule.start()
        slack, multiplier = bound - alpha, 0.0
        margins, iteration, length, inner = multiply(alpha), 0, 1.0, 0
        while True:
            facts = {"barrier": schedule.barrier, "gmres_iterations": inner}
            gap = dual.measure(run, iteration, alpha, margins, -multiplier, **facts)
            stop = schedule.advance(Point(iteration, alpha, gap, length, abs(dot(border, alpha)), residual_norm))
            if stop or iteration == max_iter:
                is_support = dual.is_support(alpha, margins - multiplier * border)
                stop = stop or OUT_OF_ITERATIONS
                return DualSolution(alpha, -multiplier, iteration, stop, gap, is_support=is_support)

            theta = schedule.barrier * (alpha**-2.0 + slack**-2.0)
            inverse = self._preconditioner(dual, factor, theta + missed)
            rhs = np.append(residual(schedule.barrier), dot(border, alpha))
            step = solve_saddle(multiply, theta, border, rhs, inverse, self.gmres_tol, self.gmres_max_iter)
            room = longest_step((alpha, step.alpha), (slack, -step.alpha))
            length = schedule.length(room, step.iterations == self.gmres_max_iter)
            # The slack is carried along: bound - alpha would round to 0 near the bound.
            alpha, slack = alpha + length * step.alpha, slack - length * step.alpha
            multiplier, margins = multiplier + length * step.multiplier, margins + length * step.margins
            iteration, inner = iteration + 1, step.iterations
