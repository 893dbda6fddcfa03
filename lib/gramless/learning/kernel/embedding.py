"""A learned kernel in the form that is kept: a map to coordinates, and a fixed kernel on those."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.kernels.learned import LearnedKernel
from gramless.learning.kernel.family import KernelParameters
from gramless.learning.kernel.forest import Forest
from gramless.learning.kernel.warps import Warps

_FEW_COORDINATES = 16  # so few cost too little to be worth leaving any out
_NEGLIGIBLE = 3e-4  # of the coordinates' variance, in all the directions that are left out


@dataclass(frozen=True)
class Embedding:
    """The map from places among the knots to the coordinates of a `LearnedKernel`."""

    warps: Warps
    heights: Array  # (2, knots): of the warps that are mixed, and of the axial ones
    mixed: Array  # which features are
    projection: Array | None  # the mixing, followed by the turn to its leading principal axes
    axial: Array
    kernel: LearnedKernel
    coded: Array | tuple[()] = ()  # the default must belong to the class, for a pickle that lacks it
    forest: Forest | None = None

    @classmethod
    def of(cls, point: KernelParameters, places: Array, forest: Forest | None = None) -> Self:
        """Freeze a learned kernel. The `places` are those of a sample, and the two trees of a pair share its cost."""
        family = point.family
        u = point.mixed(point.warped(places)).astype(float)
        mixed, projection = family.mixed, point.mixing
        if projection is None:
            mixed = mixed[_leading(u.var(axis=0))]
        elif len(mixed) > _FEW_COORDINATES:
            variances, axes = np.linalg.eigh(np.cov(u.T))
            projection = projection @ axes[:, _leading(variances)]
        kernel = LearnedKernel(
            smoothness=point.smoothness,
            mixed=len(mixed) if projection is None else projection.shape[1],
            axial=len(family.axial),
            axial_share=float(point.amplitudes[1] / point.amplitudes.sum()),
            category_costs=point.category_costs.tolist(),
            leaf_costs=np.repeat(point.leaf_costs / 2, 2).tolist(),
        )
        return cls(family.warps, point.heights, mixed, projection, family.axial, kernel, family.coded, forest)

    def coordinates(self, places: Array, dtype: np.dtype) -> Array:
        """Return the coordinates of these rows."""
        out = np.empty((len(places), self.kernel.width), dtype)
        for rows in row_blocks(*places.shape):
            own = places[rows]
            warped = self.warps.warped(own, self.heights[0], self.mixed, np.float64)
            parts = [
                warped if self.projection is None else warped @ self.projection,
                own[:, self.coded],
                self.warps.warped(own, self.heights[1], self.axial, np.float64),
                self.forest.leaves(own) if self.forest else own[:, :0],
            ]
            np.concatenate(parts, axis=1, out=out[rows])
        return out


def _leading(variances: Array) -> Array:
    order = np.argsort(variances)
    is_negligible = np.cumsum(variances[order]) < _NEGLIGIBLE * variances.sum()
    return np.sort(order[~is_negligible])
