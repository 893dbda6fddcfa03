"""What all estimators do alike: check the arguments, run a solver, and keep what it found."""

from __future__ import annotations  # so that help() shows ArrayLike, and not all that it stands for

from collections.abc import Iterator
from numbers import Integral
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, clone, is_classifier
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from gramless.arrays import Array, as_points, positive_integer, positive_number, row_blocks
from gramless.columns.frames import is_frame
from gramless.estimators.convergence import warn_unless_converged
from gramless.estimators.foreign import refusal
from gramless.estimators.keeping import has_thin_centres, precomputed_decision, to_keep
from gramless.estimators.numeric_frames import as_numeric_frame, numeric_types
from gramless.estimators.progress import progress_bar
from gramless.estimators.training import Training, function_matrix, is_numeric_table
from gramless.estimators.weights import row_weights
from gramless.estimators.width import warn_if_too_narrow
from gramless.kernels.base import Kernel
from gramless.kernels.given import Precomputed, row_numbers
from gramless.kernels.names import Gamma, KernelArgument, KernelChoice
from gramless.losses import Loss
from gramless.solvers.base import CONVERGED, Fit, Model, Problem, Run, Solver, Support, solve_in_turn
from gramless.solvers.catalogue import resolve_solver
from gramless.solvers.models import KernelExpansion
from gramless.solvers.stochastic.descent import Batch, Descent, DoublyStochastic
from gramless.sparse import as_rows, dense, unless_thin

_DENSE_ENTRIES = 1 << 24  # in one block of rows to predict for
_FEW_COLUMNS = 45  # the pairs of ten classes
_DECISION_ENTRIES = 1 << 20  # in one block of their decision values


