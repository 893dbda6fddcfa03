"""The Gaussian kernel, which has every optional capability."""

import math
from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array
from gramless.kernels.base import Frequencies, Profile, Spectrum
from gramless.kernels.distance import DistanceKernel


@dataclass(frozen=True)
class Gaussian(DistanceKernel):
    """The kernel k(x, y) = exp(-gamma |x - y|^2). `gamma` is a number, or one for each feature."""

    def profile_for(self, gamma: float) -> Profile:
        return Profile("squared", gamma)

    @property
    def spectrum(self) -> Spectrum | None:
        return _Formulas(self.gamma) if isinstance(self.gamma, float) else None

    @property
    def frequencies(self) -> Frequencies:
        return _Frequencies(np.array(self.gamma, ndmin=2))


@dataclass(frozen=True)
class _Formulas:
    """The transform of exp(-gamma r^2) is sqrt(pi / gamma) exp(-(pi frequency)^2 / gamma)."""

    gamma: float

    def half_width(self, log_ratio: float) -> float:
        return math.sqrt(log_ratio / self.gamma)

    def bandwidth(self, log_ratio: float) -> float:
        return math.sqrt(log_ratio * self.gamma) / math.pi

    def coefficients(self, modes: int, period: float) -> Array:
        step = math.pi / (period * math.sqrt(self.gamma))
        numbers = np.arange(modes) - modes // 2
        return step / math.sqrt(math.pi) * np.exp(-((step * numbers) ** 2))


@dataclass(frozen=True)
class _Frequencies:
    gammas: Array  # (1, 1) or (1, features)

    @property
    def largest_gamma(self) -> float:
        return float(self.gammas.max())

    def scales(self, places: Array, features: int) -> Array:
        return np.sqrt(2 * self.gammas)
