"""A k-d tree whose leaves line up with the microkernel's panels."""

from typing import NamedTuple

import numpy as np

from gramless.arrays import Array
from gramless.machine import run_tasks, threads_for
from gramless.operators.compiled.simd import compiled, inlined


class Tree(NamedTuple):
    """Node 0 is the root. Children come after their parent, and side by side."""

    points: Array  # in the tree's order, so a node is a run of rows
    order: Array  # points = X[order]
    start: Array  # of each node's run
    stop: Array
    child: Array  # the first of two, or -1 for a leaf
    low: Array  # (nodes, features): the corners of each node's box
    high: Array


def build_tree(X: Array, leaf: int, dtype: np.dtype) -> Tree:
    """Build the tree of X. Every leaf but the last holds exactly `leaf` points."""
    nodes = 2 * -(-len(X) // leaf) - 1
    links, boxes = np.zeros((3, nodes), np.intp), np.empty((2, nodes, X.shape[1]), dtype)
    tree = Tree(np.array(X, dtype, order="C"), np.arange(len(X)), links[0], links[1], links[2], boxes[0], boxes[1])
    _build(tree, leaf, np.empty(len(X), dtype), np.empty(len(X), np.intp), np.empty_like(tree.points))
    return tree


def near_distances(tree: Tree, X: Array) -> Array:
    """Return each row's squared distance to a point of the tree that is near, if not always the nearest."""
    distances, step = np.empty(len(X)), 4096

    def block(index: int, thread: int) -> None:
        rows = slice(index * step, (index + 1) * step)
        _near(tree, X[rows], distances[rows])

    run_tasks(block, -(-len(X) // step), threads_for(1000 * X.size))
    return distances


@inlined
def box_gap(a: Tree, i: int, b: Tree, j: int) -> float:
    """Return the least squared distance between node i of `a` and node j of `b`."""
    total = 0.0
    for k in range(a.low.shape[1]):
        gap = max(np.float64(a.low[i, k]) - b.high[j, k], np.float64(b.low[j, k]) - a.high[i, k], 0.0)
        total += gap * gap
    return total


@compiled
def _build(tree: Tree, leaf: int, keys: Array, moves: Array, spare: Array) -> None:
    tree.stop[0], count = len(tree.points), 1
    for node in range(len(tree.child)):
        start, stop = tree.start[node], tree.stop[node]
        axis = _fit_box(tree, node)
        if stop - start <= leaf:
            tree.child[node] = -1
            continue
        # Cut near the middle of the widest side and not at the median: that parts clusters, outliers and
        # the values of an indicator column, where the median would leave them mixed.
        middle, below = tree.low[node, axis] / 2 + tree.high[node, axis] / 2, 0
        for row in range(start, stop):
            keys[row], moves[row] = tree.points[row, axis], row
            below += keys[row] < middle
        leaves = -(-(stop - start) // leaf)
        left = (below + leaf // 2) // leaf if below else leaves // 2
        cut = start + leaf * min(max(left, 1), leaves - 1)
        _select(keys, moves, start, stop, cut)
        _reorder(tree, moves, spare, start, stop)
        tree.child[node] = count
        tree.start[count], tree.stop[count] = start, cut
        tree.start[count + 1], tree.stop[count + 1] = cut, stop
        count += 2


@inlined
def _fit_box(tree: Tree, node: int) -> int:
    """Set the node's box, and return its widest axis."""
    low, high, points, widest = tree.low[node], tree.high[node], tree.points, 0
    for k in range(len(low)):
        low[k] = high[k] = points[tree.start[node], k]
    for row in range(tree.start[node], tree.stop[node]):
        for k in range(len(low)):
            low[k], high[k] = min(low[k], points[row, k]), max(high[k], points[row, k])
    for k in range(len(low)):
        if high[k] - low[k] > high[widest] - low[widest]:
            widest = k
    return widest


@inlined
def _select(keys: Array, moves: Array, start: int, stop: int, cut: int) -> None:
    """Swap both arrays until no key before `cut` exceeds any from it on (Hoare's selection)."""
    first, last = start, stop - 1
    while first < last:
        pivot, i, j = keys[cut], first, last
        while i <= j:
            while keys[i] < pivot:
                i += 1
            while keys[j] > pivot:
                j -= 1
            if i <= j:
                keys[i], keys[j], moves[i], moves[j] = keys[j], keys[i], moves[j], moves[i]
                i, j = i + 1, j - 1
        if j < cut:
            first = i
        if cut < i:
            last = j


@inlined
def _reorder(tree: Tree, moves: Array, spare: Array, start: int, stop: int) -> None:
    for row in range(start, stop):
        for k in range(spare.shape[1]):
            spare[row, k] = tree.points[moves[row], k]
        moves[row] = tree.order[moves[row]]
    for row in range(start, stop):
        for k in range(spare.shape[1]):
            tree.points[row, k] = spare[row, k]
        tree.order[row] = moves[row]


@compiled
def _near(tree: Tree, X: Array, distances: Array) -> None:
    for row in range(len(X)):
        node = 0
        while tree.child[node] >= 0:
            first, left, right = tree.child[node], 0.0, 0.0
            for k in range(X.shape[1]):
                x = np.float64(X[row, k])
                left += max(tree.low[first, k] - x, x - tree.high[first, k], 0.0) ** 2
                right += max(tree.low[first + 1, k] - x, x - tree.high[first + 1, k], 0.0) ** 2
            node = first + (right < left)
        least = np.inf
        for other in range(tree.start[node], tree.stop[node]):
            total = 0.0
            for k in range(X.shape[1]):
                total += (np.float64(X[row, k]) - tree.points[other, k]) ** 2
            least = min(least, total)
        distances[row] = least
