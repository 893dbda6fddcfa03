"""From the arguments `kernel`, `gamma`, `degree` and `coef0` to a kernel object."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from gramless.arrays import Array
from gramless.kernels.anova import Anova
from gramless.kernels.base import Kernel
from gramless.kernels.gaussian import Gaussian
from gramless.kernels.given import Function
from gramless.kernels.inner import Cosine, Linear, Polynomial
from gramless.kernels.laplacian import Laplacian
from gramless.kernels.matern import Matern
from gramless.kernels.rules import WINDOW, informative_windows, resolve_gamma
from gramless.sparse import dense

KernelArgument: TypeAlias = str | Kernel | Callable[[Any, Any], Any]
Gamma: TypeAlias = float | str | Sequence[float] | Array | None

_OF_A_DISTANCE: dict[str, Callable[[Any], Kernel]] = {
    "gaussian": Gaussian,
    "rbf": Gaussian,
    "laplacian": Laplacian,
    "matern": Matern,
    "matern12": partial(Matern, nu=0.5),
    "matern32": partial(Matern, nu=1.5),
    "matern52": partial(Matern, nu=2.5),
}
_POLYNOMIAL = ("poly", "polynomial")
_WITHOUT_GAMMA: dict[str, Kernel] = {"linear": Linear(), "cosine": Cosine()}
NAMES = (*_OF_A_DISTANCE, *_POLYNOMIAL, *_WITHOUT_GAMMA, "anova")
_REFUSALS = {
    "sigmoid": "is not positive semidefinite, so a fit with it has no single optimum. Use 'rbf', which is seldom worse",
    "additive_chi2": "is not positive semidefinite. Use sklearn.metrics.pairwise.chi2_kernel as the kernel",
    "chi2": "is not built in. Use sklearn.metrics.pairwise.chi2_kernel as the kernel",
    "precomputed": "serves only the estimators. Multiply by your matrix",
}


@dataclass(frozen=True)
class KernelChoice:
    """The arguments as a user gave them."""

    kernel: KernelArgument
    gamma: Gamma
    degree: int = 3
    coef0: float = 0.0

    def resolve(
        self, X: Array, y: Array | None = None, *, classes: bool = False, weights: Array | None = None
    ) -> Kernel:
        """Return the kernel object, with any rule for gamma applied to the training data."""
        kernel = self._made(X, y, classes, weights)
        kernel.check_features(X.shape[1])
        return kernel

    def gamma_to_tune(self, X: Array) -> float | None:
        """Return the gamma at which a search starts, or None for a kernel that has none."""
        if isinstance(self.kernel, Kernel):
            raise ValueError("A kernel object has its own gamma, which cannot be tuned. Give the kernel by its name.")
        if self.kernel == "precomputed":
            raise ValueError("A precomputed kernel cannot be tuned here. Search over C with GridSearchCV.")
        if callable(self.kernel) or self._name() in _WITHOUT_GAMMA:
            return None
        if self._has_many_gammas:
            raise ValueError("A gamma for each feature cannot be tuned. Scale the features by it, and give one gamma.")
        return self._gamma(dense(X)[:, :WINDOW] if self.kernel == "anova" else X, None)

    def _made(self, X: Array, y: Array | None, classes: bool, weights: Array | None) -> Kernel:
        if isinstance(self.kernel, Kernel):
            return self.kernel
        if callable(self.kernel):
            return Function.tried_on(self.kernel, dense(X))
        name = self._name()
        if name in _WITHOUT_GAMMA:
            return _WITHOUT_GAMMA[name]
        if name in _POLYNOMIAL:
            return Polynomial(self._gamma(X, weights), self.degree, self.coef0)
        if name in _OF_A_DISTANCE:
            return _OF_A_DISTANCE[name](self._gamma(X, weights))
        if self._has_many_gammas:
            raise ValueError("The kernel 'anova' takes one gamma. The object Anova takes one for each window.")
        X = dense(X)
        windows = informative_windows(X, y, classes=classes)
        return Anova(windows, [self._gamma(X[:, window], weights) for window in windows])

    @property
    def _has_many_gammas(self) -> bool:
        return np.asarray(self.gamma).ndim > 0

    def _name(self) -> str:
        if isinstance(self.kernel, str) and self.kernel in _REFUSALS:
            raise ValueError(f"The kernel {self.kernel!r} {_REFUSALS[self.kernel]}.")
        if not isinstance(self.kernel, str) or self.kernel not in NAMES:
            raise ValueError(
                f"kernel must be one of {', '.join(NAMES)} or precomputed, a function, or an object from "
                f"gramless.kernels; not {self.kernel!r}."
            )
        return self.kernel

    def _gamma(self, X: Array, weights: Array | None) -> Any:
        """Return a number, or one for each feature as it was given."""
        if self._has_many_gammas:
            return self.gamma
        return resolve_gamma(self.gamma, X, weights, manhattan=self.kernel == "laplacian")
