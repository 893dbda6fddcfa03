"""A regression's target scale, and its prediction intervals by conformal prediction."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from gramless.arrays import Array

_SKEWED = 0.9  # the skewness from which a target that is never negative is fitted as its square root
_PILED_UP = 0.01  # of the rows. If so many have the least or the greatest target, that is taken as a bound.
_LEAST_PILE = 3
_BIN_ROWS, _MOST_BINS = 200, 12  # for the spread as a function of the prediction
_LEAST_SPREAD = 0.05  # of the overall one
_MOST_SCORES = 10_000


@dataclass(frozen=True)
class TargetScale:
    """The scale on which a target is fitted, with mean 0 and variance 1."""

    is_root: bool
    mean: float
    deviation: float
    bounds: list[float]  # of the target itself

    @classmethod
    def of(cls, y: Array) -> Self:
        low, high = float(y.min()), float(y.max())
        if low == high:
            return cls(False, low, 1.0, [low, high])
        shares = (y - low) / (high - low)
        is_root = low >= 0 and bool(np.mean(((shares - shares.mean()) / shares.std()) ** 3) > _SKEWED)
        pile = max(_PILED_UP * len(y), _LEAST_PILE)
        bounds = [
            low if np.count_nonzero(y == low) >= pile else 0.0 if is_root else -math.inf,
            high if np.count_nonzero(y == high) >= pile else math.inf,
        ]
        values = np.sqrt(y) if is_root else y
        size = float(np.abs(values).max())  # so that no square overflows
        return cls(is_root, float(values.mean()), size * float((values / size).std()), bounds)

    def standardised(self, y: Array) -> Array:
        return ((np.sqrt(y) if self.is_root else y) - self.mean) / self.deviation

    def restored(self, values: Array, variances: Array | float = 0.0) -> Array:
        """The target's mean, from the mean and the variance on this scale."""
        y = self.mean + self.deviation * values
        if self.is_root:
            y = np.maximum(y, 0) ** 2 + self.deviation**2 * variances
        return np.clip(y, self.bounds[0], self.bounds[1])


@dataclass(frozen=True)
class Errors:
    """A residual is a spread, which depends on the prediction, times a score."""

    predictions: Array  # at which the spread is known
    spreads: Array
    scores: Array  # sorted, of rows that had no part in the kernel or in their own prediction

    @classmethod
    def of(cls, predictions: Array, residuals: Array, is_honest: Array) -> Self:
        order = np.argsort(predictions, kind="stable")
        bins = np.array_split(order, min(max(len(order) // _BIN_ROWS, 1), _MOST_BINS))
        middles = np.array([np.median(predictions[rows]) for rows in bins])
        least = _LEAST_SPREAD * _root_mean_square(residuals) or 1.0
        spreads = np.array([max(_root_mean_square(residuals[rows]), least) for rows in bins])
        scores = (residuals / np.interp(predictions, middles, spreads))[is_honest]
        return cls(middles, spreads, np.sort(scores[:: max(math.ceil(len(scores) / _MOST_SCORES), 1)]))

    def spread(self, predictions: Array) -> Array:
        return np.interp(predictions, self.predictions, self.spreads)

    def variances(self, predictions: Array) -> Array:
        return (self.spread(predictions) * _root_mean_square(self.scores)) ** 2

    def interval(self, predictions: Array, coverage: float) -> Array:
        """Of shape (n, 2). Each side is passed with half of the remaining chance."""
        tail = (1 - coverage) / 2
        rank = math.floor(round(tail * (len(self.scores) + 1), 9))
        if rank < 1:
            raise ValueError(
                f"A coverage of {coverage:g} needs {math.ceil(round(1 / tail, 3)) - 1:,} rows to calibrate on, and "
                f"this model had {len(self.scores):,}. Ask for less, or train on more rows."
            )
        return predictions[:, None] + self.spread(predictions)[:, None] * self.scores[[rank - 1, -rank]]


def _root_mean_square(values: Array) -> float:
    return math.sqrt(np.square(values).sum() / max(len(values), 1))
