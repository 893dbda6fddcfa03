"""scikit-learn's `Nystroem`, followed by its linear model for the problem's loss."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.base import is_regressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.kernel_approximation import Nystroem as Features
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.svm import LinearSVC, LinearSVR

from gramless.arrays import Array, row_blocks
from gramless.losses import Hinge, Insensitive, Squared, classes_of_pairs
from gramless.machine import require_memory
from gramless.solvers.base import CONVERGED, OUT_OF_ITERATIONS, Fit, Problem, Run, Solver
from gramless.study.adapters import as_pairs

_MAX_STEPS = 1000
_LIBLINEAR_BYTES = 24  # for each value: a copy in float64, and another with its index


@dataclass(frozen=True)
class NystroemModel:
    """Fitted features and a linear model, with the interface of our models."""

    features: Features
    linear: Any

    def decision(self, X: Array) -> Array:
        X = X.astype(self.features.components_.dtype, copy=False)
        parts = (self.features.transform(X[rows]) for rows in row_blocks(len(X), len(self.features.components_)))
        values = self.linear.predict if is_regressor(self.linear) else self.linear.decision_function
        f = np.concatenate([values(Z) for Z in parts]).reshape(len(X), -1).astype(float)
        return as_pairs(f) if isinstance(self.linear, LinearSVC) and f.shape[1] > 1 else f


@dataclass
class Nystroem(Solver):
    """`optimiser` is the `solver` of `LogisticRegression`.

    `precision` is that of the features, by default the data's. In float32 the optimiser "newton-cholesky" often finds
    its Hessian singular, and falls back on a much slower method.

    `LinearSVC` and `LinearSVR` square their loss, so that LIBLINEAR can solve the primal problem by Newton's method.
    """

    name = "nystroem"
    losses = ("logistic", "softmax", "squared", "hinge", "epsilon-insensitive")

    rank: int = 500
    optimiser: str = "newton-cg"
    tol: float = 1e-4
    precision: str | None = None

    def solve(self, problem: Problem, run: Run) -> Fit:
        gamma = problem.kernel.gaussian_gamma("scikit-learn's Nystroem")
        X = problem.X.astype(self.precision or problem.X.dtype, copy=False)
        rank = min(self.rank, len(X))
        linear, y = self._linear_model(problem)
        value_bytes = X.itemsize + (_LIBLINEAR_BYTES if isinstance(linear, LinearSVC | LinearSVR) else X.itemsize)
        require_memory(value_bytes * len(X) * rank, f"{rank:,} features of {len(X):,} rows", "Lower the rank.")
        features = Features(gamma=gamma, n_components=rank, random_state=int(run.rng.integers(2**31)))
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            linear.fit(features.fit_transform(X), y)
        steps = 1 if isinstance(linear, Ridge) else int(np.max(linear.n_iter_))
        stop = CONVERGED if steps < _MAX_STEPS else OUT_OF_ITERATIONS
        return Fit(NystroemModel(features, linear), np.empty((0, problem.columns)), [steps], [stop], {"rank": rank})

    def _linear_model(self, problem: Problem) -> tuple[Any, Array]:
        """Return the estimator, and the targets in the form that it takes."""
        loss, targets = problem.loss, problem.targets
        if isinstance(loss, Squared):
            return Ridge(problem.ridge, copy_X=False), targets
        settings = {"C": 1 / problem.ridge, "tol": self.tol, "max_iter": _MAX_STEPS}
        if isinstance(loss, Insensitive):
            squared = "squared_epsilon_insensitive"
            return LinearSVR(epsilon=loss.epsilon, loss=squared, dual=False, **settings), targets[:, 0]
        if isinstance(loss, Hinge):
            return LinearSVC(dual=False, **settings), classes_of_pairs(targets)
        labels = targets.argmax(axis=1) if targets.shape[1] > 1 else targets[:, 0]
        return LogisticRegression(solver=self.optimiser, **settings), labels
