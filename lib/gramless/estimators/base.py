"""What all estimators do alike: check the arguments, run a solver, and keep what it found."""

import warnings
from dataclasses import replace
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
from gramless.estimators.weights import class_weights, label_codes, row_weights, without_weightless
from gramless.kernels import Kernel, resolve_kernel
from gramless.losses import Loss
from gramless.machine import require_memory
from gramless.solvers.base import CONVERGED, FINISHED, OUT_OF_ITERATIONS, OUT_OF_RANK, Fit, Problem, Run, Solver, settle
from gramless.solvers.catalogue import resolve_solver
from gramless.solvers.models import KernelExpansion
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

    def _pose(self, X: Array, targets: Array, weights: Array, loss: Loss, codes: Array | None) -> Problem:
        solver, ridge = self._solver(), self._ridge()
        if solver.needs_penalty and not ridge:
            raise ValueError(f"The solver {solver.name!r} needs a penalty. Use a finite C, or the solver 'kcg'.")
        if not isinstance(self.fit_intercept, bool | np.bool_):
            raise ValueError(f"fit_intercept must be True or False, not {self.fit_intercept!r}.")
        ranked_by = targets if codes is None else codes
        kernel = resolve_kernel(self.kernel, self.gamma, X, ranked_by, classes=codes is not None, weights=weights)
        return Problem(X, targets, weights, kernel, loss, ridge, bool(self.fit_intercept))

    def _solve(self, X: Array, targets: Array, weights: Array, loss: Loss, codes: Array | None = None) -> None:
        tol = None if self.tol is None else positive_number(self.tol, "tol", or_zero=True)
        max_iter = None if self.max_iter is None else positive_integer(self.max_iter, "max_iter")
        solver, problem = settle(clone(self._solver()), self._pose(X, targets, weights, loss, codes))
        with progress_bar(solver.name, targets.shape[1], shown=bool(self.verbose)) as observer:
            run = Run(self._generator(), tol, max_iter, observer)
            fit = solver.solve(problem, run)
        if isinstance(fit.model, KernelExpansion) and np.may_share_memory(fit.model.centres, X):
            fit = replace(fit, model=replace(fit.model, centres=X.copy()))  # the caller may change X
        self.solver_, self.kernel_, self.history_, self._mass = solver, problem.kernel, run.history, weights.sum()
        self._keep(fit)
        _warn_unless_converged(solver, fit)

    def _starts_stream(self) -> bool:
        if (
            self._stream is None
            and isinstance(getattr(self, "solver_", None), DoublyStochastic)
            and hasattr(self, "n_iter_")
        ):
            raise ValueError("A model file does not hold the state that partial_fit needs. Use pickle to go on later.")
        return self._stream is None

    def _solve_further(self, X: Array, targets: Array, weights: Array, loss: Loss, codes: Array | None = None) -> None:
        """One pass over these rows, in their order. The first call fixes the kernel."""
        if self._stream is None:
            problem, self.solver_ = self._pose(X, targets, weights, loss, codes), clone(self._solver())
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
        check_is_fitted(self, "n_iter_")
        points = validate_data(self, X, reset=False, accept_sparse="csr")
        # Sparse rows, and those that a solver reads in batches, are never all made dense at once.
        whole = isinstance(points, np.ndarray) and self.solver_.keeps_rows
        blocks = [slice(None)] if whole else row_blocks(points.shape[0], points.shape[1], entries=1 << 24)
        return np.concatenate([self._model.decision(as_points(points[rows], "X")) for rows in blocks])

    def _generator(self) -> np.random.Generator:
        if isinstance(self.random_state, np.random.Generator):
            return self.random_state
        return np.random.default_rng(check_random_state(self.random_state).randint(2**31 - 1))


class KernelClassifier(ClassifierMixin, KernelMachine):
    """A subclass says how labels become targets."""

    classes_: Array
    class_weight: dict[Any, float] | str | None

    def _encode(self, codes: Array, classes: int) -> tuple[Array, Loss]:
        raise NotImplementedError

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Fit to rows `X` of shape (n, d) with labels `y` of shape (n,). A weight of k counts as k such rows."""
        points, labels = self._checked(X, y)
        check_classification_targets(labels)
        weights, points, labels = without_weightless(row_weights(sample_weight, len(labels)), points, labels)
        classes, codes = label_codes(labels)
        if self.class_weight is not None:
            weights = weights * class_weights(self.class_weight, classes, np.bincount(codes, weights))[codes]
            weights, points, labels = without_weightless(weights, points, labels)
            classes, codes = label_codes(labels)
        if len(classes) < 2:
            raise ValueError(f"y holds only one class with any weight, {classes.tolist()[0]!r}; two are needed.")
        targets, loss = self._encode(codes, len(classes))
        self.classes_ = classes
        self._solve(points, targets, weights, loss, codes)
        return self

    @if_streaming
    def partial_fit(
        self, X: ArrayLike, y: ArrayLike, classes: ArrayLike | None = None, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Learn from more rows, with the solver "dsg", "udsg" or "cdsg". The first call needs all the `classes`."""
        if self.class_weight == "balanced":
            raise ValueError("class_weight='balanced' needs all the labels at once. Give partial_fit a dict.")
        points, labels = self._checked(X, y, reset=self._starts_stream())
        known, codes = stream_codes(labels, classes, None if self._stream is None else self.classes_)
        weights = (
            row_weights(sample_weight, len(codes)) * class_weights(self.class_weight or {}, known, np.empty(0))[codes]
        )
        weights, points, codes = without_weightless(weights, points, codes)
        targets, loss = self._encode(codes, len(known))
        self.classes_ = known
        self._solve_further(points, targets, weights, loss, codes)
        return self


def _dense(points: Any) -> Array:
    if isinstance(points, np.ndarray):
        return points
    rows, columns = points.shape
    require_memory(8 * rows * columns, f"A dense copy of {rows:,} x {columns:,} features", "Reduce the features first.")
    return as_points(points, "X")


def _warn_unless_converged(solver: Solver, fit: Fit) -> None:
    for stop in sorted(set(fit.stops) - {CONVERGED, FINISHED}):
        if stop == OUT_OF_ITERATIONS:
            advice = "Raise max_iter or tol."
        elif stop == OUT_OF_RANK:
            advice = f"{fit.notes['rank']:,} centres were too few for this kernel. Raise its rank, or lower gamma."
        elif fit.notes.get("least_eigenvalue", 0) < 0:
            advice = "Its stand-in for the kernel matrix is indefinite at this gamma."
        else:
            advice = "The problem is too ill-conditioned for this tol: regularise more, or raise tol."
        warnings.warn(f"The solver {solver.name!r} {stop} before it converged. {advice}", ConvergenceWarning, 4)
