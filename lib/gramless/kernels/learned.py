"""The kernel that the learned estimators use, on coordinates that already hold its length scales."""

import math
from dataclasses import dataclass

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
class LearnedKernel(Kernel):
    """A `MaternBlend` on the first `mixed` coordinates, plus a Laplacian on the `axial` ones after them.

    The Laplacian follows the axes, as a tree does. It has the share `axial_share` of k(x, x) = 1.
    """

    smoothness: float
    mixed: int
    axial: int
    axial_share: float

    def terms(self) -> list[Term]:
        blend = MaternBlend(1.0, self.smoothness)
        if not self.axial:
            return [Term(blend)]
        columns = list(range(self.mixed + self.axial))
        return [
            Term(blend, 1 - self.axial_share, columns[: self.mixed]),
            Term(Laplacian(1.0), self.axial_share, columns[self.mixed :]),
        ]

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

    def terms(self) -> list[Term]:
        width = self.kernel.mixed + self.kernel.axial
        own = [term._replace(columns=term.columns or list(range(width))) for term in self.kernel.terms()]
        return [*own, Term(SameGroup(), self.variance, [width, width + 1])]

    def values(self, X: Array, Y: Array) -> Array:
        return _sum_of_terms(self, X, Y)


def _sum_of_terms(kernel: Kernel, X: Array, Y: Array) -> Array:
    first, *others = (term.weight * term.kernel.values(*term.points(X, Y)) for term in kernel.terms())
    return sum(others, first)
