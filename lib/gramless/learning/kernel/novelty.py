"""How far a row lies from the training rows: the variance that a Gaussian process on some of them leaves there."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.kernels.learned import MaternBlend
from gramless.learning.folds import Split
from gramless.learning.kernel.embedding import Embedding
from gramless.learning.kernel.objectives import inverse_root
from gramless.learning.kernel.solving import Hyperparameters
from gramless.learning.kernel.warps import Warps
from gramless.operators.dense import kernel_matrix

_RANDOM_LANDMARKS = 256
_FURTHER_LANDMARKS = 128  # where the variance is still high: once among the kept rows, and once among the held-out ones
_POOL_ROWS = 4000  # of either, at most
_USUAL_SHARE = 0.99  # of the held-out rows are not novel at all
_MIN_RIDGE = 1e-4  # float32 resolves no smaller variance
_OVERHANG = 1e4  # pieces beyond the outer knots, at which any row is wholly novel


@dataclass(frozen=True)
class Novelty:
    """A score from 0, for a row like the training rows, to 1, for one that they say nothing about.

    A learned warp may be flat across a hole in the data, and is flat beyond them. So the warps here have each
    feature's learned weight, but nowhere rise by less than a straight line, and go on rising beyond the data.
    The kernel is exp(-r), since the data cannot show that the function is smooth where there are none.
    """

    warps: Warps
    heights: Array  # at the knots
    landmarks: Array  # the coordinates of some training rows
    ridge: float
    usual: float  # the variance up to which a row is not novel

    @classmethod
    def of(cls, learned: Hyperparameters, X: Array, split: Split, rng: np.random.Generator) -> Self:
        """Choose the landmarks, and the variance that held-out rows usually have."""
        embedding = learned.embedding
        warps = embedding.warps
        heights = warps.heights(_rises(embedding))
        kept, held = (_coordinates(warps, heights, X[rng.permutation(np.flatnonzero(m))[:_POOL_ROWS]]) for m in split)
        # Each landmark stands for many rows, and so has less noise.
        ridge = learned.ridge * min(_RANDOM_LANDMARKS / len(X), 1) + _MIN_RIDGE
        novelty = cls(warps, heights, kept[:_RANDOM_LANDMARKS], ridge, usual=0.0)
        novelty = novelty._extended(kept[_RANDOM_LANDMARKS:], rng)
        usual = np.quantile(novelty._variances(held if len(held) else kept), _USUAL_SHARE, method="higher")
        return replace(novelty._extended(held, rng), usual=float(usual))

    def excess(self, X: Array) -> Array:
        """Return the variance above the usual, in units of the function's whole variance.

        A Gaussian process would continue a trend beyond the data, and the model does not. So the variance of the
        difference between the function at the row and where the model's warps go flat is added.
        """
        coordinates = _coordinates(self.warps, self.heights, X)
        as_modelled = self.warps.warped(self.warps.places(X), self.heights, np.arange(len(self.warps.features)))
        beyond = np.linalg.norm(coordinates - as_modelled, axis=1).astype(float)
        unfollowed = 2 * (1 - np.exp(-beyond))
        return np.maximum(self._variances(coordinates) - self.usual, 0) + unfollowed

    def share(self, X: Array) -> Array:
        """Return the share of the function's variance that the training rows leave open here and not at usual rows."""
        return np.minimum(self.excess(X), 1)

    def _extended(self, pool: Array, rng: np.random.Generator) -> Self:
        """Add landmarks from the pool, each drawn by the square of its variance."""
        keys = rng.exponential(size=len(pool)) / np.maximum(self._variances(pool), _MIN_RIDGE) ** 2
        return replace(self, landmarks=np.vstack([self.landmarks, pool[np.argsort(keys)[:_FURTHER_LANDMARKS]]]))

    def _variances(self, coordinates: Array) -> Array:
        variances = np.empty(len(coordinates))
        for rows in row_blocks(len(coordinates), len(self.landmarks)):
            explained = self._kernel_with(coordinates[rows]) @ self._factor.T
            variances[rows] = 1 - np.einsum("ij,ij->i", explained, explained)
        return variances

    def _kernel_with(self, coordinates: Array) -> Array:
        return kernel_matrix(coordinates, self.landmarks, MaternBlend(1.0), factorable=True)

    @cached_property
    def _factor(self) -> Array:
        return inverse_root(self._kernel_with(self.landmarks), np.full(len(self.landmarks), 1 / self.ridge))


def _coordinates(warps: Warps, heights: Array, X: Array) -> Array:
    return warps.warped(warps.places(X, _OVERHANG), heights, np.arange(len(warps.features)))


def _rises(embedding: Embedding) -> Array:
    """Return the rise up to each knot from the one before, with both terms of the kernel in one distance."""
    warps, share = embedding.warps, embedding.kernel.axial_share
    weights = np.zeros((2, len(warps.features)))
    stretch = 1 if embedding.projection is None else np.linalg.norm(embedding.projection, axis=1)
    weights[0, embedding.mixed] = np.sqrt(1 - share) * stretch
    weights[1, embedding.axial] = np.sqrt(share)
    learned = np.hypot(*(np.repeat(weights, warps.counts, axis=1) * _steps(embedding.heights, warps)))
    widths = _steps(warps.knots, warps)
    slopes = np.add.reduceat(learned, warps.starts[:-1]) / np.add.reduceat(widths, warps.starts[:-1])
    return np.maximum(learned, np.repeat(slopes, warps.counts) * widths)


def _steps(at_knots: Array, warps: Warps) -> Array:
    """Return the differences between consecutive knots, with 0 at each feature's first."""
    steps = np.diff(at_knots, prepend=0)
    steps[..., warps.starts[:-1]] = 0
    return steps
