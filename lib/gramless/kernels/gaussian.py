"""The Gaussian kernel. It makes every offer."""

import math
from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array, positive_number
from gramless.kernels.base import Frequencies, Kernel, Profile, Reach, Spectrum


@dataclass(frozen=True)
class Gaussian(Kernel):
    """The kernel k(x, y) = exp(-gamma |x - y|^2)."""

    gamma: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "gamma", positive_number(self.gamma, "gamma"))

    def values(self, X: Array, Y: Array) -> Array:
        from scipy.spatial.distance import cdist  # slow to import, and the fused product has no need of it

        return np.exp(-self.gamma * cdist(X, Y, "sqeuclidean"))

    @property
    def profile(self) -> Profile:
        return Profile("gaussian", self.gamma)

    @property
    def reach(self) -> Reach:
        return _Formulas(self.gamma)

    @property
    def spectrum(self) -> Spectrum:
        return _Formulas(self.gamma)

    @property
    def frequencies(self) -> Frequencies:
        return _Formulas(self.gamma)


@dataclass(frozen=True)
class _Formulas:
    """The transform of exp(-gamma r^2) is sqrt(pi / gamma) exp(-(pi frequency)^2 / gamma)."""

    gamma: float

    def squared_distance(self, near: Array | float, log_ratio: float) -> Array | float:
        return near + log_ratio / self.gamma

    def half_width(self, log_ratio: float) -> float:
        return math.sqrt(log_ratio / self.gamma)

    def bandwidth(self, log_ratio: float) -> float:
        return math.sqrt(log_ratio * self.gamma) / math.pi

    def coefficients(self, modes: int, period: float) -> Array:
        step = math.pi / (period * math.sqrt(self.gamma))
        numbers = np.arange(modes) - modes // 2
        return step / math.sqrt(math.pi) * np.exp(-((step * numbers) ** 2))

    @property
    def largest_gamma(self) -> float:
        return self.gamma

    def scales(self, places: Array, features: int) -> Array:
        return np.full((1, 1), math.sqrt(2 * self.gamma))
