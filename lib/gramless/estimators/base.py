"""What all estimators do alike: check the arguments, run a solver, and keep what it found."""

import warnings
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from gramless.arrays import Array, as_points, positive_integer, positive_number, row_blocks
from gramless.estimators.progress import progress_bar
from gramless.estimators.streaming import if_streaming, stream_codes
from gramless.kernels import Kernel, resolve_kernel
from gramless.losses import Loss
from gramless.solvers.base import CONVERGED, FINISHED, OUT_OF_ITERATIONS, OUT_OF_RANK, Fit, Problem, Run, Solver
from gramless.solvers.catalogue import resolve_solver
from gramless.solvers.stochastic import Descent, DoublyStochastic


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
    _loss: Loss
    _stream: Descent | None = None  # what `partial_fit` goes on from

    def _ridge(self) -> float:
        raise NotImplementedError

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _checked(self, X: ArrayLike, y: ArrayLike, *, reset: bool = True, **rules: bool) -> tuple[Array, Array]:
        """A solver that reads batches gets X as it is, which may be mapped from a file. Any other gets a copy."""
        keeps_rows = self._solver().keeps_rows
        layout: dict[str, Any] = {"dtype": [np.float64, np.float32], "order": "C", "copy": True} if keeps_rows else {}
        points, labels = validate_data(self, X, y, reset=reset, accept_sparse="csr", **layout, **rules)
        return (points if isinstance(points, np.ndarray) and not keeps_rows else as_points(points, "X")), labels

    def _solver(self) -> Solver:
        return resolve_solver(self.solver, self._loss.name)

    def _pose(self, X: Array, targets: Array, loss: Loss, codes: Array | None) -> Problem:
        solver, ridge = self._solver(), self._ridge()
        if solver.needs_penalty and not ridge:
            raise ValueError(f"The solver {solver.name!r} needs a penalty. Use a finite C, or the solver 'kcg'.")
        if not isinstance(self.fit_intercept, bool | np.bool_):
            raise ValueError(f"fit_intercept must be True or False, not {self.fit_intercept!r}.")
        kernel = resolve_kernel(
            self.kernel, self.gamma, X, targets if codes is None else codes, classes=codes is not None
        )
        return Problem(X, targets, np.broadcast_to(1.0, len(X)), kernel, loss, ridge, bool(self.fit_intercept))

    def _solve(self, X: Array, targets: Array, loss: Loss, codes: Array | None = None) -> None:
        tol = None if self.tol is None else positive_number(self.tol, "tol", or_zero=True)
        max_iter = None if self.max_iter is None else positive_integer(self.max_iter, "max_iter")
        problem = self._pose(X, targets, loss, codes)
        solver = clone(self._solver().choose(problem))
        with progress_bar(solver.name, targets.shape[1], shown=bool(self.verbose)) as observer:
            run = Run(self._generator(), tol, max_iter, observer)
            fit = solver.solve(problem, run)
        self.solver_, self.kernel_, self.history_, self._rows_seen = solver, problem.kernel, run.history, len(X)
        self._keep(fit)
        _warn_unless_converged(solver, fit)

    def _solve_further(self, X: Array, targets: Array, loss: Loss, codes: Array | None = None) -> None:
        """One pass over these rows, in their order. The first call fixes the kernel."""
        if self._stream is None:
            problem, self.solver_ = self._pose(X, targets, loss, codes), clone(self._solver())
            self._stream = Descent(self.solver_, problem, self._generator())
            self.kernel_, self.history_, self._rows_seen = problem.kernel, [], 0
        solver: DoublyStochastic = self.solver_
        self._rows_seen += len(X)
        rows = self._rows_seen if solver.rows is None else positive_integer(solver.rows, "rows")
        steps = -(-len(X) // solver.batch_rows(max(solver.rows or 0, 100 * len(X))))
        batches = ((X[b], targets[b], np.ones(len(targets[b]))) for b in row_blocks(len(X), 1, -(-len(X) // steps)))
        self._stream.take(batches, rows, Run(np.random.default_rng(0), history=self.history_))
        self._keep(self._stream.fit())

    def _keep(self, fit: Fit) -> None:
        self._model, self._stream, self.n_iter_ = fit.model, fit.state, max(fit.iterations)

    def _decision(self, X: ArrayLike) -> Array:
        check_is_fitted(self, "n_iter_")
        points = validate_data(self, X, reset=False, accept_sparse="csr")
        by_batch = isinstance(points, np.ndarray) and not self.solver_.keeps_rows
        return self._model.decision(points if by_batch else as_points(points, "X"))

    def _generator(self) -> np.random.Generator:
        if isinstance(self.random_state, np.random.Generator):
            return self.random_state
        return np.random.default_rng(check_random_state(self.random_state).randint(2**31 - 1))


class KernelClassifier(ClassifierMixin, KernelMachine):
    """A subclass says how labels become targets."""

    classes_: Array

    def _encode(self, codes: Array, classes: int) -> tuple[Array, Loss]:
        raise NotImplementedError

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit to rows `X` of shape (n, d) with labels `y` of shape (n,)."""
        points, labels = self._checked(X, y)
        check_classification_targets(labels)
        classes, codes = np.unique(labels, return_inverse=True)
        if len(classes) < 2:
            raise ValueError(f"y holds only one class, {classes.tolist()[0]!r}; at least two are needed.")
        self._solve(points, *self._encode(codes, len(classes)), codes)
        self.classes_ = classes
        return self

    @if_streaming
    def partial_fit(self, X: ArrayLike, y: ArrayLike, classes: ArrayLike | None = None) -> Self:
        """Learn from more rows, with the solver "dsg", "udsg" or "cdsg". The first call needs all the `classes`."""
        points, labels = self._checked(X, y, reset=self._stream is None)
        known, codes = stream_codes(labels, classes, None if self._stream is None else self.classes_)
        self.classes_ = known
        self._solve_further(points, *self._encode(codes, len(known)), codes)
        return self


def _warn_unless_converged(solver: Solver, fit: Fit) -> None:
    for stop in sorted(set(fit.stops) - {CONVERGED, FINISHED}):
        if stop == OUT_OF_ITERATIONS:
            advice = "Raise max_iter or tol."
        elif stop == OUT_OF_RANK:
            advice = f"Its factor misses {fit.notes['missed_trace']:.1%} of the kernel. Raise its rank, or use 'ipm'."
        elif fit.notes.get("least_eigenvalue", 0) < 0:
            advice = "Its stand-in for the kernel matrix is indefinite at this gamma."
        else:
            advice = "The problem is too ill-conditioned for this tol: regularise more, or raise tol."
        warnings.warn(f"The solver {solver.name!r} {stop} before it converged. {advice}", ConvergenceWarning, 4)
