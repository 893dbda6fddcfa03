"""The Matern kernels, which are rougher than the Gaussian."""

import math
from dataclasses import dataclass
from numbers import Real

from gramless.kernels.base import Profile
from gramless.kernels.distance import DistanceKernel

_POLYNOMIALS = {0.5: (0.0, 0.0), 1.5: (1.0, 0.0), 2.5: (1.0, 1 / 3)}  # by nu


@dataclass(frozen=True)
class Matern(DistanceKernel):
    """exp(-t), (1 + t) exp(-t) or (1 + t + t^2 / 3) exp(-t), for nu = 0.5, 1.5 or 2.5.

    Here t = 2 sqrt(nu gamma) |x - y|, so that as nu grows it tends to the Gaussian of the same
    gamma. The length scale l of scikit-learn's Gaussian processes is gamma = 1 / (2 l^2). `gamma`
    may have a value for each feature.

    Examples
    --------
    >>> Matern(gamma=0.5, nu=0.5).values([[0.0]], [[1.0]]).round(4)
    array([[0.3679]])
    """

    nu: float = 1.5

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.nu, Real) or self.nu not in _POLYNOMIALS:
            raise ValueError(f"nu must be 0.5, 1.5 or 2.5, not {self.nu!r}.")

    def profile_for(self, gamma: float) -> Profile:
        return Profile("euclidean", 2 * math.sqrt(self.nu) * math.sqrt(gamma), _POLYNOMIALS[self.nu])
