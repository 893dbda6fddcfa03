"""Kernel logistic regression."""

from __future__ import annotations  # so that help() shows ArrayLike, and not all that it stands for

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gramless.arrays import Array, positive_number
from gramless.estimators.classifier import RULED_OUT, KernelClassifier
from gramless.kernels.names import Gamma, KernelArgument
from gramless.losses import Logistic, Loss, Softmax, log_probabilities, one_versus_all
from gramless.machine import require_memory
from gramless.solvers.base import Solver


class KernelLogisticRegression(KernelClassifier):
    """Logistic regression with a kernel.

    It minimises C sum_i log(1 + exp(-y_i (f(x_i) + b))) + |f|^2 / 2 over the kernel's function
    space.

    "nystrom", "krylov", "cells" and the stochastic solvers fit one softmax to more than two
    classes. The others fit each class against the rest, and normalise the probabilities.

    Parameters
    ----------
    C : float
        The inverse strength of the penalty, as in scikit-learn's `LogisticRegression`. `np.inf`
        means none.
    kernel : str, callable, or an object from `gramless.kernels`
        "gaussian" or "rbf" is exp(-gamma |x - y|^2). "laplacian", "linear", "poly" and "cosine" are
        scikit-learn's. "matern12", "matern32" and "matern52" are `Matern` kernels, and "matern" is
        the second. "anova" is a sum of Gaussians on windows of three features, ranked by their
        mutual information with y; a rule for gamma then applies to each window.

        With "precomputed", X is the kernel between its rows and the training rows. A callable takes
    two blocks of     rows and returns their matrix, or two rows and returns a number. If X is
    sparse or is not a table of numbers,     it is called once, on all of X as it was given. gamma :
    float, array of shape (n_features,), "scale", "auto" or "median"     "scale" is 1 / (n_features
    X.var()), "auto" or None is 1 / n_features, and "median" is     1 / (median distance between
    rows)^2. For "laplacian" they take the deviation and the distance unsquared. degree, coef0 :
    int, float     Of "poly", which is (gamma x . y + coef0)^degree. solver : str, or an object from
    `gramless.solvers`     "auto" chooses, and `solver_` says what it chose. "exact", "krylov",
    "fourier", "kcg" and "pcg" find the     true optimum. "nystrom" adds centres until more no
    longer help. "rrls", "scrf" and "ls-rff" use a fixed     number of features. "cells"
    approximates a long table with a narrow kernel in linear time.

        "dsg", "udsg", "cdsg" and "svrg" are stochastic. The first three read a batch at a time, so
    they can train     from a memory-mapped array, and offer `partial_fit` for a stream.

        "mcm", "mcm-cg" and "parzen" do not minimise this objective. They put a matrix that does not
    depend     on X in place of the kernel matrix, so training reads only the labels, and they
    predict with the true     kernel on all training rows. For gamma of 4 or more "mcm" is in effect
    a Parzen window. fit_intercept : bool     Whether to fit b, which is not penalised. class_weight
    : dict or "balanced", optional     Multiplies the loss of each class's rows. "balanced" makes
    the classes weigh the same in all. tol : float, optional     The accuracy at which to stop. Each
    solver has its own measure and its own default. max_iter : int, optional     The most steps for
    one class. Each solver has its own default, which -1 also asks for. random_state : int,
    RandomState or Generator, optional     Seeds the choice of centres and features. verbose : bool
    Show a progress bar on standard error.

    Attributes
    ----------
    classes_ : array of shape (n_classes,)
    kernel_ : the kernel, with its gamma as a number
    solver_ : the solver that ran
    n_iter_ : int, the most steps that any class took
    history_ : list of dict, one for each step of each class; `pandas.DataFrame` takes it as it is

    Examples
    --------
    >>> from sklearn.datasets import make_circles
    >>> X, y = make_circles(200, noise=0.05, factor=0.5, random_state=0)
    >>> KernelLogisticRegression(C=10).fit(X, y).predict([[0, 0], [1, 0]])
    array([1, 0])
    """

    _loss = Logistic()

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
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state
        self.verbose = verbose

    def _ridge(self) -> float:
        return 0.0 if np.inf == self.C else 1 / positive_number(self.C, "C")

    def _encode(self, codes: Array, classes: int) -> tuple[Array, Loss]:
        require_memory(48 * len(codes) * classes * (classes > 2), f"A fit of {classes:,} classes", "Is y continuous?")
        return one_versus_all(codes, classes), Softmax() if _is_joint(self._solver(), classes) else Logistic()

    def decision_function(self, X: ArrayLike) -> Array:
        """Return the log-odds, of shape (n,) for `classes_[1]` of two, or else (n, n_classes)."""
        values = self._log_odds(X)
        return values[:, 0] if values.shape[1] == 1 else values

    def predict(self, X: ArrayLike) -> Array:
        """Return the class with the largest log-odds, which differ even where probabilities tie."""
        values = self._log_odds(X)
        return self.classes_[(values[:, 0] > 0).astype(int) if values.shape[1] == 1 else values.argmax(axis=1)]

    def predict_log_proba(self, X: ArrayLike) -> Array:
        """Return the logarithm of `predict_proba`."""
        values = self._decision(X)
        logs = log_probabilities(values, "softmax" if _is_joint(self.solver_, self._model_classes) else "logistic")
        if self._weighted is None:
            return logs
        return self._for_all_classes(logs, absent=logs.min(axis=1, keepdims=True) - RULED_OUT)

    def _log_odds(self, X: ArrayLike) -> Array:
        values = self._decision(X)
        if self._weighted is None:
            return values
        if values.shape[1] == 1:  # of the second class against the first
            values = np.hstack([-values, values]) / 2
        return self._for_all_classes(values, absent=values.min(axis=1, keepdims=True) - RULED_OUT)

    def predict_proba(self, X: ArrayLike) -> Array:
        """Return probabilities of shape (n, n_classes), in the order of `classes_`."""
        return np.exp(self.predict_log_proba(X))


def _is_joint(solver: Solver, classes: int) -> bool:
    return classes > 2 and Softmax.name in solver.losses
