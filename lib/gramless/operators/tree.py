"""The product by a dual k-d tree, which leaves out pairs of nodes that are too far apart to matter.

A source is left out of a row only if its kernel value is at most tol / len(Y) times that of a source near
the row. All that a row loses thus adds up to at most tol times its largest entry. The rule does not look at
the weights, so it holds for either sign, and the operator is linear (and symmetric when K is).
"""

import math
from typing import Any

import numpy as np

from gramless.arrays import Array
from gramless.kernels.base import Kernel, Reach
from gramless.machine import run_tasks, threads_for
from gramless.operators.base import KernelOperator, rescale
from gramless.operators.compiled.kdtree import Tree, box_gap, build_tree, near_distances
from gramless.operators.compiled.layout import Operands, aligned_zeros, as_panels, pack, working_dtype
from gramless.operators.compiled.microkernel import flush, mirroring_pays, sweep
from gramless.operators.compiled.simd import compiled, inlined, lane_count
from gramless.sparse import is_sparse

_MIN_LEAF = 32
_BASE = 16  # of a group's number. With few digits in a column, float32 still resolves the kernel across it.
_TASK_ROWS = 512  # many small tasks even out the threads, which take them in turn


class TreeOperator(KernelOperator):
    """Guarantees |error_i| <= tol max_j K_ij max_j |v_j|, rounding aside."""

    method = "tree"

    def __init__(self, X: Array, Y: Array, kernel: Kernel, tol: float, *, rough: bool = False) -> None:
        super().__init__(X, Y, kernel)
        self.tol = tol
        reach = kernel.require(kernel.reach, "The method 'tree' needs a reach")
        profile = kernel.require(kernel.profile, "The method 'tree' needs a profile")
        dtype = working_dtype(X, Y, profile)
        leaf = max(_MIN_LEAF, lane_count(dtype))
        self._sources = build_tree(Y, leaf, dtype)
        self._targets = self._sources if X is Y else build_tree(X, leaf, dtype)
        self._operands = pack(self._targets.points, self._sources.points, profile, rough=rough)
        near = np.zeros(len(X)) if X is Y else near_distances(self._sources, self._targets.points)
        self._reach = np.empty(len(self._targets.child))
        _node_maxima(self._targets, squared_reach(near, reach, Y.shape, tol, dtype), self._reach)
        self._tasks = _subtrees(self._targets, max(leaf, min(_TASK_ROWS, len(X) // 32)))
        self.share = self._estimate_share()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Lay out the points anew, since the processor that made the pickle may have had other vectors."""
        TreeOperator.__init__(self, state["X"], state["Y"], state["kernel"], state["tol"])

    def swapped(self) -> "TreeOperator":
        return TreeOperator(self.Y, self.X, self.kernel, self.tol)

    def error_bound(self, weights: Array) -> Array:
        """Return a bound on the error of every entry of the product, for each column of `weights`."""
        return self.tol * np.abs(weights).max(axis=0)

    def product(self, weights: Array) -> Array:
        operands, (rows, sources), columns = self._operands, self.shape, weights.shape[1]
        _, features, lanes = operands.panels.shape
        weights, exponents = rescale(weights.take(self._sources.order, axis=0), operands.panels.dtype)
        mirror = self.X is self.Y and mirroring_pays(features, columns)
        own = as_panels(weights if mirror else weights[:1], lanes)
        threads = threads_for(self.share * rows * sources * (features + columns + 12))
        outputs = np.zeros((threads if mirror else 1, rows, columns))
        scratch = [(self._stack(), aligned_zeros((columns, lanes), weights.dtype)) for _ in range(threads)]
        trees = self._targets, self._sources, self._reach

        def descend(index: int, thread: int) -> None:
            out = outputs[thread if mirror else 0]
            _descend(*trees, self._tasks[index], *scratch[thread], operands, weights, own, mirror, out)

        run_tasks(descend, len(self._tasks), threads)
        result = np.empty((rows, columns))
        result[self._targets.order] = np.ldexp(outputs.sum(axis=0), exponents)
        return result

    def _stack(self) -> Array:
        """Allocate the stack of a descent, which holds at most one pair for each level of either tree."""
        return np.empty((len(self._targets.child) + len(self._sources.child), 2), np.intp)

    def _estimate_share(self) -> float:
        """Estimate the share of all pairs that a product computes, from up to 64 leaves."""
        targets, leaves = self._targets, np.flatnonzero(self._targets.child < 0)
        leaves = leaves[np.argsort(targets.start[leaves])][:: -(-len(leaves) // 64)].copy()
        reached = _count_reached(targets, self._sources, self._reach, leaves, self._stack())
        return reached / (len(leaves) * self.shape[1])


def squared_reach(near: Array, reach: Reach, shape: tuple[int, ...], tol: float, dtype: np.dtype) -> Array:
    """Return the squared distance past which a row needs no source, given that of a source near it."""
    sources, features = shape
    underflow = reach.squared_distance(0.0, -np.finfo(dtype).minexp * math.log(2), features)
    negligible = reach.squared_distance(near, max(math.log(sources) - math.log(tol), 0), features)
    return np.minimum(negligible, underflow)


def with_groups_merged(X: Array, kernel: Kernel) -> Array:
    """Return points that have the same K(X, X) but for rounding, in fewer columns if there are such.

    Under a narrow kernel, an indicator column only parts the rows into groups that are out of each other's reach. The
    digits of a group's number do the same for all such columns at once.
    """
    if kernel.reach is None or is_sparse(X):
        return X
    reach = math.sqrt(kernel.reach.squared_distance(0.0, math.log(len(X) / np.finfo(float).eps), X.shape[1]))
    low, high = X.min(axis=0), X.max(axis=0)
    is_parting = (high - low >= reach) | (high == low)
    for column in np.flatnonzero(is_parting):
        is_parting[column] = np.isin(X[:, column], [low[column], high[column]]).all()
    if np.count_nonzero(is_parting) < 2:
        return X
    bits = np.ascontiguousarray(np.packbits(X[:, is_parting] > low[is_parting], axis=1))
    groups = np.unique(bits.view(f"V{bits.shape[1]}"), return_inverse=True)[1].reshape(-1, 1)
    digits = groups // _BASE ** np.arange(1 + int(math.log(groups.max() + 1, _BASE))) % _BASE
    return np.hstack([X[:, ~is_parting], reach * digits], dtype=X.dtype)


def _subtrees(tree: Tree, max_rows: int) -> Array:
    """Return the largest nodes of at most `max_rows` rows, in the order of their rows."""
    small = tree.stop - tree.start <= max_rows
    children = np.concatenate([[0], tree.child[~small], tree.child[~small] + 1])
    nodes = children[small[children]]
    return nodes[np.argsort(tree.start[nodes])]


@compiled
def _node_maxima(tree: Tree, values: Array, maxima: Array) -> None:
    for node in range(len(maxima) - 1, -1, -1):
        if tree.child[node] >= 0:
            maxima[node] = max(maxima[tree.child[node]], maxima[tree.child[node] + 1])
        else:
            maxima[node] = 0
            for row in range(tree.start[node], tree.stop[node]):
                maxima[node] = max(maxima[node], values[row])


@inlined
def _next_leaves(targets: Tree, sources: Tree, reach: Array, upper: bool, stack: Array, top: int) -> int:
    """Descend until stack[top] is a pair of leaves within reach, and return `top`; -1 when none is left.

    With `upper`, pairs that lie wholly below the diagonal are left out.
    """
    while top >= 0:
        a, b = stack[top, 0], stack[top, 1]
        if (upper and sources.stop[b] <= targets.start[a]) or box_gap(targets, a, sources, b) > reach[a]:
            top -= 1
            continue
        if targets.child[a] < 0 and sources.child[b] < 0:
            break
        larger = targets.stop[a] - targets.start[a] >= sources.stop[b] - sources.start[b]
        if targets.child[a] >= 0 and (larger or sources.child[b] < 0):
            stack[top, 0], stack[top + 1, 0], stack[top + 1, 1] = targets.child[a] + 1, targets.child[a], b
        else:
            stack[top, 1], stack[top + 1, 0], stack[top + 1, 1] = sources.child[b] + 1, a, sources.child[b]
        top += 1
    return top


@compiled
def _count_reached(targets: Tree, sources: Tree, reach: Array, leaves: Array, stack: Array) -> int:
    count = 0
    for leaf in leaves:
        stack[0, 0], stack[0, 1] = leaf, 0
        top = _next_leaves(targets, sources, reach, False, stack, 0)
        while top >= 0:
            count += sources.stop[stack[top, 1]] - sources.start[stack[top, 1]]
            top = _next_leaves(targets, sources, reach, False, stack, top - 1)
    return count


@compiled
def _descend(
    targets: Tree,
    sources: Tree,
    reach: Array,
    root: int,
    stack: Array,
    sums: Array,
    operands: Operands,
    weights: Array,
    own: Array,
    mirror: bool,
    out: Array,
) -> None:
    """Add the rows under the target node `root` to `out`; with `mirror`, the upper triangle's share."""
    lanes = sums.shape[1]
    stack[0, 0], stack[0, 1] = root, 0
    top = _next_leaves(targets, sources, reach, mirror, stack, 0)
    while top >= 0:
        a, b = stack[top, 0], stack[top, 1]
        back = out[: len(out) if mirror and a != b else 0]
        for row in range(targets.start[a], targets.stop[a], lanes):
            panel = row // lanes
            sweep(operands, panel, sources.start[b], sources.stop[b], weights, sums, own[panel * mirror], back)
            flush(sums, out, row, min(row + lanes, targets.stop[a]))
        top = _next_leaves(targets, sources, reach, mirror, stack, top - 1)
