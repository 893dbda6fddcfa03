"""Rows in small groups of near neighbours, by recursive 2-means."""

from collections.abc import Callable

import numpy as np

from gramless.arrays import Array

_SAMPLE = 256  # rows, which place a cut well enough
_LLOYD_STEPS = 6
_LEAST_SHARE = 0.1  # of a group on either side of its cut, which bounds the depth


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


def _cut(sample: Array, rng: np.random.Generator) -> tuple[Array, float]:
    """The plane between two means, as its normal and its offset along that."""
    middle = sample.mean(axis=0)
    size = np.abs(sample - middle).max() or 1
    sample = (sample - middle) / size  # so that no square overflows
    normal, offset = sample[rng.integers(len(sample))], 0.0
    for _ in range(_LLOYD_STEPS):
        beyond = sample @ normal > offset
        if beyond.all() or not beyond.any():
            break
        near, far = sample[~beyond].mean(axis=0), sample[beyond].mean(axis=0)
        normal = far - near
        offset = normal @ (near + far) / 2
    return normal, float(size * offset + normal @ middle)
