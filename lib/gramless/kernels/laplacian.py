"""The kernel that scikit-learn calls Laplacian."""

from dataclasses import dataclass

from gramless.kernels.base import Profile
from gramless.kernels.distance import DistanceKernel


@dataclass(frozen=True)
class Laplacian(DistanceKernel):
    """The kernel k(x, y) = exp(-gamma sum_j |x_j - y_j|).

    `gamma` is a number, or one for each feature.

    The same with the Euclidean distance is `Matern(nu=0.5)`.
    """

    def profile_for(self, gamma: float) -> Profile:
        return Profile("manhattan", gamma)
