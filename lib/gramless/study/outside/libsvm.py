"""LIBSVM (Chang and Lin), as scikit-learn ships it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn import svm
from sklearn.metrics.pairwise import euclidean_distances

from gramless.arrays import Array, row_blocks
from gramless.kernels.base import Kernel
from gramless.losses import Insensitive
from gramless.solvers.base import CONVERGED, Fit, Model, Problem, Run, Solver
from gramless.solvers.models import PairExpansion
from gramless.study.adapters import RegressorModel, classes_of_pairs

_UNDERFLOW = -746  # exp gives 0 below this, and slowly
_TILE_ENTRIES = 1 << 20


@dataclass(frozen=True)
class LibsvmModel:
    machine: svm.SVC

    def decision(self, X: Array) -> Array:
        values = self.machine.decision_function(X)
        return values[:, None] if values.ndim == 1 else -values  # a pair's value favours its first class

    def quick_decision(self, X: Array) -> Array:
        """For two classes, by matrix products. Unlike ours it keeps the kernel's faintest values, as LIBSVM does.

        Those decide a row if the kernel is nearly the identity and the intercept is 0.
        """
        machine, values = self.machine, np.empty((len(X), 1))
        for rows in row_blocks(len(X), len(machine.support_), entries=_TILE_ENTRIES):
            exponents = -machine.gamma * euclidean_distances(X[rows], machine.support_vectors_, squared=True)
            K = np.exp(exponents, where=exponents > _UNDERFLOW, out=np.zeros_like(exponents))
            values[rows] = K @ machine.dual_coef_.T
        return values + machine.intercept_

    def as_expansion(self, kernel: Kernel) -> PairExpansion:
        """The same function, for where LIBSVM's own slow prediction is not what is being timed."""
        machine = self.machine
        sign = 1 if len(machine.classes_) == 2 else -1
        coef, intercept = sign * machine.dual_coef_.T, sign * machine.intercept_
        return PairExpansion(kernel, machine.support_vectors_, machine.n_support_, coef, intercept)


@dataclass
class Libsvm(Solver):
    """Sequential minimal optimisation on the Gaussian kernel, with its own tolerance and one thread."""

    name = "libsvm"
    losses = ("hinge", "epsilon-insensitive")

    cache_mb: int = 2000

    def machine(self, kind: str) -> Any:
        """The class "SVC" or "SVR"."""
        return getattr(svm, kind)

    def solve(self, problem: Problem, run: Run) -> Fit:
        gamma = problem.kernel.gaussian_gamma("LIBSVM")
        settings = {"C": 1 / problem.ridge, "gamma": gamma, "cache_size": self.cache_mb}
        model: Model
        if isinstance(problem.loss, Insensitive):
            machine = self.machine("SVR")(epsilon=problem.loss.epsilon, **settings)
            model = RegressorModel(machine.fit(problem.X, problem.targets[:, 0]))
        else:
            machine = self.machine("SVC")(decision_function_shape="ovo", **settings)
            model = LibsvmModel(machine.fit(*_labelled_rows(problem)))
        steps, notes = np.ravel(machine.n_iter_).tolist(), {"support_vectors": float(len(machine.support_))}
        return Fit(model, np.full((0, len(steps)), np.nan), steps, [CONVERGED] * len(steps), notes)


def _labelled_rows(problem: Problem) -> tuple[Array, Array]:
    """With several classes the rows go class by class, which is the order that LIBSVM works in.

    That changes no result. It keeps each pair's rows together in memory, and so makes a large fit much faster.
    """
    classes = classes_of_pairs(problem.targets)
    if problem.columns == 1:
        return problem.X, classes
    order = np.argsort(classes, kind="stable")
    return problem.X[order], classes[order]
