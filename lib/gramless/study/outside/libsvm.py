"""LIBSVM (Chang and Lin), as scikit-learn ships it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn import svm
from sklearn.metrics.pairwise import euclidean_distances

from gramless.arrays import Array, row_blocks
from gramless.kernels.base import Kernel
from gramless.losses import Insensitive, classes_of_pairs
from gramless.solvers.base import CONVERGED, Fit, Model, Problem, Run, Solver
from gramless.solvers.models import PairExpansion
from gramless.study.adapters import RegressorModel

_UNDERFLOW = -746  # exp gives 0 below this, and slowly
_TILE_ENTRIES = 1 << 20
_GRAM_CACHE_MB = 1  # a larger cache would only copy the Gram matrix, which doubles the time


@dataclass(frozen=True)
class FaithfulExpansion:
    """LIBSVM's function for two classes. Unlike our expansions it keeps the kernel's faintest values, as LIBSVM does.

    Those decide a row if the kernel is nearly the identity and the intercept is 0.
    """

    machine: svm.SVC
    support_vectors: Array
    gamma: float

    def decision(self, X: Array) -> Array:
        tiles = _kernel_tiles(X, self.support_vectors, self.gamma)
        return np.vstack([K @ self.machine.dual_coef_.T for _, K in tiles]) + self.machine.intercept_


@dataclass(frozen=True)
class LibsvmModel:
    """A fitted `SVC`, with the interface of our models."""

    machine: svm.SVC

    def decision(self, X: Array) -> Array:
        values = self.machine.decision_function(X)
        return values[:, None] if values.ndim == 1 else -values  # a pair's value favours its first class

    def quick_decision(self, X: Array) -> Array:
        """Return the decision values for two classes, by matrix products."""
        return FaithfulExpansion(self.machine, self.machine.support_vectors_, self.machine.gamma).decision(X)

    def as_expansion(self, kernel: Kernel) -> PairExpansion:
        """Return the same function, for where LIBSVM's own slow prediction is not what is being timed."""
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
    shrinking: bool = True

    def machine(self, kind: str) -> Any:
        """Return the class "SVC" or "SVR"."""
        return getattr(svm, kind)

    def solve(self, problem: Problem, run: Run) -> Fit:
        gamma = problem.kernel.gaussian_gamma("LIBSVM")
        settings = {"C": 1 / problem.ridge, "gamma": gamma, "cache_size": self.cache_mb, "shrinking": self.shrinking}
        model: Model
        if isinstance(problem.loss, Insensitive):
            machine = self.machine("SVR")(epsilon=problem.loss.epsilon, **settings)
            model = RegressorModel(machine.fit(problem.X, problem.targets[:, 0]))
        else:
            machine = self.machine("SVC")(decision_function_shape="ovo", **settings)
            model = LibsvmModel(machine.fit(*_labelled_rows(problem)))
        steps, notes = np.ravel(machine.n_iter_).tolist(), {"support_vectors": float(len(machine.support_))}
        return Fit(model, np.full((0, len(steps)), np.nan), steps, [CONVERGED] * len(steps), notes)

    def has_room_for_gram(self, problem: Problem) -> bool:
        """Tell whether the Gram matrix, in float64, takes no more memory than LIBSVM's cache may."""
        return 8 * len(problem.X) ** 2 <= self.cache_mb * 1e6

    def fit_to_gram(self, problem: Problem) -> FaithfulExpansion:
        """Return the model of `solve` for two classes, several times sooner, for where the fit is not being timed."""
        gamma = problem.kernel.gaussian_gamma("LIBSVM")
        X = np.asarray(problem.X, np.float64)
        gram = np.empty((len(X), len(X)))
        for rows, K in _kernel_tiles(X, X, gamma):
            gram[rows] = K
        np.fill_diagonal(gram, 1)  # LIBSVM's is exact, and a rounding there would break its ties differently
        machine = svm.SVC(
            C=1 / problem.ridge, kernel="precomputed", cache_size=_GRAM_CACHE_MB, shrinking=self.shrinking
        )
        machine.fit(gram, classes_of_pairs(problem.targets))
        return FaithfulExpansion(machine, X[machine.support_], gamma)


def _kernel_tiles(X: Array, centres: Array, gamma: float) -> Iterator[tuple[slice, Array]]:
    """Yield rows of the Gaussian kernel, a block at a time."""
    for rows in row_blocks(len(X), len(centres), entries=_TILE_ENTRIES):
        exponents = -gamma * euclidean_distances(X[rows], centres, squared=True)
        yield rows, np.exp(exponents, where=exponents > _UNDERFLOW, out=np.zeros_like(exponents))


def _labelled_rows(problem: Problem) -> tuple[Array, Array]:
    """Return the rows and their classes.

    With several classes the rows go class by class, which is the order that LIBSVM works in. That changes no result. It
    keeps each pair's rows together in memory, and so makes a large fit much faster.
    """
    classes = classes_of_pairs(problem.targets)
    if problem.columns == 1:
        return problem.X, classes
    order = np.argsort(classes, kind="stable")
    return problem.X[order], classes[order]
