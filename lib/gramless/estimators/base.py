"""What all estimators do alike: check the arguments, run a solver, and keep what it found."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, clone, is_classifier
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from gramless.arrays import Array, as_points, positive_integer, positive_number, row_blocks
from gramless.estimators.convergence import warn_unless_converged
from gramless.estimators.progress import progress_bar
from gramless.estimators.width import warn_if_too_narrow
from gramless.kernels.base import Kernel
from gramless.kernels.rules import resolve_kernel
from gramless.losses import Loss
from gramless.machine import require_memory
from gramless.solvers.base import Fit, Problem, Run, Solver, solve_in_turn
from gramless.solvers.catalogue import resolve_solver
from gramless.solvers.models import KernelExpansion
from gramless.solvers.stochastic.descent import Descent, DoublyStochastic

_DENSE_ENTRIES = 1 << 24  # in one block of rows to predict for
_FEW_COLUMNS = 45  # the pairs of ten classes
_DECISION_ENTRIES = 1 << 20  # in one block of their decision values


class KernelMachine(BaseEstimator):
    """A subclass says which loss it has, and how strong the penalty is."""

    kernel: str | Kernel
    gamma: float | str
    solver: str | Solver
    fit_intercept: bool
    tol: float | None
    max_iter: int | None
    random_state: Any
    verbose: bool
    solver_: Any
    _loss: Loss
    _stream: Descent | None = None  # what `partial_fit` goes on from

    def _ridge(self) -> float:
        raise NotImplementedError

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _checked(self, X: ArrayLike, y: ArrayLike, *, reset: bool = True, **rules: bool) -> tuple[Array, Array]:
        """A solver that reads batches gets X as it is, which may be mapped from a file."""
        layout: dict[str, Any] = {"dtype": [np.float64, np.float32], "order": "C"} if self._solver().keeps_rows else {}
        if reset:
            self._stream = None
            self.__dict__.pop("n_iter_", None)  # a fit that fails must not leave half of an old model behind
        points, labels = validate_data(self, X, y, reset=reset, accept_sparse="csr", **layout, **rules)
        return _dense(points), labels

    def _solver(self) -> Solver:
        return resolve_solver(self.solver, self._loss.name)

    def _kernel(self, X: Array, y: Array, weights: Array) -> Kernel:
        """`weights` are the rows' own. Those of the classes change the loss, and not what the rows look like."""
        return resolve_kernel(self.kernel, self.gamma, X, y, classes=is_classifier(self), weights=weights)

    def _pose(self, X: Array, targets: Array, weights: Array, loss: Loss, kernel: Kernel) -> Problem:
        solver, ridge = self._solver(), self._ridge()
        if solver.needs_penalty and not ridge:
            raise ValueError(f"The solver {solver.name!r} needs a penalty. Use a finite C, or the solver 'kcg'.")
        if not isinstance(self.fit_intercept, bool | np.bool_):
            raise ValueError(f"fit_intercept must be True or False, not {self.fit_intercept!r}.")
        return Problem(X, targets, weights, kernel, loss, ridge, bool(self.fit_intercept))

    def _solve(self, problem: Problem) -> None:
        tol = None if self.tol is None else positive_number(self.tol, "tol", or_zero=True)
        max_iter = None if self.max_iter is None else positive_integer(self.max_iter, "max_iter")
        solver, X = clone(self._solver()), problem.X
        tried = [solver]
        with progress_bar(lambda: tried[-1].name, problem.columns, shown=bool(self.verbose)) as observer:
            run = Run(self._generator(), tol, max_iter, observer)
            solver, _, fit = solve_in_turn(solver, problem, run, on_choice=tried.append)
        if isinstance(fit.model, KernelExpansion) and np.may_share_memory(fit.model.centres, X):
            fit = replace(fit, model=replace(fit.model, centres=X.copy()))  # the caller may change X
        self.solver_, self.kernel_, self.history_ = solver, problem.kernel, run.history
        self._mass = problem.weights.sum()
        self._keep(fit)
        warn_if_too_narrow(X, problem.kernel, sign_decides=is_classifier(self) and not problem.fit_intercept)
        warn_unless_converged(solver, fit)

    def _starts_stream(self) -> bool:
        if (
            self._stream is None
            and isinstance(getattr(self, "solver_", None), DoublyStochastic)
            and hasattr(self, "n_iter_")
        ):
            raise ValueError("A model file does not hold the state that partial_fit needs. Use pickle to go on later.")
        return self._stream is None

    def _solve_further(self, X: Array, targets: Array, weights: Array, loss: Loss, kernel: Kernel) -> None:
        """One pass over these rows, in their order."""
        if self._stream is None:
            problem, self.solver_ = self._pose(X, targets, weights, loss, kernel), clone(self._solver())
            self._stream = Descent(self.solver_, problem, self._generator())
            self.kernel_, self.history_, self._mass = problem.kernel, [], 0.0
        solver: DoublyStochastic = self.solver_
        self._mass += weights.sum()
        mass = self._mass if solver.rows is None else positive_integer(solver.rows, "rows")
        steps = -(-len(X) // solver.batch_rows(max(solver.rows or 0, 100 * len(X))))
        batches = ((X[b], targets[b], weights[b]) for b in row_blocks(len(X), 1, -(-len(X) // steps)))
        self._stream.take(batches, mass, Run(np.random.default_rng(0), history=self.history_))
        self._keep(self._stream.fit())

    def _keep(self, fit: Fit) -> None:
        self._model, self._stream, self.n_iter_ = fit.model, fit.state, max(fit.iterations)

    def _decision(self, X: ArrayLike) -> Array:
        return np.concatenate(list(self._decisions(X)))

    def _decisions(self, X: ArrayLike, columns: int = 1) -> Iterator[Array]:
        """The decision values, block by block. Give their `columns` if they could outweigh the rows."""
        check_is_fitted(self, "n_iter_")
        points = validate_data(self, X, reset=False, accept_sparse="csr")
        rows, features = points.shape
        # Sparse rows, and those that a solver reads in batches, are never all made dense at once.
        whole = isinstance(points, np.ndarray) and self.solver_.keeps_rows
        step = rows if whole else _DENSE_ENTRIES // features
        if columns > _FEW_COLUMNS:
            step = min(step, _DECISION_ENTRIES // columns)
        for block in row_blocks(rows, 1, entries=step):
            yield self._model.decision(as_points(points[block], "X"))

    def _generator(self) -> np.random.Generator:
        if isinstance(self.random_state, np.random.Generator):
            return self.random_state
        return np.random.default_rng(check_random_state(self.random_state).randint(2**31 - 1))


def _dense(points: Any) -> Array:
    if isinstance(points, np.ndarray):
        return points
    rows, columns = points.shape
    require_memory(8 * rows * columns, f"A dense copy of {rows:,} x {columns:,} features", "Reduce the features first.")
    return as_points(points, "X")
