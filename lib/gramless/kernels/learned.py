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
        first, *others = (term.weight * term.kernel.values(*term.points(X, Y)) for term in self.terms())
        return sum(others, first)
