"""The innermost loop of every fused product: one panel of targets against a run of sources.

A panel holds one vector's worth of targets, feature by feature, so a lane is a target. Four sources at a
time are broadcast against it. Distances, exponentials and the product stay in registers: no part of K is
written to memory.
"""

from typing import Any

import numpy as np

from gramless.arrays import Array
from gramless.operators.compiled.layout import ABSOLUTE, DIFFERENCES, SPARSE, Operands
from gramless.operators.compiled.simd import (
    absolute,
    broadcast,
    exp2_pair,
    fma,
    full,
    if_unequal,
    inlined,
    larger,
    load,
    root,
    store,
    total,
)


def mirroring_pays(features: int, columns: int) -> bool:
    """Tell whether to use K's symmetry, which halves the kernel evaluations but costs more for each column."""
    return 3 * columns <= features + 12


@inlined
def four_products(panels: Array, panel: int, sources: Array, j: int, stop: int) -> tuple[Any, Any, Any, Any]:
    """Return the inner products of a panel with the sources j to j + 3. From `stop` on, the last source repeats."""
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
def _four_sparse_products(operands: Operands, panel: int, j: int, j1: int, j2: int, j3: int) -> tuple[Any, ...]:
    panels, values, places, counts = operands.panels, operands.sources, operands.places, operands.counts
    first, width = panel * panels.shape[1] * panels.shape[2], values.shape[1]
    a = b = c = d = full(panels, 0)
    for k in range(np.uintp(max(counts[j], counts[j1], counts[j2], counts[j3]))):
        a = fma(load(panels, first + places[np.uintp(j), k]), broadcast(values, j * width + np.intp(k)), a)
        b = fma(load(panels, first + places[np.uintp(j1), k]), broadcast(values, j1 * width + np.intp(k)), b)
        c = fma(load(panels, first + places[np.uintp(j2), k]), broadcast(values, j2 * width + np.intp(k)), c)
        d = fma(load(panels, first + places[np.uintp(j3), k]), broadcast(values, j3 * width + np.intp(k)), d)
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
    """Return the kernel between a panel and the sources j to j + 3. Columns from `stop` on are 0."""
    j1, j2, j3 = min(j + 1, stop - 1), min(j + 2, stop - 1), min(j + 3, stop - 1)
    a, b, c, d = _four_values(operands, operands.polynomial, panel, j, j1, j2, j3)
    if j + 3 >= stop:
        zero = full(operands.panels, 0)
        return a, (b if j + 1 < stop else zero), (c if j + 2 < stop else zero), zero
    return a, b, c, d


@inlined
def _four_values(operands: Operands, polynomial: Any, panel: int, j: int, j1: int, j2: int, j3: int) -> tuple[Any, ...]:
    """Return the kernel between a panel and four sources. numba compiles the test for None away."""
    scale, floor = full(operands.panels, operands.scale), full(operands.panels, operands.floor)
    if polynomial is None:
        a, b, c, d = _four_squares(operands, panel, j, j1, j2, j3)
        a, b = exp2_pair(a * scale, b * scale, floor)
        c, d = exp2_pair(c * scale, d * scale, floor)
    else:
        if operands.form == ABSOLUTE:
            a, b, c, d = _four_absolute_sums(operands, panel, j, j1, j2, j3)
        else:
            a, b, c, d = _four_squares(operands, panel, j, j1, j2, j3)
        panels, sources = operands.panels, operands.sources
        _, features, lanes = panels.shape
        for index in range(len(operands.costs)):
            feature = features - len(operands.costs) + index
            x, cost = load(panels, (panel * features + feature) * lanes), broadcast(operands.costs, index)
            a = a + if_unequal(x, broadcast(sources, j * features + feature), cost)
            b = b + if_unequal(x, broadcast(sources, j1 * features + feature), cost)
            c = c + if_unequal(x, broadcast(sources, j2 * features + feature), cost)
            d = d + if_unequal(x, broadcast(sources, j3 * features + feature), cost)
        if operands.form != ABSOLUTE:
            # An expanded square can round to just below 0.
            a, b, c, d = root(absolute(a)), root(absolute(b)), root(absolute(c)), root(absolute(d))
        a, b = _decay_pair(operands.panels, a * scale, b * scale, floor, polynomial)
        c, d = _decay_pair(operands.panels, c * scale, d * scale, floor, polynomial)
    return a, b, c, d


@inlined
def _decay_pair(panels: Array, first: Any, second: Any, floor: Any, polynomial: Any) -> tuple[Any, Any]:
    """Return (1 + p e + q e^2) 2^e for two vectors e."""
    a, b = exp2_pair(first, second, floor)
    if polynomial[0] == 0:
        return a, b
    one, p, q = full(panels, 1), full(panels, polynomial[0]), full(panels, polynomial[1])
    first, second = larger(first, floor), larger(second, floor)  # 0 times infinity would be NaN
    return a * fma(fma(q, first, p), first, one), b * fma(fma(q, second, p), second, one)


@inlined
def _four_squares(operands: Operands, panel: int, j: int, j1: int, j2: int, j3: int) -> tuple[Any, ...]:
    """Return the squared distances."""
    panels, sources, norms = operands.panels, operands.sources, operands.source_norms
    _, features, lanes = panels.shape
    if operands.form != DIFFERENCES:
        if operands.form == SPARSE:
            a, b, c, d = _four_sparse_products(operands, panel, j, j1, j2, j3)
        else:
            a, b, c, d = four_products(panels, panel, sources, j, j3 + 1)
        x = load(operands.panel_norms, panel * lanes)
        a, b = a + x + broadcast(norms, j), b + x + broadcast(norms, j1)
        c, d = c + x + broadcast(norms, j2), d + x + broadcast(norms, j3)
        return a, b, c, d
    a = b = c = d = full(panels, 0)
    for feature in range(features - len(operands.costs)):
        x = load(panels, (panel * features + feature) * lanes)
        gap = x - broadcast(sources, j * features + feature)
        a = fma(gap, gap, a)
        gap = x - broadcast(sources, j1 * features + feature)
        b = fma(gap, gap, b)
        gap = x - broadcast(sources, j2 * features + feature)
        c = fma(gap, gap, c)
        gap = x - broadcast(sources, j3 * features + feature)
        d = fma(gap, gap, d)
    return a, b, c, d


@inlined
def _four_absolute_sums(operands: Operands, panel: int, j: int, j1: int, j2: int, j3: int) -> tuple[Any, ...]:
    """Return the Manhattan distances."""
    panels, sources = operands.panels, operands.sources
    _, features, lanes = panels.shape
    a = b = c = d = full(panels, 0)
    for feature in range(features - len(operands.costs)):
        x = load(panels, (panel * features + feature) * lanes)
        a = a + absolute(x - broadcast(sources, j * features + feature))
        b = b + absolute(x - broadcast(sources, j1 * features + feature))
        c = c + absolute(x - broadcast(sources, j2 * features + feature))
        d = d + absolute(x - broadcast(sources, j3 * features + feature))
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
