"""Histograms over the warps' places, from which stumps and trees choose their cuts."""

import numpy as np

from gramless.arrays import Array
from gramless.operators.compiled.simd import compiled


def binned(places: Array, bins_in_a_piece: int) -> Array:
    """Return each place's bin. A row lies beyond the bin k if its place exceeds k / `bins_in_a_piece`."""
    return np.ascontiguousarray(np.maximum(np.ceil(bins_in_a_piece * places), 0), np.uint8)


def sums_below(bins: Array, pairs: Array, nodes: Array, node_count: int) -> Array:
    """Sum the two columns of `pairs` for each node, feature and bin, over the node's rows up to that bin."""
    sums = np.zeros((node_count, bins.shape[1], int(bins.max(initial=0)) + 1, 2))
    _add_to_bins(bins, pairs, nodes, sums)
    return sums.cumsum(axis=2)


@compiled
def _add_to_bins(bins: Array, pairs: Array, nodes: Array, sums: Array) -> None:
    for row in range(len(bins)):
        node, first, second = np.uintp(nodes[row]), pairs[row, 0], pairs[row, 1]
        for feature in range(bins.shape[1]):
            own = bins[row, feature]
            sums[node, feature, own, 0] += first
            sums[node, feature, own, 1] += second
