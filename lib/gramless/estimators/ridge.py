"""Kernel ridge regression."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import MultiOutputMixin, RegressorMixin
from sklearn.utils.validation import check_array

from gramless.arrays import Array, positive_number
from gramless.estimators.base import KernelMachine
from gramless.estimators.streaming import if_streaming
from gramless.estimators.weights import row_weights, without_weightless
from gramless.kernels.base import Kernel
from gramless.losses import Squared
from gramless.solvers.base import Solver


class KernelRidge(MultiOutputMixin, RegressorMixin, KernelMachine):
    """Minimises sum_i (y_i - f(x_i) - b)^2 + alpha |f|^2 over the kernel's function space, for each target.

    With `fit_intercept=False` this is scikit-learn's `KernelRidge(kernel="rbf")`.

    Parameters
    ----------
    alpha : float
        The strength of the penalty. 0 interpolates.
    solver : str, or an object from `gramless.solvers`
        As in `KernelLogisticRegression`, less "mcm", "mcm-cg" and "parzen".
    kernel, gamma, fit_intercept, tol, max_iter, random_state, verbose
        As in `KernelLogisticRegression`.

    Attributes
    ----------
    kernel_, solver_, n_iter_, history_
        As in `KernelLogisticRegression`.

    Examples
    --------
    >>> X = np.linspace(0, 6, 50)[:, None]
    >>> KernelRidge(alpha=1e-6).fit(X, np.sin(X[:, 0])).predict([[np.pi / 2]]).round(2)
    array([1.])
    """

    _loss = Squared()

    def __init__(
        self,
        alpha: float = 1.0,
        *,
        kernel: str | Kernel = "gaussian",
        gamma: float | str = "scale",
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
        self.solver = solver
        self.fit_intercept = fit_intercept
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state
        self.verbose = verbose

    def _ridge(self) -> float:
        return positive_number(self.alpha, "alpha", or_zero=True)

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Fit to rows `X` of shape (n, d) with targets `y` of shape (n,) or (n, n_targets)."""
        points, targets, weights = self._numeric(X, y, sample_weight, reset=True)
        self._solve(self._pose(points, targets, weights, self._loss, self._kernel(points, targets, weights)))
        return self

    @if_streaming
    def partial_fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Learn from more rows, with the solver "dsg", "udsg" or "cdsg"."""
        points, targets, weights = self._numeric(X, y, sample_weight, reset=self._starts_stream())
        if self._stream and targets.shape[1] != len(self._stream.intercept):
            raise ValueError(f"y has {targets.shape[1]} targets, and had {len(self._stream.intercept)} before.")
        kernel = self.kernel_ if self._stream else self._kernel(points, targets, weights)
        self._solve_further(points, targets, weights, self._loss, kernel)
        return self

    def _numeric(
        self, X: ArrayLike, y: ArrayLike, weights: ArrayLike | None, *, reset: bool
    ) -> tuple[Array, Array, Array]:
        points, targets = self._checked(X, y, reset=reset, multi_output=True, y_numeric=True)
        targets = check_array(targets, ensure_2d=False, dtype=np.float64, input_name="y")
        if reset:
            self._flat = targets.ndim == 1
        kept, points, targets = without_weightless(row_weights(weights, len(targets)), points, targets)
        return points, targets.reshape(len(targets), -1), kept

    def predict(self, X: ArrayLike) -> Array:
        """Of shape (n,) or (n, n_targets), as `y` was."""
        values = self._decision(X)
        return values[:, 0] if self._flat else values
