"""The kernel support vector classifier."""

from __future__ import annotations  # so that help() shows ArrayLike, and not all that it stands for

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted

from gramless.arrays import Array
from gramless.estimators.classifier import RULED_OUT, KernelClassifier
from gramless.estimators.probabilities import fit_slope, led_by, log_probabilities
from gramless.estimators.support import SupportVectorMachine
from gramless.kernels.names import Gamma, KernelArgument
from gramless.losses import Hinge, Loss, PairwiseHinge, pair_count, pair_votes
from gramless.machine import require_memory
from gramless.solvers.base import Model, Problem, Solver, pair_targets, solve_in_turn

_BYTES_PER_COEFFICIENT = 16  # in the solver and in the model


def _has_probabilities(estimator: KernelSVC) -> bool:
    if not estimator.probability:
        raise AttributeError("predict_proba needs probability=True.")
    return True


class KernelSVC(SupportVectorMachine, KernelClassifier):
    """A support vector classifier.

    It minimises C sum_i max(0, 1 - y_i (f(x_i) + b)) + |f|^2 / 2 over the kernel's function space.

    With more than two classes it fits every pair and takes a vote, as scikit-learn's `SVC` does.

    Parameters
    ----------
    C : float
        The inverse strength of the penalty, as in `SVC`. `np.inf` is taken as 1e10.
    solver : str, or an object from `gramless.solvers`
        "auto" chooses, and `solver_` says what it chose. "smo" and "ipm" work with the true kernel.
        "mehrotra" works on a low-rank factor. "cells" approximates a long table with a narrow
        kernel in linear time. "dsg", "udsg", "cdsg" and "svrg" are stochastic, as in
        `KernelLogisticRegression`.
    probability : bool
        Whether to offer `predict_proba`. It costs up to five more fits, and one on large sets.
    decision_function_shape : "ovr" or "ovo"
        Whether `decision_function` has a column for each class or for each pair.
    break_ties : bool
        Whether classes with equal votes are told apart by their decision values. If not, the first
        wins.
    cache_size : float, optional
        The megabytes of kernel values that "smo" may keep where they are costly. The default is up
        to 2,000.
    kernel, gamma, degree, coef0, fit_intercept, class_weight, tol, max_iter, random_state, verbose
        As in `KernelLogisticRegression`.

    Attributes
    ----------
    support_, support_vectors_, n_support_, dual_coef_, intercept_, coef_
        As in `SVC`. The stochastic solvers have only `intercept_`.
    duality_gap_ : float
        The largest over the pairs, relative to the objective. NaN for a solver that has no dual.
    classes_, kernel_, solver_, n_iter_, history_
        As in `KernelLogisticRegression`.

    Examples
    --------
    >>> from sklearn.datasets import make_circles
    >>> X, y = make_circles(200, noise=0.05, factor=0.5, random_state=0)
    >>> KernelSVC().fit(X, y).predict([[0, 0], [1, 0]])
    array([1, 0])
    """

    _loss = Hinge()
    # An estimator that an earlier release pickled has none of these.
    probability: bool = False
    decision_function_shape: str = "ovr"
    break_ties: bool = False
    _slope: float | None = None  # of the log-odds in the decision values

    def __init__(
        self,
        C: float = 1.0,
        *,
        kernel: KernelArgument = "gaussian",
        gamma: Gamma = "scale",
        degree: int = 3,
        coef0: float = 0.0,
        solver: str | Solver = "auto",
        fit_intercept: bool = True,
        class_weight: dict[Any, float] | str | None = None,
        probability: bool = False,
        decision_function_shape: str = "ovr",
        break_ties: bool = False,
        cache_size: float | None = None,
        tol: float | None = None,
        max_iter: int | None = None,
        random_state: Any = None,
        verbose: bool = False,
    ) -> None:
        self.C = C
        self.kernel = kernel
        self.gamma = gamma
        self.degree = degree
        self.coef0 = coef0
        self.solver = solver
        self.fit_intercept = fit_intercept
        self.class_weight = class_weight
        self.probability = probability
        self.decision_function_shape = decision_function_shape
        self.break_ties = break_ties
        self.cache_size = cache_size
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state
        self.verbose = verbose

    def _encode(self, codes: Array, classes: int) -> tuple[Array, Loss]:
        self._by_pairs()  # a wrong setting is refused before the work
        if classes > 2 and PairwiseHinge.name in self._solver().losses:
            needed = _BYTES_PER_COEFFICIENT * classes * (len(codes) + 2 * classes)
            require_memory(needed, f"A fit of {classes:,} classes", "Is y continuous?")
            return codes[:, None], PairwiseHinge(classes)
        return pair_targets(codes, classes), Hinge()

    def _calibrate(self, problem: Problem, codes: Array, model: Model | None) -> None:
        def fit(part: Problem) -> Model:
            return solve_in_turn(clone(self._solver()), part, self._new_run()).fit.model

        self._slope = None
        if self.probability:
            self._slope = 1.0 if model is None else fit_slope(problem, codes, model, fit, self._generator())

    def _by_pairs(self) -> bool:
        if self.decision_function_shape not in ("ovr", "ovo"):
            raise ValueError(f"decision_function_shape must be 'ovr' or 'ovo', not {self.decision_function_shape!r}.")
        return self.decision_function_shape == "ovo"

    @property
    def n_support_(self) -> Array:
        counts = super().n_support_
        return self._for_all_classes(counts[None], absent=0)[0].astype(np.int32)

    def decision_function(self, X: ArrayLike) -> Array:
        """Return f + b for two classes, of shape (n,) and positive for `classes_[1]`.

        For more, each class's votes plus a tie-breaker within (-1/3, 1/3), of shape (n, n_classes).
        With "ovo" it is each pair's value, positive for its first class, for the classes that had
        any weight.
        """
        check_is_fitted(self, "n_iter_")
        if len(self.classes_) == 2:
            return self._decision(X)[:, 0]
        if self._by_pairs():
            return self._sign * self._decision(X)
        return self._for_all_classes(self._by_blocks(X, self._scores), absent=-1.0)

    def predict(self, X: ArrayLike) -> Array:
        """Return the class with the most votes."""
        winners = self._by_blocks(X, self._winners)
        return self.classes_[winners if self._weighted is None else self._weighted[winners]]

    @available_if(_has_probabilities)
    def predict_log_proba(self, X: ArrayLike) -> Array:
        """Return the logarithm of `predict_proba`."""
        check_is_fitted(self, "n_iter_")
        if (slope := self._slope) is None:
            raise NotFittedError("Probabilities need a call of `fit` with probability=True.")
        logs = self._by_blocks(X, lambda f: led_by(log_probabilities(f, self._voters, slope), self._winners(f)))
        return self._for_all_classes(logs, absent=logs.min(axis=1, keepdims=True) - RULED_OUT)

    @available_if(_has_probabilities)
    def predict_proba(self, X: ArrayLike) -> Array:
        """Return probabilities of shape (n, n_classes). The largest is that of the predicted class."""
        return np.exp(self.predict_log_proba(X))

    @property
    def _voters(self) -> int:
        """The classes of the model's pairs."""
        return max(self._model_classes, 2)

    def _scores(self, values: Array) -> Array:
        votes, sums = pair_votes(values, self._voters)
        return votes + sums / (3 * (np.abs(sums) + 1))

    def _winners(self, values: Array) -> Array:
        """Return each row's winner, as an index among the model's classes."""
        return (self._scores(values) if self.break_ties else pair_votes(values, self._voters)[0]).argmax(axis=1)

    def _by_blocks(self, X: ArrayLike, convert: Callable[[Array], Array]) -> Array:
        """Convert the pairs' decision values block by block, since all at once may not fit in memory."""
        check_is_fitted(self, "n_iter_")
        return np.concatenate([convert(values) for values in self._decisions(X, columns=pair_count(self._voters))])
