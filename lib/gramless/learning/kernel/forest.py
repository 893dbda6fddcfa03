"""A few shallow boosted trees, of which the kernel takes only the leaves.

A batch of some hundred rows cannot show a rare value with an effect of its own, or a rule that joins several columns.
Trees find those in all rows at little cost. Rows that share leaves are then more alike under the kernel.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from gramless.arrays import Array
from gramless.learning.kernel.bins import binned, sums_below
from gramless.machine import map_tasks
from gramless.operators.compiled.simd import compiled

_MAX_TREES, _DEPTH = 24, 4
_MAX_ROWS = 20_000  # of a half
_STEP = 0.5  # of Newton's, for each tree. So long a step leaves the next tree something else to find.
_FEATURE_SHARE = 0.7  # that a tree may cut along
_BINS_IN_A_PIECE = 4  # of a warp
_LEAF_PRECISION = 1.0  # of the prior on a leaf's log-odds
_MIN_GAIN = 0.002  # of the other half's loss, for a pair of trees to be kept


@dataclass(frozen=True)
class Forest:
    """Each tree is complete, and its node k has the children 2 k + 1 and 2 k + 2."""

    features: Array  # (trees, nodes)
    cuts: Array  # the places beyond which a row goes to the second child

    def leaves(self, places: Array) -> Array:
        """Return each row's leaf in each tree, numbered from 0."""
        out = np.empty((len(places), len(self.features)), np.float32)
        _descend(places, self.features, self.cuts, out)
        return out


class Half(NamedTuple):
    """One of the two halves of the rows on which trees are grown."""

    places: Array
    labels: Array  # 0 and 1
    weights: Array


def grow_forest(halves: list[Half], usable: Array, rng: np.random.Generator) -> Forest | None:
    """Grow trees on `usable` features from either half in turn, while they predict the other half better."""
    first, second = (Half(*(values[:_MAX_ROWS] for values in half)) for half in halves)
    boosters = [_boost(first, second, usable, rng.spawn(1)[0]), _boost(second, first, usable, rng.spawn(1)[0])]
    trees: list[Forest] = []
    while len(trees) < 2 * _MAX_TREES:
        pair, before, after = zip(*map_tasks(next, boosters), strict=True)
        if sum(after) > (1 - _MIN_GAIN) * sum(before):
            break
        trees += pair
    if not trees:
        return None
    return Forest(np.vstack([tree.features for tree in trees]), np.vstack([tree.cuts for tree in trees]))


def _boost(own: Half, other: Half, usable: Array, rng: np.random.Generator) -> Iterator[tuple[Forest, float, float]]:
    """Yield each next tree, and the other half's loss before and after it."""
    bins = binned(own.places[:, usable], _BINS_IN_A_PIECE)
    share = (own.weights @ own.labels + 0.5) / (own.weights.sum() + 1)
    log_odds, forecasts = (np.full(len(half.labels), math.log(share / (1 - share))) for half in (own, other))

    def loss() -> float:
        return float(other.weights @ np.logaddexp(0, np.where(other.labels, -forecasts, forecasts)))

    while True:
        chosen = rng.permutation(len(usable))[: math.ceil(_FEATURE_SHARE * len(usable))]
        chances = expit(log_odds)
        slopes, curvatures = own.weights * (own.labels - chances), own.weights * chances * (1 - chances)
        along, last_bins, leaves = _tree(bins.take(chosen, axis=1), np.column_stack([slopes, curvatures]))
        tree = Forest(usable[chosen[along]][None], last_bins[None] / _BINS_IN_A_PIECE)
        slopes, curvatures = (np.bincount(leaves, values, 2**_DEPTH) for values in (slopes, curvatures))
        steps = _STEP * slopes / (curvatures + _LEAF_PRECISION)
        log_odds += steps[leaves]
        before = loss()
        forecasts += steps[tree.leaves(other.places)[:, 0].astype(int)]
        yield tree, before, loss()


def _tree(bins: Array, derivatives: Array) -> tuple[Array, Array, Array]:
    """Grow one tree. Each node's feature and the last bin of its first child, and each row's leaf."""
    rows, nodes = np.arange(len(bins)), np.zeros(len(bins), int)  # each row's node within its level
    features, cuts = [], []
    for level in range(_DEPTH):
        below = sums_below(bins, derivatives, nodes, 2**level)
        gains = _gain(below) + _gain(below[:, :, -1:] - below)
        along, at = np.divmod(gains.reshape(2**level, -1).argmax(axis=1), below.shape[2])
        nodes = 2 * nodes + (bins[rows, along[nodes]] > at[nodes])
        features.append(along)
        cuts.append(at)
    return np.concatenate(features), np.concatenate(cuts), nodes


def _gain(sums: Array) -> Array:
    """Return what Newton's step gains for rows with these sums of slopes and curvatures."""
    return sums[..., 0] ** 2 / (sums[..., 1] + _LEAF_PRECISION)


@compiled
def _descend(places: Array, features: Array, cuts: Array, out: Array) -> None:
    inner = features.shape[1]
    for row in range(len(places)):
        for tree in range(len(features)):
            node = 0
            while node < inner:
                node = 2 * node + 1 + (places[row, features[tree, node]] > cuts[tree, node])
            out[row, tree] = node - inner