class KernelMachine(BaseEstimator):
    """The base of the estimators with a plain kernel. A subclass gives the loss and the strength of the penalty."""

    kernel: KernelArgument
    gamma: Gamma
    solver: str | Solver
    fit_intercept: bool
    tol: float | None
    max_iter: int | None
    random_state: Any
    verbose: bool
    solver_: Any
    _loss: Loss
    _model: Model
    _stream: Descent | None = None  # what `partial_fit` goes on from
    _start: Model | None = None  # a model near the solution, which `tune` hands to its trials
    # An estimator that an earlier release pickled has none of these.
    degree: int = 3
    coef0: float = 0.0
    _is_precomputed: bool = False
    _items: Any = None  # the training rows as they were given, if only the kernel's function can read them

    def __new__(cls, *arguments: Any, **keywords: Any) -> Self:
        if message := refusal(cls, keywords):
            raise TypeError(message)
        return super().__new__(cls)

    def set_params(self, **settings: Any) -> Self:
        """Set parameters by name, and return the estimator."""
        if message := refusal(type(self), settings):
            raise ValueError(message)
        return super().set_params(**settings)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = _is_precomputed(self.kernel)
        tags.input_tags.sparse = True
        return tags

    def _ridge(self) -> float:
        raise NotImplementedError

    def _cache_bytes(self) -> float | None:
        return None

    def _checked(self, X: Any, y: ArrayLike, weights: ArrayLike | None, *, reset: bool, **rules: bool) -> Training:
        """Validate the training data. A solver that reads batches gets X as it is, which may be mapped from a file."""
        layout: dict[str, Any] = {"dtype": [np.float64, np.float32], "order": "C"} if self._solver().keeps_rows else {}
        if reset:
            self._stream = None
            self.__dict__.pop("n_iter_", None)  # a fit that fails must not leave half of an old model behind
            self._items = X if callable(self.kernel) and not is_numeric_table(X) else None
            self._is_precomputed = _is_precomputed(self.kernel) or self._items is not None
            self.__dict__.pop("column_types_", None)
            if is_frame(X) and not self._is_precomputed:
                self.column_types_ = numeric_types(X)
        points, labels = validate_data(
            self, self._as_numbers(X), y, reset=reset, accept_sparse="csr", **layout, **rules
        )
        weights = row_weights(weights, points.shape[0])
        if self._is_precomputed:
            kernel = Precomputed.for_training(as_points(points, "X"))
            return Training(row_numbers(len(weights)), labels, weights, kernel, was_sparse=False, is_precomputed=True)
        was_sparse = not isinstance(points, np.ndarray)
        rows = unless_thin(as_rows(points, "X")) if was_sparse else points
        return Training(rows, labels, weights, self.kernel, was_sparse, is_precomputed=False)

    def _as_numbers(self, X: Any) -> Any:
        if is_frame(X) and hasattr(self, "column_types_"):
            return as_numeric_frame(X, self.column_types_)
        return X if self._items is None else function_matrix(self.kernel, X, self._items)

    def _solver(self) -> Solver:
        return resolve_solver(self.solver, self._loss.name)

    def _kernel(self, training: Training) -> Kernel:
        """Return the kernel for these rows.

        The weights must be the rows' own, since those of classes change only the loss.
        """
        choice = KernelChoice(training.kernel, "auto" if self.gamma is None else self.gamma, self.degree, self.coef0)
        return choice.resolve(training.X, training.y, classes=is_classifier(self), weights=training.weights)

    def _pose(self, training: Training, targets: Array, loss: Loss, kernel: Kernel, ridge: float) -> Problem:
        solver = self._solver()
        if solver.needs_penalty and not ridge:
            raise ValueError(f"The solver {solver.name!r} needs a penalty. Use a finite C, or the solver 'kcg'.")
        if not isinstance(self.fit_intercept, bool | np.bool_):
            raise ValueError(f"fit_intercept must be True or False, not {self.fit_intercept!r}.")
        X = training.X if solver.takes_sparse_rows and kernel.takes_sparse_rows else dense(training.X)
        problem = Problem(X, targets, training.weights, kernel, loss, ridge, bool(self.fit_intercept))
        if not kernel.has_constant_diagonal and (problem.diagonal.min() < 0 or not problem.diagonal.any()):
            raise ValueError(
                "k(x, x) is negative for some row, or 0 for all. A kernel measures similarity, and not distance; "
                "a linear one also needs a row that is not all zeros."
            )
        return problem

    def _new_run(self) -> Run:
        tol = None if self.tol is None else positive_number(self.tol, "tol", or_zero=True)
        is_unset = self.max_iter is None or (isinstance(self.max_iter, Integral) and self.max_iter == -1)
        max_iter = None if is_unset else positive_integer(self.max_iter, "max_iter")
        return Run(self._generator(), tol, max_iter, cache_bytes=self._cache_bytes(), start=self._start)

    def _solve(self, problem: Problem, training: Training) -> Fit:
        """Run the solver, keep its model, and return the fit as the solver gave it."""
        run, tried = self._new_run(), [clone(self._solver())]
        with progress_bar(lambda: tried[-1].name, problem.columns, shown=bool(self.verbose)) as run.observer:
            solver, _, fit = solve_in_turn(tried[0], problem, run, on_choice=tried.append)
        self._adopt(fit, solver, run.history, problem, training)
        warn_if_too_narrow(problem.X, problem.kernel, sign_decides=is_classifier(self) and not problem.fit_intercept)
        warn_unless_converged(solver, fit)
        return fit

    def _keep_constant(self, problem: Problem, training: Training, value: float, classes: int) -> None:
        """Keep a constant model, for a problem that leaves nothing to solve."""
        model = KernelExpansion.constant(problem.kernel, problem.X, np.array([value]))
        nothing = Support(np.empty(0, int), np.zeros(classes, int), problem.X[:0], np.empty((0, 1)))
        fit = Fit(model, np.empty((0, 1)), [0], [CONVERGED], {"duality_gap": 0.0}, support=nothing)
        self._adopt(fit, clone(self._solver()), [], problem, training)

    def _adopt(self, fit: Fit, solver: Solver, history: list[Any], problem: Problem, training: Training) -> None:
        self.solver_, self.history_ = solver, history
        self.kernel_: Kernel = Precomputed() if training.is_precomputed else problem.kernel
        self._mass = problem.weights.sum()
        self._keep(to_keep(fit, training))

    def _starts_stream(self) -> bool:
        if (
            self._stream is None
            and isinstance(getattr(self, "solver_", None), DoublyStochastic)
            and hasattr(self, "n_iter_")
        ):
            raise ValueError("A model file does not hold the state that partial_fit needs. Use pickle to go on later.")
        return self._stream is None

    def _solve_further(self, training: Training, targets: Array, loss: Loss, kernel: Kernel) -> None:
        """Take one pass of stochastic steps over these rows, in their order."""
        problem = self._pose(training, targets, loss, kernel, self._ridge())
        X, weights = problem.X, problem.weights
        if self._stream is None:
            self.solver_ = clone(self._solver())
            self._stream = Descent(self.solver_, problem, self._generator())
            self.kernel_, self.history_, self._mass = problem.kernel, [], 0.0
        solver: DoublyStochastic = self.solver_
        self._mass += weights.sum()
        mass = self._mass if solver.rows is None else positive_integer(solver.rows, "rows")
        steps = -(-len(X) // solver.batch_rows(max(solver.rows or 0, 100 * len(X))))
        batches = (Batch(X[b], targets[b], weights[b]) for b in row_blocks(len(X), 1, -(-len(X) // steps)))
        self._stream.take(batches, mass, Run(np.random.default_rng(0), history=self.history_))
        self._keep(self._stream.fit())

    def _keep(self, fit: Fit) -> None:
        self._model, self._stream, self.n_iter_ = fit.model, fit.state, max(fit.iterations)

    def _decision(self, X: ArrayLike) -> Array:
        return np.concatenate(list(self._decisions(X)))

    def _decisions(self, X: ArrayLike, columns: int = 1) -> Iterator[Array]:
        """Yield the decision values, block by block. Give their `columns` if they could outweigh the rows."""
        check_is_fitted(self, "n_iter_")
        points = validate_data(self, self._as_numbers(X), reset=False, accept_sparse="csr")
        rows, features = points.shape
        # Rows that must first be made dense, or that a solver reads in batches, are never all converted at once.
        stay_sparse = has_thin_centres(self._model)
        whole = stay_sparse or (isinstance(points, np.ndarray) and self.solver_.keeps_rows)
        step = rows if whole else _DENSE_ENTRIES // features
        if columns > _FEW_COLUMNS:
            step = min(step, _DECISION_ENTRIES // columns)
        for block in row_blocks(rows, 1, entries=step):
            part = (as_rows if stay_sparse else as_points)(points[block], "X")
            yield precomputed_decision(self._model, part) if self._is_precomputed else self._model.decision(part)

    def _generator(self) -> np.random.Generator:
        if isinstance(self.random_state, np.random.Generator):
            return self.random_state
        return np.random.default_rng(check_random_state(self.random_state).randint(2**31 - 1))


def _is_precomputed(kernel: KernelArgument) -> bool:
    return isinstance(kernel, str) and kernel == "precomputed"
