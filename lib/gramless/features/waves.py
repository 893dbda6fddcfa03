"""The fast evaluation of random Fourier features: tiles of a matrix product, fused with a vectorised sine and cosine.

Angles are in turns (a turn is 2 pi), so that reducing one to its range is a subtraction.
"""

from typing import Any

import numpy as np

from gramless.arrays import Array
from gramless.machine import run_tasks, threads_for
from gramless.operators.base import rescale
from gramless.operators.compiled.layout import aligned_zeros, as_panels
from gramless.operators.compiled.microkernel import flush, four_products, store_four
from gramless.operators.compiled.simd import (
    broadcast,
    compiled,
    cos_turns,
    fma,
    inlined,
    lane_count,
    load,
    sin_turns,
    store,
)

_STRIP_ROWS = 128
_TILE_WAVES = 256  # summed in working precision, before the sum moves to float64
_WAVE_WORK = 30  # a cosine and a sine take about as long as this many multiply-adds


def wave_work(features: int, columns: int = 0) -> int:
    """Count the multiply-adds for one frequency on one row: its angle, both waves, and their part in each column."""
    return features + _WAVE_WORK + 2 * columns


def waves(X: Array, frequencies: Array, *, sines: bool) -> Array:
    """Return cos(2 pi X frequencies'), and with `sines` the sines in as many more columns, in the precision of X."""
    (n, d), count = X.shape, len(frequencies)
    X, lanes = np.require(X, requirements=["C", "W", "E"]), lane_count(X.dtype)
    panels, out = as_panels(frequencies.astype(X.dtype), lanes), np.empty((n, count * (1 + sines)), X.dtype)
    threads = threads_for(n * count * wave_work(d))
    edges = [aligned_zeros((4, lanes), X.dtype) for _ in range(threads)]
    step = max(_STRIP_ROWS, n // 64 // 4 * 4)

    def strip(index: int, thread: int) -> None:
        _fill(panels, count, X, index * step, min((index + 1) * step, n), edges[thread], out)

    run_tasks(strip, -(-n // step), threads)
    return out


class WaveSum:
    """Sums of waves at fixed points, which never hold the features."""

    def __init__(self, X: Array) -> None:
        self.rows, self._panels = len(X), as_panels(X, lane_count(X.dtype))

    def __call__(self, frequencies: Array, coef: Array) -> Array:
        """Return waves(X, frequencies, sines=True) @ coef in float64. `coef` has two rows for each frequency."""
        (count, d, lanes), dtype, columns = self._panels.shape, self._panels.dtype, coef.shape[1]
        frequencies, (coef, exponents) = np.require(frequencies, dtype, ["C", "W"]), rescale(coef, dtype)
        coef = np.pad(coef.reshape(2, -1, columns), [(0, 0), (0, -len(frequencies) % 4), (0, 0)])  # to whole fours
        out = np.zeros((self.rows, columns))
        threads = threads_for(self.rows * len(frequencies) * wave_work(d, columns))
        sums = [aligned_zeros((columns, lanes), dtype) for _ in range(threads)]
        step = max(1, min(count // (4 * threads), 1024 // lanes))

        def strip(index: int, thread: int) -> None:
            _sum(self._panels, index * step, min((index + 1) * step, count), frequencies, coef, sums[thread], out)

        run_tasks(strip, -(-count // step), threads)
        return np.ldexp(out, exponents)


def cosines(turns: Array) -> Array:
    """Return cos(2 pi turns), for angles that were found in some other way."""
    lanes = lane_count(turns.dtype)
    padded = np.zeros(-(-turns.size // lanes) * lanes, turns.dtype)
    result = padded[: turns.size].reshape(turns.shape)
    result[...] = turns
    _cosines(padded, lanes)
    return result


@compiled
def _cosines(values: Array, lanes: int) -> None:
    for offset in range(0, len(values), lanes):
        store(values, offset, cos_turns(load(values, offset)))


@compiled
def _fill(panels: Array, count: int, X: Array, start: int, stop: int, edge: Array, out: Array) -> None:
    lanes = panels.shape[2]
    for top in range(start, stop, _STRIP_ROWS):
        for panel in range(len(panels)):
            left = panel * lanes
            for row in range(top, min(top + _STRIP_ROWS, stop), 4):
                a, b, c, d = four_products(panels, panel, X, row, stop)
                rows, width = min(4, stop - row), min(lanes, count - left)
                store_four(out, row, rows, left, width, edge, (cos_turns(a), cos_turns(b), cos_turns(c), cos_turns(d)))
                if out.shape[1] > count:
                    sines = sin_turns(a), sin_turns(b), sin_turns(c), sin_turns(d)
                    store_four(out, row, rows, count + left, width, edge, sines)


@compiled
def _sum(panels: Array, first: int, stop: int, frequencies: Array, coef: Array, sums: Array, out: Array) -> None:
    lanes, count, padded = sums.shape[1], len(frequencies), coef.shape[1]
    for start in range(0, count, _TILE_WAVES):
        end = min(start + _TILE_WAVES, count)
        for panel in range(first, stop):
            for j in range(start, end, 4):
                a, b, c, d = four_products(panels, panel, frequencies, j, end)
                _add_four((cos_turns(a), cos_turns(b), cos_turns(c), cos_turns(d)), coef, j, sums)
                _add_four((sin_turns(a), sin_turns(b), sin_turns(c), sin_turns(d)), coef, padded + j, sums)
            flush(sums, out, panel * lanes, min((panel + 1) * lanes, len(out)))


@inlined
def _add_four(vectors: Any, coef: Array, row: int, sums: Array) -> None:
    """Add the vectors, times four rows of coefficients from `row` on, to each column's sum."""
    columns, lanes = sums.shape
    for column in range(columns):
        total = load(sums, column * lanes)
        for i in range(4):
            total = fma(vectors[i], broadcast(coef, (row + i) * columns + column), total)
        store(sums, column * lanes, total)
