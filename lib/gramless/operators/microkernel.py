"""The innermost loop of every Gaussian product: one panel of targets against a run of sources.

A panel holds one vector's worth of targets, feature by feature, so a lane is a target. Four sources at a
time are broadcast against it. Distances, exponentials and the product stay in registers: no part of K is
written to memory.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.operators.simd import broadcast, exp2_pair, fma, full, inlined, lane_count, load, store, total

# |x|^2 + |y|^2 - 2 x.y takes half the instructions of (x - y)^2, but its error in the exponent is about
# eps gamma |x|^2. Past these values of gamma |x|^2 the differences are formed, and they do not cancel.
_EXPANSION_LIMIT = {4: 4.0, 8: 256.0}
# With fewer features the exponential dominates, and the expansion gains nothing.
_EXPANSION_FEATURES = 5


class Operands(NamedTuple):
    """Targets and sources, laid out for the microkernel."""

    panels: Array  # (panels, features, lanes): x, or -2 (x - centre) when expanded
    panel_norms: Array  # (panels, lanes): |x - centre|^2, when expanded
    sources: Array  # (sources, features): y, or y - centre when expanded
    source_norms: Array  # (sources,): |y - centre|^2, when expanded
    expanded: bool
    scale: float  # -gamma log2(e)
    floor: float  # log2 of the least kernel value that is not flushed to 0


def working_dtype(X: Array, Y: Array, gamma: float) -> np.dtype:
    """float32 if both sets are, unless gamma or the squared distances it calls for would leave its range."""
    return np.result_type(X, Y) if 1e-30 < gamma < 1e30 else np.dtype(np.float64)


def pack(X: Array, Y: Array, gamma: float, *, floor: float | None = None) -> Operands:
    """Lay out targets `X` and sources `Y`. The last panel is filled up with zeros."""
    dtype = working_dtype(X, Y, gamma)
    lanes = lane_count(dtype)
    count = -(-len(X) // lanes)
    panels, panel_norms = aligned_zeros((count, X.shape[1], lanes), dtype), np.zeros((count, lanes), dtype)
    scale = -min(gamma * math.log2(math.e), np.finfo(np.float64).max)
    floor = float(np.finfo(dtype).minexp + 1) if floor is None else floor

    if X.shape[1] >= _EXPANSION_FEATURES:
        centre = Y.mean(axis=0, dtype=np.float64).astype(dtype)
        source_norms = _squared_norms(Y, centre)
        norms = source_norms if X is Y else _squared_norms(X, centre)
        if gamma * max(float(norms.max()), float(source_norms.max())) <= _EXPANSION_LIMIT[dtype.itemsize]:
            _fill(panels, X, centre, -2)
            panel_norms.reshape(-1)[: len(X)] = norms
            return Operands(panels, panel_norms, Y - centre, source_norms, True, scale, floor)
    _fill(panels, X, 0, 1)
    return Operands(panels, panel_norms, _writable(Y, dtype), np.zeros(1, dtype), False, scale, floor)


def mirroring_pays(features: int, columns: int) -> bool:
    """Mirroring halves the kernel evaluations, but its sums across lanes cost more for each column."""
    return 3 * columns <= features + 12


def as_panels(rows: Array, lanes: int) -> Array:
    """Any matrix in the layout of the targets: (panels, columns, lanes)."""
    panels = aligned_zeros((-(-len(rows) // lanes), rows.shape[1], lanes), rows.dtype)
    _fill(panels, rows, 0, 1)
    return panels


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> Array:
    """Zeros that start on a cache line: a vector load across two lines costs twice as much."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)


def _writable(Y: Array, dtype: np.dtype) -> Array:
    """numba would compile everything a second time for read-only arrays."""
    return np.require(Y, dtype, ["C", "W", "E"])


def _squared_norms(X: Array, centre: Array) -> Array:
    norms = np.empty(len(X), centre.dtype)
    with np.errstate(over="ignore"):  # an infinite norm rules out the expansion, as it should
        for rows in row_blocks(len(X), X.shape[1], entries=1 << 17):
            centred = X[rows] - centre
            norms[rows] = np.einsum("ij,ij->i", centred, centred)
    return norms


def _fill(panels: Array, X: Array, centre: Array | int, factor: int) -> None:
    count, features, lanes = panels.shape
    for block in row_blocks(count, features * lanes, entries=1 << 17):
        rows = factor * (X[block.start * lanes : block.stop * lanes] - centre)
        whole = len(rows) // lanes
        panels[block][:whole] = rows[: whole * lanes].reshape(whole, lanes, features).transpose(0, 2, 1)
        if len(rows) > whole * lanes:
            panels[-1, :, : len(rows) - whole * lanes] = rows[whole * lanes :].T


