"""What the kernels of a distance have in common."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gramless.arrays import Array, positive_number
from gramless.kernels.base import Kernel, Overlap, Profile, Reach, Term

_METRICS = {"squared": "sqeuclidean", "euclidean": "euclidean", "manhattan": "cityblock"}  # SciPy's names
_FIXED_POINT_STEPS = 20


@dataclass(frozen=True)
class DistanceKernel(Kernel):
    """A subclass gives its profile. With a gamma for each feature, it is the same kernel on rescaled features."""

    gamma: float | Sequence[float]

    def __post_init__(self) -> None:
        object.__setattr__(self, "gamma", _checked(self.gamma))

    def profile_for(self, gamma: float) -> Profile:
        """Return the kernel's formula for one gamma."""
        raise NotImplementedError

    def values(self, X: Array, Y: Array) -> Array:
        from scipy.spatial.distance import cdist  # slow to import, and the fused product has no need of it

        if (profile := self.profile) is None:
            (term,) = self.terms()
            return term.kernel.values(*term.points(X, Y))
        return profile.at(cdist(X, Y, _METRICS[profile.distance]))

    def terms(self) -> list[Term]:
        if isinstance(self.gamma, float):
            return []
        largest = float(np.max(self.gamma))
        scales = np.power(np.divide(self.gamma, largest), 1 / _Formulas(self.profile_for(largest)).power)
        return [Term(replace(self, gamma=largest), scales=scales)]

    @property
    def profile(self) -> Profile | None:
        return self.profile_for(self.gamma) if isinstance(self.gamma, float) else None

    @property
    def overlap(self) -> Overlap | None:
        return _Formulas(self.profile) if self.profile else None

    @property
    def reach(self) -> Reach | None:
        return _Formulas(self.profile) if self.profile else None

    def check_features(self, features: int) -> None:
        if isinstance(self.gamma, tuple) and len(self.gamma) != features:
            raise ValueError(f"gamma has {len(self.gamma):,} values for {features:,} features.")


def _checked(gamma: float | Sequence[float]) -> float | tuple[float, ...]:
    if np.ndim(gamma) != 1:
        return positive_number(gamma, "gamma")
    values = tuple(positive_number(value, "each gamma", or_zero=True) for value in np.asarray(gamma).tolist())
    if not any(values):
        raise ValueError("At least one feature needs a gamma above 0.")
    return values


@dataclass(frozen=True)
class _Formulas:
    profile: Profile

    @property
    def power(self) -> int:
        return 1 if self.profile.distance == "manhattan" else 2

    def from_overlaps(self, overlaps: Array, left: Array, right: Array) -> Array:
        overlaps *= -2
        overlaps += left + right
        distances = np.maximum(overlaps, 0, out=overlaps)
        return self.profile.at(np.sqrt(distances) if self.profile.distance == "euclidean" else distances)

    def squared_distance(self, near: Array | float, log_ratio: float, features: int) -> Array | float:
        """Bound the reach.

        Each profile is log-concave, so it falls at least as fast from `near` on as it does from 0.
        """
        further = self._fall(log_ratio) / self.profile.rate
        if self.profile.distance == "squared":
            return near + further
        # The Manhattan distance is between the Euclidean one and sqrt(features) times that.
        stretch = features if self.profile.distance == "manhattan" else 1
        with np.errstate(over="ignore"):
            return np.square(np.sqrt(stretch * near) + further)

    def _fall(self, log_ratio: float) -> float:
        """Return a t at which the profile is at most exp(-log_ratio). The iteration comes from above."""
        a, b = self.profile.polynomial
        t = 2 * log_ratio + 10
        for _ in range(_FIXED_POINT_STEPS):
            t = log_ratio + float(np.log1p(t * (a + b * t)))
        return t
