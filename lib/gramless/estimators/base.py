"""What all estimators do alike: check the arguments, run a solver, and keep what it found."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from gramless.arrays import Array, as_points, positive_integer, positive_number
from gramless.estimators.progress import progress_bar
from gramless.kernels import Kernel, resolve_kernel
from gramless.losses import Loss
from gramless.solvers.base import CONVERGED, OUT_OF_ITERATIONS, OUT_OF_RANK, Fit, Problem, Run, Solver
from gramless.solvers.catalogue import resolve_solver

POINTS: dict[str, Any] = {"dtype": [np.float64, np.float32], "order": "C", "accept_sparse": "csr"}


class KernelMachine(BaseEstimator):
    kernel: str | Kernel
    gamma: float | str
    solver: str | Solver
    fit_intercept: bool
    tol: float | None
    max_iter: int | None
    random_state: Any
    verbose: bool

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _labelled(self, X: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        """A checked copy of X, which a model may keep; the classes; and each row's index among them."""
        X, y = validate_data(self, X, y, copy=True, **POINTS)
        check_classification_targets(y)
        classes, codes = np.unique(y, return_inverse=True)
        if len(classes) < 2:
            raise ValueError(f"y holds only one class, {classes.tolist()[0]!r}; at least two are needed.")
        return as_points(X, "X"), classes, codes

    def _solve(self, X: ArrayLike, targets: Array, loss: Loss, ridge: float, codes: Array | None = None) -> Fit:
        solver = resolve_solver(self.solver, loss.name)
        if solver.needs_penalty and not ridge:
            raise ValueError(f"The solver {solver.name!r} needs a penalty. Use a finite C, or the solver 'kcg'.")
        tol = None if self.tol is None else positive_number(self.tol, "tol", or_zero=True)
        max_iter = None if self.max_iter is None else positive_integer(self.max_iter, "max_iter")
        if not isinstance(self.fit_intercept, bool | np.bool_):
            raise ValueError(f"fit_intercept must be True or False, not {self.fit_intercept!r}.")
        points = as_points(X, "X")
        kernel = resolve_kernel(
            self.kernel, self.gamma, points, targets if codes is None else codes, classes=codes is not None
        )
        problem = Problem(points, targets, np.ones(len(points)), kernel, loss, ridge, bool(self.fit_intercept))
        solver = clone(solver.choose(problem))
        with progress_bar(solver.name, targets.shape[1], shown=bool(self.verbose)) as observer:
            run = Run(self._generator(), tol, max_iter, observer)
            fit = solver.solve(problem, run)
        self.solver_, self.kernel_, self._model = solver, kernel, fit.model
        self.n_iter_, self.history_ = max(fit.iterations), run.history
        _warn_unless_converged(solver, fit)
        return fit

    def _decision(self, X: ArrayLike) -> Array:
        check_is_fitted(self, "solver_")
        return self._model.decision(as_points(validate_data(self, X, reset=False, **POINTS), "X"))

    def _generator(self) -> np.random.Generator:
        if isinstance(self.random_state, np.random.Generator):
            return self.random_state
        return np.random.default_rng(check_random_state(self.random_state).randint(2**31 - 1))


def _warn_unless_converged(solver: Solver, fit: Fit) -> None:
    for stop in sorted(set(fit.stops) - {CONVERGED}):
        if stop == OUT_OF_ITERATIONS:
            advice = "Raise max_iter or tol."
        elif stop == OUT_OF_RANK:
            advice = f"Its factor misses {fit.notes['missed_trace']:.1%} of the kernel. Raise its rank, or use 'ipm'."
        elif fit.notes.get("least_eigenvalue", 0) < 0:
            advice = "Its stand-in for the kernel matrix is indefinite at this gamma."
        else:
            advice = "The problem is too ill-conditioned for this tol: regularise more, or raise tol."
        warnings.warn(f"The solver {solver.name!r} {stop} before it converged. {advice}", ConvergenceWarning, 4)
