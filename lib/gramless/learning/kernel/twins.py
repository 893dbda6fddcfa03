"""Twins: rows that lie far nearer to one another than to any other row, and whose targets are as much alike.

They are copies, or repeated records of one subject. A fit takes each set of them for a group.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from gramless.arrays import Array, row_blocks
from gramless.learning.kernel.warps import Warps

_MIN_ROWS = 30  # with fewer, twins cannot be told from chance
_MAX_PROBES, _MIN_PROBES = 400, 100  # rows whose neighbours are looked at
_PROBED_PAIRS = 10**7  # between those bounds, they bound the cost
_MAX_TWINS = 64  # of one row
_DIMENSIONS = 24  # of a random projection, which keeps a distance within a third of itself
_REWEIGHTINGS = 2
_MIN_RATIO = 1e-3  # of a column's spread between near rows to that between any two. Its inverse weighs the column.
_RADII = np.geomspace(1e-5, 0.3, 60)  # in units of the distance between two random rows
_GAP = 2.0  # the next row lies at least so many times as far as the radius that holds a row's twins
_PURITY = 0.75  # of the rows with any neighbour inside the gap have it empty. Points on a line reach a half by chance.
_MIN_SHARE, _MIN_TWINNED_PROBES = 0.1, 10  # of the probes have twins. Fewer would hardly bias a fit.
_REACHED_SHARE = 0.98  # of the twins are recognised among new rows. To miss one costs less than to mistake a stranger.
_SPREAD_ROWS = 5000  # tell a column's spread well enough
# Small sets that agree in every column are copies, even in a table with so few columns that chance could make them.
_MAX_COPIES, _COPY_SPREAD = 10, 0.01
_LIKENESS = 0.6  # at most: a target's squared difference from its twin's, over that from the next row's


class _Neighbours(NamedTuple):
    """Of each probe, the nearest first."""

    rows: Array
    distances: Array


@dataclass(frozen=True)
class Twins:
    """The groups of near-duplicate training rows, and a way to find a new row's."""

    warps: Warps
    projection: Array  # from places to points
    points: Array  # of the training rows
    reach: float  # within which a new row is a twin
    groups: Array  # of the training rows. One without a twin has its own.

    @classmethod
    def find(cls, warps: Warps, places: Array, columns: Array, y: Array, *, regression: bool) -> Self | None:
        """Return the table's twins, if it has such. `columns` has the table's column for each column of X."""
        if len(y) < _MIN_ROWS:
            return None
        rng = np.random.default_rng(0)  # whether a table has twins does not depend on a seed
        probes = rng.permutation(len(y))[: np.clip(_PROBED_PAIRS // len(y), _MIN_PROBES, _MAX_PROBES)]
        _, columns = np.unique(columns[warps.features], return_inverse=True)
        projection = _projection(places, columns, probes, rng)
        points = places @ projection
        neighbours = _nearest(points, probes, min(_MAX_TWINS, len(y) - 1))
        if (radius := _radius(neighbours.distances)) is None:
            return None
        chosen = _has_twins(neighbours.distances, radius)
        rows, counts = neighbours.rows[chosen], np.count_nonzero(neighbours.distances[chosen] <= radius, axis=1)
        own, furthest, next_rows = probes[chosen], *(rows[np.arange(len(rows)), rank] for rank in (counts - 1, counts))
        if not _are_alike(y[own], y[furthest], y[next_rows], regression):
            return None
        are_copies = np.median(counts) < _MAX_COPIES and _spreads(places, columns, own, furthest).max() < _COPY_SPREAD
        if not are_copies and _count_by_chance(places, columns, projection, probes, radius, rng) > len(own) / 2:
            return None
        to_the_nearest = neighbours.distances[chosen, 0]
        reach = max(float(np.quantile(to_the_nearest, _REACHED_SHARE)), _RADII[0])
        return cls(warps, projection, points.astype(np.float32), reach, _linked(points, radius))

    def in_words(self) -> str:
        """Say how many rows have twins."""
        share = np.mean(np.bincount(self.groups)[self.groups] > 1)
        return f"{100 * share:.0f} % of the rows have twins: other rows that are nearly the same, the target included."

    def groups_of(self, X: Array) -> Array:
        """Return the group of each new row's twins among the training rows, or -1."""
        _, nearest = self._tree.query(self.warps.places(X) @ self.projection, distance_upper_bound=self.reach)
        return np.append(self.groups, -1)[nearest]

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.points)


def _projection(places: Array, columns: Array, probes: Array, rng: np.random.Generator) -> Array:
    """Return a projection of the places, in which a column gains weight if the nearest pairs of rows agree in it."""
    count = places.shape[1]
    directions = np.eye(count) if count <= _DIMENSIONS else rng.normal(size=(count, _DIMENSIONS)) / np.sqrt(_DIMENSIONS)
    between_any = _between_any(places, columns)

    def weighted(weights: Array) -> Array:
        return np.sqrt(weights / weights.sum() / between_any)[columns, None] * directions

    projection = weighted(np.ones(len(between_any)))
    for _ in range(_REWEIGHTINGS):
        nearest, distances = _nearest(places @ projection, probes, 1)
        closest = np.argsort(distances[:, 0])[: len(probes) // 2]
        projection = weighted(1 / (_spreads(places, columns, probes[closest], nearest[closest, 0]) + _MIN_RATIO))
    return projection


def _between_any(places: Array, columns: Array) -> Array:
    """Return each column's mean squared difference between two random rows."""
    sample = places[:: -(-len(places) // _SPREAD_ROWS)]
    return np.maximum(np.bincount(columns, 2 * sample.var(axis=0, dtype=float)), np.finfo(float).eps)


def _spreads(places: Array, columns: Array, rows: Array, others: Array) -> Array:
    """Return each column's mean squared difference within these pairs, as a share of that between any two rows."""
    within = np.bincount(columns, np.square(places[rows] - places[others]).mean(axis=0))
    return within / _between_any(places, columns)


def _nearest(points: Array, probes: Array, count: int) -> _Neighbours:
    squares = np.einsum("ij,ij->i", points, points)
    rows = np.empty((len(probes), count), int)
    for block in row_blocks(len(probes), len(points)):
        keys = -2 * points[probes[block]] @ points.T
        keys += squares
        keys[np.arange(len(keys)), probes[block]] = np.inf
        rows[block] = keys.argmin(axis=1)[:, None] if count == 1 else np.argpartition(keys, count - 1)[:, :count]
    distances = np.linalg.norm(points[rows] - points[probes, None], axis=2)
    order = np.argsort(distances, axis=1)
    return _Neighbours(np.take_along_axis(rows, order, 1), np.take_along_axis(distances, order, 1))


def _has_twins(distances: Array, radius: float) -> Array:
    inside, with_the_gap = (np.count_nonzero(distances <= reach, axis=1) for reach in (radius, _GAP * radius))
    return (inside > 0) & (inside == with_the_gap) & (inside < distances.shape[1])


def _radius(distances: Array) -> float | None:
    """Return the least radius that gives the most probes twins, among those that are followed by a gap."""
    found = np.array([np.count_nonzero(_has_twins(distances, radius)) for radius in _RADII])
    near = np.count_nonzero(distances[:, :1] <= _GAP * _RADII, axis=0)
    found[found < _PURITY * near] = 0
    return _RADII[found.argmax()] if found.max() >= max(_MIN_SHARE * len(distances), _MIN_TWINNED_PROBES) else None


def _are_alike(own: Array, of_twins: Array, of_next_rows: Array, regression: bool) -> bool:
    """Tell whether the targets of twins are far more alike than those of rows which are merely near."""
    pairs = (of_twins, of_next_rows)
    within, between = (np.square(own - other).sum() if regression else (own != other).sum() for other in pairs)
    return bool(within < _LIKENESS * between)


def _count_by_chance(
    places: Array, columns: Array, projection: Array, probes: Array, radius: float, rng: np.random.Generator
) -> int:
    """Count the probes that still have a twin once each column is shuffled.

    Rows that only share a few categories do.
    """
    points = np.zeros((len(places), projection.shape[1]))
    for column in range(columns.max() + 1):
        points += rng.permutation(places[:, columns == column] @ projection[columns == column])
    return int(np.count_nonzero(_nearest(points, probes, 1).distances <= radius))


def _linked(points: Array, radius: float) -> Array:
    """Label the sets of rows that are joined by steps within the radius."""
    distinct, copies = np.unique(points, axis=0, return_inverse=True)
    _, nearest = KDTree(distinct).query(distinct, _MAX_TWINS, distance_upper_bound=radius)
    rows, ranks = np.nonzero(nearest < len(distinct))
    links = coo_array((np.ones(len(rows), bool), (rows, nearest[rows, ranks])), shape=(len(distinct),) * 2)
    return connected_components(links, directed=False)[1][copies.ravel()]
