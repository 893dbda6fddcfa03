"""Kernel ridge regression."""

from __future__ import annotations  # so that help() shows ArrayLike, and not all that it stands for

from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import MultiOutputMixin, RegressorMixin
from sklearn.utils.validation import check_array, check_is_fitted

from gramless.arrays import Array, positive_number
from gramless.estimators.base import KernelMachine
from gramless.estimators.keeping import as_expansion
from gramless.estimators.streaming import if_streaming
from gramless.estimators.training import Training
from gramless.kernels.names import Gamma, KernelArgument
from gramless.losses import Squared
from gramless.solvers.base import Solver
from gramless.solvers.models import KernelExpansion, SideBySide
from gramless.sparse import is_sparse


class KernelRidge(MultiOutputMixin, RegressorMixin, KernelMachine):
    """Ridge regression with a kernel.

    It minimises sum_i (y_i - f(x_i) - b)^2 + alpha |f|^2 over the kernel's function space, for each
    target.

    With `fit_intercept=False` this is scikit-learn's `KernelRidge(kernel="rbf")`.

    Parameters
    ----------
    alpha : float, or array of shape (n_targets,)
        The strength of the penalty. 0 interpolates.
    solver : str, or an object from `gramless.solvers`
        As in `KernelLogisticRegression`, less "mcm", "mcm-cg" and "parzen".
    kernel, gamma, degree, coef0, fit_intercept, tol, max_iter, random_state, verbose
        As in `KernelLogisticRegression`. `coef0` is 1 by default, as in scikit-learn's
        `KernelRidge`.

    Attributes
    ----------
    X_fit_, dual_coef_, intercept_
        A prediction is k(x, X_fit_) dual_coef_ + intercept_. `X_fit_` has only the rows that the
        solver kept, and for a precomputed kernel their numbers. Fourier and random features have
        only `intercept_`.
    kernel_, solver_, n_iter_, history_
        As in `KernelLogisticRegression`.

    Examples
    --------
    >>> X = np.linspace(0, 6, 50)[:, None]
    >>> KernelRidge(alpha=1e-6).fit(X, np.sin(X[:, 0])).predict([[np.pi / 2]]).round(2)
    array([1.])
    """

    _loss = Squared()
    coef0: float = 1.0

    def __init__(
        self,
        alpha: float | ArrayLike = 1.0,
        *,
        kernel: KernelArgument = "gaussian",
        gamma: Gamma = "scale",
        degree: int = 3,
        coef0: float = 1.0,
        solver: str | Solver = "auto",
        fit_intercept: bool = True,
        tol: float | None = None,
        max_iter: int | None = None,
        random_state: Any = None,
        verbose: bool = False,
    ) -> None:
        self.alpha = alpha
        self.kernel = kernel
        self.gamma = gamma
        self.degree = degree
        self.coef0 = coef0
        self.solver = solver
        self.fit_intercept = fit_intercept
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state
        self.verbose = verbose

    def _ridge(self) -> float:
        if np.ndim(self.alpha):
            raise ValueError("partial_fit takes one alpha for all targets.")
        return positive_number(self.alpha, "alpha", or_zero=True)

    def _alphas(self, targets: int) -> Array:
        """Return one alpha for each target."""
        given = np.ravel(np.asarray(self.alpha, object)).tolist()
        if np.ndim(self.alpha) > 1 or len(given) not in (1, targets):
            raise ValueError(f"alpha has shape {np.shape(self.alpha)}, and y has {targets} targets.")
        return np.broadcast_to([positive_number(alpha, "alpha", or_zero=True) for alpha in given], targets)

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Fit to rows `X` of shape (n, d) with targets `y` of shape (n,) or (n, n_targets)."""
        training = self._numeric(X, y, sample_weight, reset=True)
        kernel, alphas = self._kernel(training), self._alphas(training.y.shape[1])
        groups = [np.flatnonzero(alphas == alpha) for alpha in np.unique(alphas)]  # those of one alpha share a solve
        models, history, steps = [], [], 0
        for group in groups:
            targets = training.y if len(groups) == 1 else training.y[:, group]
            self._solve(self._pose(training, targets, self._loss, kernel, float(alphas[group[0]])), training)
            if len(groups) == 1:
                return self
            models.append(self._model)
            history += [entry | {"column": int(group[int(entry["column"])])} for entry in self.history_]
            steps = max(steps, self.__dict__.pop("n_iter_"))  # it does not count as fitted until all are
        self._model = SideBySide(models, np.argsort(np.concatenate(groups)))
        self._stream, self.history_, self.n_iter_ = None, history, steps
        return self

    @if_streaming
    def partial_fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Learn from more rows, with the solver "dsg", "udsg" or "cdsg"."""
        self._ridge()
        training = self._numeric(X, y, sample_weight, reset=self._starts_stream())
        if self._stream and training.y.shape[1] != len(self._stream.intercept):
            raise ValueError(f"y has {training.y.shape[1]} targets, and had {len(self._stream.intercept)} before.")
        kernel = self.kernel_ if self._stream else self._kernel(training)
        self._solve_further(training, training.y, self._loss, kernel)
        return self

    def _numeric(self, X: ArrayLike, y: ArrayLike, weights: ArrayLike | None, *, reset: bool) -> Training:
        training = self._checked(X, y, weights, reset=reset, multi_output=True, y_numeric=True)
        targets = check_array(training.y, ensure_2d=False, dtype=np.float64, input_name="y")
        if reset:
            self._flat = targets.ndim == 1
        return replace(training, y=targets.reshape(len(targets), -1)).weighted(training.weights)

    def predict(self, X: ArrayLike) -> Array:
        """Return predictions of shape (n,) or (n, n_targets), as `y` was."""
        values = self._decision(X)
        return values[:, 0] if self._flat else values

    @property
    def intercept_(self) -> Array | float:
        check_is_fitted(self, "n_iter_")
        intercept = self._model.intercept  # type: ignore[attr-defined]
        return float(intercept[0]) if self._flat else intercept

    @property
    def X_fit_(self) -> Any:
        centres = self._expansion().centres
        if self._is_precomputed:
            return centres[:, 0].astype(int)
        return centres.matrix if is_sparse(centres) else centres

    @property
    def dual_coef_(self) -> Array:
        coef = self._expansion().coef
        return coef[:, 0] if self._flat else coef

    def _expansion(self) -> KernelExpansion:
        check_is_fitted(self, "n_iter_")
        if not isinstance(model := as_expansion(self._model), KernelExpansion):
            raise AttributeError("This model is not one sum over training rows. Fit it with the solver 'exact'.")
        return model
