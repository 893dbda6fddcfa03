"""A table that is too long for one solve, cut into overlapping regions. The time is then about linear in the rows."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array
from gramless.solvers.models import KernelExpansion

MOST_ROWS = 25_000  # in one solve, whose cost grows with their square. Twice as many lower the loss by under 0.5 %.
_OVERLAP = 0.05  # of the rows. Each half reaches so far into the other.
_BLENDED = 0.02  # of the rows on either side of a cut, for which both halves predict
_SAMPLE_ROWS = 5000  # for the direction of a cut


@dataclass(frozen=True)
class Halves:
    """Two models on either side of a plane. Within a band around it, one gives way to the other linearly."""

    normal: Array
    band: list[float]  # its two ends, along the normal
    below: "Halves | KernelExpansion"
    above: "Halves | KernelExpansion"

    def decision(self, X: Array) -> Array:
        shares = np.interp(X[:, : len(self.normal)] @ self.normal, self.band, [0, 1])
        parts = [
            (weights > 0, weights[weights > 0, None] * half.decision(X[weights > 0]))
            for half, weights in ((self.below, 1 - shares), (self.above, shares))
            if weights.any()
        ]
        values = np.zeros((len(X), parts[0][1].shape[1]))
        for rows, part in parts:
            values[rows] += part
        return values


def fit_regions(
    points: Array, rows: Array, is_own: Array, solve: Callable[[Array, Array], KernelExpansion]
) -> Halves | KernelExpansion:
    """Halve the `rows` of `points` along their first principal axis until they are few enough.

    `solve` gets a region's rows, and a mask of those that are its own. Each row is the own of one region.
    """
    if len(rows) <= MOST_ROWS:
        return solve(rows, is_own)
    sample = points[rows[:: max(len(rows) // _SAMPLE_ROWS, 1)]].astype(float)
    normal = np.linalg.svd(sample - sample.mean(axis=0), full_matrices=False).Vh[0]
    heights = points[rows] @ normal
    ranks = np.argsort(np.argsort(heights, kind="stable")) / len(rows)
    below, above = (
        fit_regions(points, rows[is_fitted], (is_own & is_on_its_side)[is_fitted], solve)
        for is_fitted, is_on_its_side in (
            (ranks < 0.5 + _OVERLAP, ranks < 0.5),
            (ranks >= 0.5 - _OVERLAP, ranks >= 0.5),
        )
    )
    return Halves(normal, np.quantile(heights, [0.5 - _BLENDED, 0.5 + _BLENDED]).tolist(), below, above)
