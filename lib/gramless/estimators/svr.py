"""Support vector regression."""

from __future__ import annotations  # so that help() shows ArrayLike, and not all that it stands for

from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import RegressorMixin
from sklearn.utils.validation import check_array

from gramless.arrays import Array, positive_number
from gramless.estimators.support import SupportVectorMachine
from gramless.kernels.names import Gamma, KernelArgument
from gramless.losses import Insensitive
from gramless.solvers.base import Solver


class KernelSVR(RegressorMixin, SupportVectorMachine):
    """Support vector regression.

    It minimises C sum_i max(0, |y_i - f(x_i) - b| - epsilon) + |f|^2 / 2 over the kernel's function
    space.

    This is scikit-learn's `SVR`. As there, C and epsilon are in the units of y, and the defaults
    suit a y that is standardised.

    Parameters
    ----------
    C : float
        The inverse strength of the penalty. `np.inf` is taken as 1e10.
    epsilon : float
        An error up to this size costs nothing.
    solver : str, or an object from `gramless.solvers`
        "auto", "smo", "mehrotra", "ipm" or "cells", as in `KernelSVC`.
    kernel, gamma, degree, coef0, fit_intercept, cache_size, tol, max_iter, random_state, verbose
        As in `KernelSVC`.

    Attributes
    ----------
    support_, support_vectors_, n_support_, dual_coef_, intercept_, coef_
        As in `SVR`.
    duality_gap_, kernel_, solver_, n_iter_, history_
        As in `KernelSVC`. The history's objectives are those of the standardised y.

    Examples
    --------
    >>> X = np.linspace(0, 6, 50)[:, None]
    >>> KernelSVR(C=10, epsilon=0.01).fit(X, np.sin(X[:, 0])).predict([[np.pi / 2]]).round(1)
    array([1.])
    """

    _loss = Insensitive(0.0)

    def __init__(
        self,
        C: float = 1.0,
        *,
        epsilon: float = 0.1,
        kernel: KernelArgument = "gaussian",
        gamma: Gamma = "scale",
        degree: int = 3,
        coef0: float = 0.0,
        solver: str | Solver = "auto",
        fit_intercept: bool = True,
        cache_size: float | None = None,
        tol: float | None = None,
        max_iter: int | None = None,
        random_state: Any = None,
        verbose: bool = False,
    ) -> None:
        self.C = C
        self.epsilon = epsilon
        self.kernel = kernel
        self.gamma = gamma
        self.degree = degree
        self.coef0 = coef0
        self.solver = solver
        self.fit_intercept = fit_intercept
        self.cache_size = cache_size
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state
        self.verbose = verbose

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Fit to rows `X` of shape (n, d) with targets `y` of shape (n,).

        A weight of k counts as k such rows.
        """
        loss = Insensitive(positive_number(self.epsilon, "epsilon", or_zero=True))
        training = self._checked(X, y, sample_weight, reset=True, y_numeric=True)
        targets = check_array(training.y, ensure_2d=False, dtype=np.float64, input_name="y")
        training = replace(training, y=targets).weighted(training.weights)
        problem = self._pose(training, training.y[:, None], loss, self._kernel(training), self._ridge())
        middle = training.y.min() / 2 + training.y.max() / 2 if problem.fit_intercept else 0.0
        if np.abs(training.y - middle).max() <= loss.epsilon:  # a constant has no loss
            self._keep_constant(problem, training, middle, classes=1)
        else:
            self._solve(problem, training)
        return self

    def predict(self, X: ArrayLike) -> Array:
        """Return predictions of shape (n,)."""
        return self._decision(X)[:, 0]
