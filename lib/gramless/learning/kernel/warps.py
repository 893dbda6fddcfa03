"""A monotone, piecewise linear function of each feature. Its knots are fixed, and the rise of each piece is learned."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from gramless.arrays import Array
from gramless.operators.compiled.simd import compiled

_MIN_ROWS = 3  # that must differ from the rest of an indicator, or it could only mark those rows
_QUANTILE_ROWS = 50_000
_OVERHANG = 1.0  # pieces, by which a warp goes on beyond its outer knots before it is flat


@dataclass(frozen=True)
class Warps:
    """The knots of each feature's warp."""

    features: Array  # the columns of X that are used
    knots: Array  # those of all features, one after the other
    starts: Array  # where each feature's knots begin, and where the last one's end
    middles: Array  # for each feature the place of its median, which also stands for a missing value
    first_rises: Array  # from the knot before to each knot, at the start of learning

    @classmethod
    def of(cls, X: Array, pieces: int) -> Self:
        """Put the knots at each feature's quantiles. X may have missing values, as NaN."""
        sample = X[:: -(-len(X) // _QUANTILE_ROWS)]
        columns = [np.sort(column[~np.isnan(column)]) for column in sample.T]
        features = [index for index, values in enumerate(columns) if _varies(values)]
        if not features:
            return cls(np.zeros(1, int), np.arange(2.0), np.array([0, 2]), np.zeros(1), np.zeros(2))
        used = [columns[index] for index in features]
        knots = [_knots(values, pieces) for values in used]
        pairs = list(zip(used, knots, strict=True))
        return cls(
            features=np.array(features),
            knots=np.concatenate(knots),
            starts=np.cumsum([0, *map(len, knots)]),
            middles=np.array([np.interp(values[len(values) // 2], own, np.arange(len(own))) for values, own in pairs]),
            first_rises=np.concatenate([_first_rises(values, own) for values, own in pairs]),
        )

    @property
    def counts(self) -> Array:
        """The knots of each feature."""
        return np.diff(self.starts)

    def places(self, X: Array, overhang: float = _OVERHANG) -> Array:
        """Return where each cell lies among its feature's knots: 2.5 is halfway from knot 2 to knot 3."""
        places = np.empty((len(X), len(self.features)), np.float32)
        X = np.ascontiguousarray(X, float)
        _locate(X, self.features, self.knots, self.starts, self.middles, overhang, places)
        return places

    def heights(self, rises: Array) -> Array:
        """Return the warps' values at the knots. They are about 0 at the median, which spares float32."""
        heights = np.cumsum(rises)
        return heights - np.repeat(heights[self.starts[:-1] + self.middles.astype(int)], self.counts)

    def warped(self, places: Array, heights: Array, chosen: Array, dtype: type = np.float32) -> Array:
        """Return the values of the `chosen` features' warps."""
        out: Array = np.empty((len(places), len(chosen)), dtype)
        _interpolate(places, chosen, self.starts, heights, out)
        return out

    def rise_gradient(self, places: Array, chosen: Array, gradient: Array) -> Array:
        """Turn a gradient in `warped`, whose columns sum to 0, into that in the rises."""
        at_knots = np.zeros(len(self.knots))
        _spread(places, chosen, self.starts, np.ascontiguousarray(gradient, np.float32), at_knots)
        from_the_end = np.append(np.cumsum(at_knots[::-1])[::-1], 0)
        return from_the_end[:-1] - np.repeat(from_the_end[self.starts[1:]], self.counts)


def _varies(values: Array) -> bool:
    """Tell whether sorted values differ enough to learn from."""
    if not len(values) or values[0] == values[-1]:
        return False
    lowest, highest = np.count_nonzero(values == values[0]), np.count_nonzero(values == values[-1])
    is_rare_indicator = lowest + highest == len(values) and min(lowest, highest) < _MIN_ROWS
    return not is_rare_indicator or len(values) < 10 * _MIN_ROWS


def spread_quantiles(values: Array, levels: Array) -> Array:
    """Return quantiles of the rows and the distinct values together, so that no common value takes them all."""
    distinct = np.unique(values)
    both = np.concatenate([values, np.repeat(distinct, len(values) // len(distinct))])
    return np.unique(np.quantile(both, levels, method="nearest"))


def _knots(values: Array, pieces: int) -> Array:
    distinct = np.unique(values)
    return distinct if len(distinct) <= pieces + 1 else spread_quantiles(values, np.linspace(0, 1, pieces + 1))


def _first_rises(values: Array, knots: Array) -> Array:
    """Return rises halfway between the standardised value and the standardised rank. An indicator rises by 1."""
    if len(knots) == 2:
        return np.array([0.0, 1.0])
    shares = (knots - knots[0]) / (knots[-1] - knots[0])
    ranks = np.searchsorted(values, knots, "left") + np.searchsorted(values, knots, "right")

    def standardised(heights: Array) -> Array:
        return heights / np.interp(values, knots, heights).std()

    heights = standardised(standardised(shares) + standardised(ranks))
    return np.diff(heights, prepend=heights[0])


@compiled
def _locate(
    X: Array, features: Array, knots: Array, starts: Array, middles: Array, overhang: float, out: Array
) -> None:
    for row in range(len(X)):
        for index in range(len(features)):
            value = X[row, features[index]]
            low, high = starts[index], starts[index + 1] - 1
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if knots[middle] <= value else (low, middle)
            share = min(max((value - knots[low]) / (knots[high] - knots[low]), -overhang), 1 + overhang)
            out[row, index] = middles[index] if np.isnan(value) else low - starts[index] + share


@compiled
def _interpolate(places: Array, chosen: Array, starts: Array, heights: Array, out: Array) -> None:
    for row in range(len(places)):
        for index in range(len(chosen)):
            feature = chosen[index]
            place = places[row, feature]
            piece = min(max(int(place), 0), starts[feature + 1] - starts[feature] - 2)
            knot = starts[feature] + piece
            out[row, index] = heights[knot] + (place - piece) * (heights[knot + 1] - heights[knot])


@compiled
def _spread(places: Array, chosen: Array, starts: Array, gradient: Array, out: Array) -> None:
    """Apply the transpose of `_interpolate`."""
    for row in range(len(places)):
        for index in range(len(chosen)):
            feature = chosen[index]
            place = places[row, feature]
            piece = min(max(int(place), 0), starts[feature + 1] - starts[feature] - 2)
            knot = starts[feature] + piece
            out[knot] += (1 - (place - piece)) * gradient[row, index]
            out[knot + 1] += (place - piece) * gradient[row, index]