@inlined
def four_products(panels: Array, panel: int, sources: Array, j: int, stop: int) -> tuple[Any, Any, Any, Any]:
    """The inner products of a panel with the sources j to j + 3. From `stop` on, the last source repeats."""
    _, features, lanes = panels.shape
    j1, j2, j3 = min(j + 1, stop - 1), min(j + 2, stop - 1), min(j + 3, stop - 1)
    a = b = c = d = full(panels, 0)
    for feature in range(features):
        x = load(panels, (panel * features + feature) * lanes)
        a = fma(x, broadcast(sources, j * features + feature), a)
        b = fma(x, broadcast(sources, j1 * features + feature), b)
        c = fma(x, broadcast(sources, j2 * features + feature), c)
        d = fma(x, broadcast(sources, j3 * features + feature), d)
    return a, b, c, d


@inlined
def store_four(out: Array, row: int, rows: int, left: int, width: int, edge: Array, vectors: Any) -> None:
    """Write the first `width` lanes of the first `rows` of four vectors to `out`, from (row, left) on."""
    lanes = edge.shape[1]
    whole = rows == 4 and width == lanes
    target, offset, stride = (out, row * out.shape[1] + left, out.shape[1]) if whole else (edge, 0, lanes)
    store(target, offset, vectors[0])
    store(target, offset + stride, vectors[1])
    store(target, offset + 2 * stride, vectors[2])
    store(target, offset + 3 * stride, vectors[3])
    if not whole:
        for i in range(rows):
            for lane in range(width):
                out[row + i, left + lane] = edge[i, lane]


@inlined
def four_columns(operands: Operands, panel: int, j: int, stop: int) -> tuple[Any, Any, Any, Any]:
    """The kernel between a panel and the sources j to j + 3. Columns from `stop` on are 0."""
    panels, sources, norms = operands.panels, operands.sources, operands.source_norms
    _, features, lanes = panels.shape
    j1, j2, j3 = min(j + 1, stop - 1), min(j + 2, stop - 1), min(j + 3, stop - 1)
    first = panel * features * lanes
    zero = full(panels, 0)
    if operands.expanded:
        a, b, c, d = four_products(panels, panel, sources, j, stop)
        x = load(operands.panel_norms, panel * lanes)
        a, b = a + x + broadcast(norms, j), b + x + broadcast(norms, j1)
        c, d = c + x + broadcast(norms, j2), d + x + broadcast(norms, j3)
    else:
        a = b = c = d = zero
        for feature in range(features):
            x = load(panels, first + feature * lanes)
            gap = x - broadcast(sources, j * features + feature)
            a = fma(gap, gap, a)
            gap = x - broadcast(sources, j1 * features + feature)
            b = fma(gap, gap, b)
            gap = x - broadcast(sources, j2 * features + feature)
            c = fma(gap, gap, c)
            gap = x - broadcast(sources, j3 * features + feature)
            d = fma(gap, gap, d)
    scale, floor = full(panels, operands.scale), full(panels, operands.floor)
    a, b = exp2_pair(a * scale, b * scale, floor)
    c, d = exp2_pair(c * scale, d * scale, floor)
    if j + 3 >= stop:
        return a, (b if j + 1 < stop else zero), (c if j + 2 < stop else zero), zero
    return a, b, c, d


@inlined
def sweep(
    operands: Operands,
    panel: int,
    start: int,
    stop: int,
    weights: Array,
    sums: Array,
    own: Array,
    back: Array,
) -> None:
    """Add K(panel, sources start:stop) weights to `sums`, of shape (columns, lanes).

    If `back` has rows, also add the transposed block times `own`, the panel's weights in the shape of
    `sums`, to back[start:stop]: a symmetric matrix then needs only half of its blocks.
    """
    columns, lanes = sums.shape
    for j in range(start, stop, 4):
        a, b, c, d = four_columns(operands, panel, j, stop)
        j1, j2, j3 = min(j + 1, stop - 1), min(j + 2, stop - 1), min(j + 3, stop - 1)
        for column in range(columns):
            part = a * broadcast(weights, j * columns + column)
            part = fma(b, broadcast(weights, j1 * columns + column), part)
            part = fma(c, broadcast(weights, j2 * columns + column), part)
            part = fma(d, broadcast(weights, j3 * columns + column), part)
            store(sums, column * lanes, load(sums, column * lanes) + part)
        if len(back):
            for column in range(columns):
                weight = load(own, column * lanes)
                back[j, column] += total(a * weight)
                back[j1, column] += total(b * weight)
                back[j2, column] += total(c * weight)
                back[j3, column] += total(d * weight)


@inlined
def flush(sums: Array, out: Array, first: int, stop: int) -> None:
    """Move `sums` into the float64 rows first:stop of `out`, so that float32 never adds up a long sum."""
    for column in range(sums.shape[0]):
        for lane in range(stop - first):
            out[first + lane, column] += sums[column, lane]
        store(sums, column * sums.shape[1], full(sums, 0))
