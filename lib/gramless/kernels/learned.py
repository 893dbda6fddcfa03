"""The kernel that the learned estimators use, on coordinates that already hold its length scales."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from gramless.arrays import Array
from gramless.kernels.base import Kernel, Profile, Term
from gramless.kernels.distance import DistanceKernel
from gramless.kernels.laplacian import Laplacian


@dataclass(frozen=True)
class MaternBlend(DistanceKernel):
    """(1 + s t) exp(-t) with t = sqrt(gamma) |x - y|. The `smoothness` s blends Matern 1/2, at 0, with 3/2, at 1."""

    smoothness: float = 0.0

    def profile_for(self, gamma: float) -> Profile:
        return Profile("euclidean", math.sqrt(gamma), (self.smoothness, 0.0))


@dataclass(frozen=True)
class OnCodes(Kernel):
    """A kernel of the Euclidean or the Manhattan distance, whose last features are codes.

    Where two rows' codes differ, a cost is added to the sum of their squared or absolute differences. That is the
    kernel on indicators of the codes, at the price of one feature.
    """

    formula: Profile

    @property
    def profile(self) -> Profile:
        return self.formula

    def values(self, X: Array, Y: Array) -> Array:
        from scipy.spatial.distance import cdist  # slow to import, and the fused product has no need of it

        numeric = X.shape[1] - len(self.profile.costs)
        is_euclidean = self.profile.distance == "euclidean"
        sums = cdist(X[:, :numeric], Y[:, :numeric], "sqeuclidean" if is_euclidean else "cityblock")
        for feature, cost in enumerate(self.profile.costs, numeric):
            sums += cost * (X[:, feature, None] != Y[:, feature])
        return self.profile.at(np.sqrt(sums) if is_euclidean else sums)


def with_codes(kernel: DistanceKernel, costs: Sequence[float] | Array) -> Kernel:
    """Extend a kernel to codes with these costs, if there are any."""
    return OnCodes(cast(Profile, kernel.profile)._replace(costs=tuple(costs))) if len(costs) else kernel


@dataclass(frozen=True)
class LearnedKernel(Kernel):
    """A `MaternBlend` on `mixed` coordinates and codes of categories, plus a Laplacian on `axial` ones and on leaves.

    A point has those four parts in that order. The Laplacian has the share `axial_share` of k(x, x) = 1.
    """

    smoothness: float
    mixed: int
    axial: int
    axial_share: float
    category_costs: Sequence[float] = ()
    leaf_costs: Sequence[float] = ()

    @property
    def width(self) -> int:
        return self.mixed + len(self.category_costs) + self.axial + len(self.leaf_costs)

    def terms(self) -> list[Term]:
        blend = with_codes(MaternBlend(1.0, self.smoothness), self.category_costs)
        first = self.mixed + len(self.category_costs)
        if first == self.width:
            return [Term(blend)]
        return [
            Term(blend, 1 - self.axial_share, slice(first)),
            Term(with_codes(Laplacian(1.0), self.leaf_costs), self.axial_share, slice(first, self.width)),
        ]

    def places(self, X: Array) -> Array:
        return X[:, : self.mixed]

    def values(self, X: Array, Y: Array) -> Array:
        return _sum_of_terms(self, X, Y)


@dataclass(frozen=True)
class SameGroup(Kernel):
    """The covariance of a random effect. A point is a group's number and the variance of that group's effect."""

    has_constant_diagonal = False
    is_exact_in_float32 = True

    def diagonal_at(self, X: Array) -> Array:
        return X[:, 1].astype(float)

    def values(self, X: Array, Y: Array) -> Array:
        return (X[:, :1] == Y[:, 0]) * X[:, 1:]


@dataclass(frozen=True)
class WithGroups(Kernel):
    """A `LearnedKernel`, plus `variance` times `SameGroup` on the two coordinates after its own."""

    has_constant_diagonal = False

    kernel: LearnedKernel
    variance: float

    def diagonal_at(self, X: Array) -> Array:
        return 1 + self.variance * SameGroup().diagonal_at(X[:, -2:])

    def places(self, X: Array) -> Array:
        return self.kernel.places(X)

    def terms(self) -> list[Term]:
        width = self.kernel.width
        own = [term._replace(columns=term.columns or slice(width)) for term in self.kernel.terms()]
        return [*own, Term(SameGroup(), self.variance, [width, width + 1])]

    def values(self, X: Array, Y: Array) -> Array:
        return _sum_of_terms(self, X, Y)


def _sum_of_terms(kernel: Kernel, X: Array, Y: Array) -> Array:
    first, *others = (term.weight * term.kernel.values(*term.points(X, Y)) for term in kernel.terms())
    return sum(others, first)
