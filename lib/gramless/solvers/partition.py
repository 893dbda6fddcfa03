"""Rows in cells of near neighbours, by recursive 2-means. Each cut is a plane, so a new row finds its cell quickly."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from gramless.arrays import Array
from gramless.kernels.base import Kernel
from gramless.solvers.base import Model
from gramless.solvers.models import BlendedSplit
from gramless.sparse import is_sparse

_SAMPLE = 256  # rows, which place a cut well enough
_COMPONENTS = 48  # they tell near rows from far ones well enough
_LLOYD_STEPS = 6
_BLENDED_SHARE = 0.05  # of a cell's outsiders, the nearest, lie where it still has a say in a prediction


class Cell(NamedTuple):
    """A leaf of the partition."""

    own: Array  # row numbers
    outsiders: Array  # rows of other cells, by their distance from its planes
    margin: float  # beyond its planes, within which it knows the rows well


class Cut(NamedTuple):
    """A plane that divides the rows, with what lies on either side."""

    normal: Array  # of length 1, or 0 among equal rows
    offset: float
    below: "Cut | Cell"
    above: "Cut | Cell"


def coordinates(X: Array, kernel: Kernel) -> Array | None:
    """Return those in which the kernel measures distance, if it does. Many are cut to their principal components."""
    if (places := kernel.places(X)) is not None:
        return places
    if len(terms := kernel.terms()) == 1:
        X, kernel = terms[0].points(X, X)[0], terms[0].kernel
    if not kernel.profile or is_sparse(X):
        return None
    if X.shape[1] <= 2 * _COMPONENTS:
        return X
    sample = X[:: math.ceil(len(X) / _SAMPLE)].astype(np.float64)
    axes = np.linalg.svd(sample - sample.mean(axis=0), full_matrices=False).Vh[:_COMPONENTS]
    return X @ axes.T.astype(X.dtype)


def cut_into_cells(
    points: Array, most: int, rng: np.random.Generator, *, outsiders: int = 0, min_share: float = 0.1
) -> Cut | Cell:
    """Cut the rows into cells of at most `most` rows of their own, and at most so many `outsiders`.

    Either side of a cut gets at least `min_share` of its rows, which bounds the depth.
    """

    def divide(own: Array, others: Array, distances: Array) -> Cut | Cell:
        """Cut these rows. The `others` lie at those `distances` beyond the planes so far."""
        if len(own) <= most:
            order = np.argsort(distances)[:outsiders]
            margin = distances[order[int(_BLENDED_SHARE * len(order))]] if len(order) else 0.0
            return Cell(own, others[order], float(margin))
        normal, offset = _plane(points[rng.choice(own, min(len(own), _SAMPLE), replace=False)].astype(np.float64), rng)
        heights, other_heights = (np.einsum("ij,j->i", points[rows], normal) for rows in (own, others))
        least = max(1, int(min_share * len(own)))
        count = int(np.clip(np.count_nonzero(heights < offset), least, len(own) - least))
        order = np.argpartition(heights, count)
        offset = float(heights[order[:count]].max() + heights[order[count]]) / 2

        def side(inside: Array, outside: Array, sign: int) -> Cut | Cell:
            if not outsiders:
                return divide(own[inside], others, distances)
            beyond = np.concatenate(
                [np.maximum(distances, sign * (other_heights - offset)), abs(heights[outside] - offset)]
            )
            kept = min(max(len(inside), outsiders), len(beyond))  # enough for the cells along its border
            nearest = np.argpartition(beyond, kept - 1)[:kept]
            return divide(own[inside], np.concatenate([others, own[outside]])[nearest], beyond[nearest])

        return Cut(normal, offset, side(order[:count], order[count:], 1), side(order[count:], order[:count], -1))

    return divide(np.arange(len(points)), np.empty(0, int), np.empty(0))


def leaves(tree: Cut | Cell) -> list[Cell]:
    """List the cells, from below to above."""
    return [tree] if isinstance(tree, Cell) else leaves(tree.below) + leaves(tree.above)


def blended(tree: Cut | Cell, models: Iterator[Model]) -> Model:
    """Join the models of the `leaves` into one. A cut is blended as far as all cells under it know their outsiders."""
    if isinstance(tree, Cell):
        return next(models)
    margin = min(cell.margin for cell in leaves(tree))
    band = [tree.offset - margin, tree.offset + margin]
    return BlendedSplit(tree.normal, band, blended(tree.below, models), blended(tree.above, models))


def partition(points: Array, most: int, rng: np.random.Generator) -> list[Array]:
    """Return the row numbers of each cell, in random order. None has more than `most`."""
    cells = leaves(cut_into_cells(points, most, rng))
    return [cells[index].own for index in rng.permutation(len(cells))]


def nearby_rows(points: Array, cells: list[Array], most: int) -> Callable[[int], Array]:
    """Return a function that finds, for a cell's number, about `most` rows of the nearest cells before it."""
    centres = np.array([points[rows].mean(axis=0, dtype=np.float64) for rows in cells])
    sizes = np.array([len(rows) for rows in cells])

    def find(index: int) -> Array:
        order = np.argsort(np.square(centres[:index] - centres[index]).sum(axis=1))
        count = 1 + np.searchsorted(np.cumsum(sizes[order]), most)
        return np.concatenate([np.empty(0, int), *(cells[other] for other in order[:count])])

    return find


def _plane(sample: Array, rng: np.random.Generator) -> tuple[Array, float]:
    """Return the plane between two means, as its unit normal and its offset along that."""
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
    length = np.linalg.norm(normal) or 1
    return normal / length, float(size * offset + normal @ middle) / length
