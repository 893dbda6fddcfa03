"""A regression's target scale, and its prediction intervals by conformal prediction."""

import math
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np

from gramless.arrays import Array
from gramless.learning.kernel.sample import Sample
from gramless.learning.kernel.stumps import Stumps

_SKEWED = 0.9  # the skewness from which a target that is never negative is fitted as its square root
_PILED_UP = 0.01  # of the rows. If so many have the least or the greatest target, that is taken as a bound.
_MIN_PILE = 3
_BIN_ROWS, _MAX_BINS = 200, 12  # for the spread as a function of the prediction
_MIN_SPREAD = 0.05  # of the overall one
_MAX_SCORES = 10_000


@dataclass(frozen=True)
class TargetScale:
    """The scale on which a target is fitted, with mean 0 and variance 1."""

    is_root: bool
    mean: float
    deviation: float
    bounds: list[float]  # of the target itself

    @classmethod
    def of(cls, y: Array, weights: Array) -> Self:
        """Choose the scale of a target, and find any bounds at which its values pile up."""
        low, high = float(y.min()), float(y.max())
        if low == high:
            return cls(False, low, 1.0, [low, high])
        shares = (y - low) / (high - low)
        is_root = low >= 0 and bool(np.mean(((shares - shares.mean()) / shares.std()) ** 3) > _SKEWED)
        pile = max(_PILED_UP * len(y), _MIN_PILE)
        bounds = [
            low if np.count_nonzero(y == low) >= pile else 0.0 if is_root else -math.inf,
            high if np.count_nonzero(y == high) >= pile else math.inf,
        ]
        values = np.sqrt(y) if is_root else y
        size = float(np.abs(values).max())  # so that no square overflows
        mean = float(np.average(values / size, weights=weights))
        return cls(is_root, size * mean, size * _root_mean_square(values / size - mean, weights), bounds)

    def standardised(self, y: Array) -> Array:
        """Bring targets to this scale."""
        return ((np.sqrt(np.maximum(y, 0)) if self.is_root else y) - self.mean) / self.deviation

    def restored(self, values: Array, variances: Array | float = 0.0) -> Array:
        """Return the target's mean, from the mean and the variance on this scale."""
        y = self.mean + self.deviation * values
        if self.is_root:
            y = np.maximum(y, 0) ** 2 + self.deviation**2 * variances
        return np.clip(y, self.bounds[0], self.bounds[1])

    def restored_deviations(self, values: Array, deviations: Array) -> Array:
        """Return the target's standard deviation, from the mean and the deviation on this scale."""
        deviations = self.deviation * deviations
        if not self.is_root:
            return deviations
        roots = np.maximum(self.mean + self.deviation * values, 0)
        return deviations * np.hypot(2 * roots, math.sqrt(2) * deviations)  # that of a normal variable's square


class Residuals(NamedTuple):
    """The predictions and targets of rows that had no part in their own prediction."""

    predictions: Array
    targets: Array  # as they were fitted
    actual: Array  # the same, but that Huber's loss has not clipped them
    places: Array
    sample: Sample
    is_honest: Array  # whether the row had no part in the kernel either

    def of_rows(self, rows: Array) -> "Residuals":
        """Return some of the rows."""
        return Residuals._make(field[rows] for field in self)


@dataclass(frozen=True)
class Errors:
    """A residual is a spread, which depends on the prediction and on the columns, times a score."""

    USEFUL_ROWS: ClassVar[int] = 39  # calibrate an interval of 95 %

    predictions: Array  # at which the spread is known
    spreads: Array
    scores: Array  # sorted, of rows that had no part in the kernel or in their own prediction
    # A model up to format 3 lacks the rest.
    stumps: Stumps | None = None
    score_size: float | None = None  # their root mean square, with clipped targets

    @classmethod
    def of(cls, residuals: Residuals) -> Self:
        """Fit the spread of the residuals, and keep their scores."""
        predictions, targets, actual, places, sample, is_honest = residuals
        errors, weights = targets - predictions, sample.weights
        order = np.argsort(predictions, kind="stable")
        bins = np.array_split(order, min(max(int(weights.sum()) // _BIN_ROWS, 1), _MAX_BINS))
        middles = np.array([np.median(predictions[rows]) for rows in bins])
        least = _MIN_SPREAD * _root_mean_square(errors, weights) or 1.0
        spreads = np.array([max(_root_mean_square(errors[rows], weights[rows]), least) for rows in bins])
        sizes = np.interp(predictions, middles, spreads)
        stumps = Stumps.of(places, np.abs(errors) / sizes, sample)
        sizes *= stumps.factors(places)
        scores = _evenly_weighted(((actual - predictions) / sizes)[is_honest], weights[is_honest])
        score_size = _root_mean_square((errors / sizes)[is_honest], weights[is_honest])
        return cls(middles, spreads, scores, stumps, score_size)

    @property
    def size(self) -> float:
        """The root mean square of a score."""
        return _root_mean_square(self.scores, np.ones(len(self.scores))) if self.score_size is None else self.score_size

    def variances(self, predictions: Array) -> Array:
        """Return the residuals' variance, on average over the rows with each prediction."""
        return (np.interp(predictions, self.predictions, self.spreads) * self.size) ** 2

    def spread(self, predictions: Array, places: Array, excess: Array | float) -> Array:
        """Return the factor by which each row's score is multiplied. `excess` is the variance that its novelty adds."""
        spreads = np.interp(predictions, self.predictions, self.spreads)
        if self.stumps is None:
            return spreads
        return np.hypot(spreads * self.stumps.factors(places), np.sqrt(excess) / (self.size or 1))

    def rows_needed(self, level: float) -> int:
        """Return the number of rows that calibrate the quantile at this level."""
        return math.ceil(round(1 / min(level, 1 - level), 3)) - 1

    def score_at(self, level: float) -> float:
        """Return the score beyond which a new one lies with a chance of at most that tail's."""
        rank = max(math.floor(round(min(level, 1 - level) * (len(self.scores) + 1), 9)), 1)
        return float(self.scores[rank - 1 if level <= 0.5 else -rank])


def _evenly_weighted(scores: Array, weights: Array) -> Array:
    """Return their quantiles at even steps, as many as the scores effectively are.

    With equal weights, the sorted scores.
    """
    if not len(scores):
        return scores
    count = min(round(weights.sum() ** 2 / (weights @ weights)), _MAX_SCORES)
    return np.quantile(scores, (np.arange(count) + 0.5) / count, weights=weights, method="inverted_cdf")


def _root_mean_square(values: Array, weights: Array) -> float:
    return math.sqrt(weights @ np.square(values) / (weights.sum() or 1))
