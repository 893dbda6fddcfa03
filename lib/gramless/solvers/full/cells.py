"""Rows in small groups of near neighbours, by recursive 2-means."""

import math
from collections.abc import Callable

import numpy as np

from gramless.arrays import Array
from gramless.kernels.base import Kernel
from gramless.sparse import is_sparse

_SAMPLE = 256  # rows, which place a cut well enough
_LLOYD_STEPS = 6
_LEAST_SHARE = 0.1  # of a group on either side of its cut, which bounds the depth


def coordinates(X: Array, kernel: Kernel) -> Array | None:
    """Those in which the kernel measures distance, if it does and the rows are dense."""
    if len(terms := kernel.terms()) == 1:
        X, kernel = terms[0].points(X, X)[0], terms[0].kernel
    return X if kernel.profile and not is_sparse(X) else None


def partition(points: Array, most: int, rng: np.random.Generator) -> list[Array]:
    """The row numbers of each cell, in random order. None has more than `most`."""
    cells, waiting = [], [np.arange(len(points))]
    while waiting:
        rows = waiting.pop()
        if len(rows) <= most:
            cells.append(rows)
            continue
        sample = points[rng.choice(rows, min(len(rows), _SAMPLE), replace=False)].astype(np.float64)
        normal, offset = _cut(sample, rng)
        sides = np.einsum("ij,j->i", points[rows], normal)
        least = max(1, int(_LEAST_SHARE * len(rows)))
        count = int(np.clip(np.count_nonzero(sides < offset), least, len(rows) - least))
        order = np.argpartition(sides, count)
        waiting += [rows[order[:count]], rows[order[count:]]]
    return [cells[index] for index in rng.permutation(len(cells))]


def nearby_rows(points: Array, cells: list[Array], most: int) -> Callable[[int], Array]:
    """A function from a cell's number to about `most` rows of the cells before it, those with the nearest centres."""
    centres = np.array([points[rows].mean(axis=0, dtype=np.float64) for rows in cells])
    sizes = np.array([len(rows) for rows in cells])

    def find(index: int) -> Array:
        order = np.argsort(np.square(centres[:index] - centres[index]).sum(axis=1))
        count = 1 + np.searchsorted(np.cumsum(sizes[order]), most)
        return np.concatenate([np.empty(0, int), *(cells[other] for other in order[:count])])

    return find


def leading_components(points: Array, count: int) -> Array:
    """The points along the first principal axes of a sample."""
    sample = points[:: math.ceil(len(points) / _SAMPLE)].astype(np.float64)
    axes = np.linalg.svd(sample - sample.mean(axis=0), full_matrices=False).Vh[:count]
    return points @ axes.T.astype(points.dtype)


def _cut(sample: Array, rng: np.random.Generator) -> tuple[Array, float]:
    """The plane between two means, as its normal and its offset along that."""
    middle = sample.mean(axis=0)
    size = np.abs(sample - middle).max() or 1
    sample = (sample - middle) / size  # so that no square overflows
    normal, offset = sample[rng.integers(len(sample))], 0.0
    for _ in range(_LLOYD_STEPS):
        beyond = sample @ normal > offset
        count = np.count_nonzero(beyond)
        if count in (0, len(sample)):
            break
        total = beyond @ sample  # the sample is centred, so the other rows sum to the opposite
        near, far = -total / (len(sample) - count), total / count
        normal = far - near
        offset = normal @ (near + far) / 2
    return normal, float(size * offset + normal @ middle)
