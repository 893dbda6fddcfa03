"""How the size of a regression's errors depends on the columns: boosted stumps, for as long as one is significant."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from gramless.arrays import Array
from gramless.learning.kernel.bins import binned, sums_below
from gramless.learning.kernel.sample import Sample

_BINS_IN_A_PIECE = 2  # of a warp
_MAX_STUMPS = 60
_MIN_WEIGHT = 20  # on either side of a cut
_MIN_RATIO, _MAX_RATIO = 0.1, 10.0  # of an error to its expected size, so that no single row makes a stump
_FALSE_ALARMS = 0.1  # about the chance that noise alone makes one


@dataclass(frozen=True)
class Stumps:
    """A factor on the spread. Its logarithm jumps where a feature's place passes a cut."""

    features: Array
    cuts: Array
    jumps: Array
    level: float

    @classmethod
    def of(cls, places: Array, sizes: Array, sample: Sample) -> Self:
        """Maximise the likelihood of the errors' `sizes` as exponential variables, which forgives long tails."""
        bins = binned(places, _BINS_IN_A_PIECE)
        weights, logs = sample.weights, np.zeros(len(sizes))

        def summed(values: Array) -> Array:
            return sums_below(bins, np.column_stack([values, values]), np.zeros(len(bins), int), 1)[0, :, :, 0]

        weights_below = summed(weights)
        is_allowed = np.minimum(weights_below, weights.sum() - weights_below) >= _MIN_WEIGHT
        features, cuts = np.nonzero(is_allowed)
        below = weights_below[is_allowed]
        sides = np.array([below, weights.sum() - below])
        found: list[tuple[int, float, float]] = []
        level = 0.0
        while len(found) < _MAX_STUMPS and len(features) and sizes.any():
            ratios = sizes / np.exp(logs)
            ratios = np.minimum(ratios / np.average(ratios, weights=weights), _MAX_RATIO)
            ratios /= np.average(ratios, weights=weights)
            below = summed(weights * ratios)[is_allowed]
            means = np.maximum(np.array([below, weights.sum() - below]) / sides, _MIN_RATIO)
            gains = (sides * (means - 1 - np.log(means))).sum(axis=0)
            best = gains.argmax()
            if gains[best] <= sample.dispersion(ratios - 1) * math.log(len(gains) / _FALSE_ALARMS):
                break
            low, high = np.log(means[:, best])
            logs += np.where(bins[:, features[best]] > cuts[best], high, low)
            level += low
            found.append((features[best], cuts[best] / _BINS_IN_A_PIECE, high - low))
        chosen, at, jumps = np.reshape(found, (-1, 3)).T
        return cls(chosen.astype(int), at, jumps, float(level))

    def factors(self, places: Array) -> Array:
        """Return each row's factor."""
        return np.exp(self.level + (places[:, self.features] > self.cuts) @ self.jumps)
