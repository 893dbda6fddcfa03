"""scikit-learn's `Nystroem` followed by its `LogisticRegression`, or for a regression its `Ridge`."""

import warnings
from dataclasses import dataclass

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.kernel_approximation import Nystroem as Features
from sklearn.linear_model import LogisticRegression, Ridge

from gramless.arrays import Array, row_blocks
from gramless.machine import require_memory
from gramless.solvers.base import CONVERGED, OUT_OF_ITERATIONS, Fit, Problem, Run, Solver


@dataclass(frozen=True)
class NystroemModel:
    features: Features
    linear: LogisticRegression | Ridge

    def decision(self, X: Array) -> Array:
        X = X.astype(self.features.components_.dtype, copy=False)
        parts = (self.features.transform(X[rows]) for rows in row_blocks(len(X), len(self.features.components_)))
        values = self.linear.predict if isinstance(self.linear, Ridge) else self.linear.decision_function
        return np.concatenate([values(Z) for Z in parts]).reshape(len(X), -1).astype(float)


@dataclass
class Nystroem(Solver):
    """`optimiser` is the `solver` of `LogisticRegression`.

    `precision` is that of the features, by default the data's. In float32 the optimiser "newton-cholesky" often finds
    its Hessian singular, and falls back on a much slower method.
    """

    name = "nystroem"
    losses = ("logistic", "softmax", "squared")

    rank: int = 500
    optimiser: str = "newton-cg"
    tol: float = 1e-4
    precision: str | None = None

    def solve(self, problem: Problem, run: Run) -> Fit:
        gamma = problem.kernel.gaussian_gamma("scikit-learn's Nystroem")
        X = problem.X.astype(self.precision or problem.X.dtype, copy=False)
        targets, rank = problem.targets, min(self.rank, len(X))
        require_memory(2 * X.itemsize * len(X) * rank, f"{rank:,} features of {len(X):,} rows", "Lower the rank.")
        features = Features(gamma=gamma, n_components=rank, random_state=int(run.rng.integers(2**31)))
        if problem.loss.name == "squared":
            model = NystroemModel(features, Ridge(problem.ridge, copy_X=False).fit(features.fit_transform(X), targets))
            return Fit(model, np.empty((0, targets.shape[1])), [1], [CONVERGED], {"rank": rank})
        linear = LogisticRegression(C=1 / problem.ridge, solver=self.optimiser, tol=self.tol, max_iter=1000)
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            linear.fit(features.fit_transform(X), targets.argmax(axis=1) if targets.shape[1] > 1 else targets[:, 0])
        steps = int(linear.n_iter_.max())
        stop = CONVERGED if steps < linear.max_iter else OUT_OF_ITERATIONS
        return Fit(NystroemModel(features, linear), np.empty((0, targets.shape[1])), [steps], [stop], {"rank": rank})
