"""Targets and sources, laid out for the microkernel."""

import math
from typing import Any, NamedTuple

import numpy as np

from gramless.arrays import Array
from gramless.machine import run_strips
from gramless.operators.simd import compiled, lane_count

# The forms of a squared distance. |x|^2 + |y|^2 - 2 x.y takes half the instructions of (x - y)^2, and can skip
# the entries of y that equal the centre's, as most of an indicator's or an image's do.
DIFFERENCES, EXPANDED, SPARSE = range(3)
# But its error in the exponent is about eps gamma |x|^2. By form and item size, the most gamma |x|^2 may be.
_LIMITS = {EXPANDED: {4: 4.0, 8: 256.0}, SPARSE: {4: 16.0, 8: 256.0}}
_EXPANDED_FEATURES = 5  # with fewer, the exponential dominates and the expansion gains nothing
_SPARSE_FEATURES, _SPARSE_SHARE = 16, 0.35


class Operands(NamedTuple):
    """Unless the form is DIFFERENCES, all points are taken from `centre`."""

    panels: Array  # (panels, features, lanes): the targets x, or -2 x
    panel_norms: Array  # (panels, lanes): |x|^2
    sources: Array  # (sources, features): y; if sparse, only its entries that are not 0, then zeros
    source_norms: Array  # (sources,): |y|^2
    places: Array  # if sparse, in the shape of `sources`: each entry's offset in a panel
    counts: Array  # if sparse: the entries of each source
    centre: Array
    form: int
    scale: float  # -gamma log2(e)
    floor: float  # log2 of the least kernel value that is not flushed to 0

    def with_targets(self, X: Array, rows: Array | None = None) -> "Operands":
        """The same sources against `rows` of X. The last panel is filled up with zeros."""
        lanes, factor = lane_count(self.sources.dtype), 1.0 if self.form == DIFFERENCES else -2.0
        panels, norms = _panels(X, rows, self.centre, factor, lanes)
        return self._replace(panels=panels, panel_norms=norms)

    def with_sources(self, rows: Array | slice) -> "Operands":
        sparse: dict[str, Any] = (
            {"places": self.places[rows], "counts": self.counts[rows]} if self.form == SPARSE else {}
        )
        return self._replace(sources=self.sources[rows], source_norms=self.source_norms[rows], **sparse)

    @property
    def work(self) -> float:
        """About the operations in one kernel value."""
        return 12 + (float(self.counts[:64].max(initial=0)) if self.form == SPARSE else self.sources.shape[1])


def working_dtype(X: Array, Y: Array, gamma: float) -> np.dtype:
    """float32 if both sets are, unless gamma or the squared distances it calls for would leave its range."""
    return np.result_type(X, Y) if 1e-30 < gamma < 1e30 else np.dtype(np.float64)


def pack(X: Array, Y: Array, gamma: float, *, floor: float | None = None) -> Operands:
    """Lay out targets `X` and sources `Y`."""
    return pack_sources(Y, gamma, working_dtype(X, Y, gamma), targets=X, floor=floor).with_targets(X)


def pack_sources(
    Y: Array, gamma: float, dtype: np.dtype, *, targets: Array, floor: float | None = None, rough: bool = False
) -> Operands:
    """Lay out `Y` in a form that suits any of `targets`. If `dtype` is narrower than Y, points are centred first.

    With `rough`, speed may cost the kernel values another digit, and those of a few outliers two.
    """
    m, d = Y.shape
    places: Array
    sample = Y[:: -(-m // 64)]
    centre, form, norms, counts = np.zeros(d), DIFFERENCES, np.zeros(m, dtype), np.zeros(1, np.int32)
    if d >= _EXPANDED_FEATURES or dtype.itemsize < Y.itemsize:
        centre = np.partition(sample, len(sample) // 2, axis=0)[len(sample) // 2].astype(np.float64)
    if d >= _EXPANDED_FEATURES:
        form = SPARSE if d >= _SPARSE_FEATURES and np.mean(sample != centre) <= _SPARSE_SHARE else EXPANDED
        centre = centre if form == SPARSE else sample.mean(axis=0, dtype=np.float64).astype(dtype).astype(np.float64)
        norms, counts = _measure(Y, centre, dtype)
        farthest = max(float(norms.max()), 0 if targets is Y else float(_measure(targets, centre, dtype)[0].max()))
        if rough:
            farthest = max(farthest / 64, float(np.quantile(norms[:: -(-m // 2000)], 0.99)) / 8)
        form = form if gamma * farthest <= _LIMITS[form][dtype.itemsize] else DIFFERENCES
    if form == DIFFERENCES and dtype.itemsize >= Y.itemsize:
        centre, sources, places = np.zeros(d), np.require(Y, dtype, ["C", "W", "E"]), np.zeros((1, 1), np.int32)
    else:
        sources = np.zeros((m, max(int(counts.max()), 1)), dtype) if form == SPARSE else np.empty((m, d), dtype)
        places, points = np.zeros(sources.shape if form == SPARSE else (1, 1), np.int32), _read_only(Y)
        lanes = lane_count(dtype) if form == SPARSE else 0
        run_strips(lambda rows: _centre(points, rows.start, rows.stop, centre, lanes, sources, places), m, 8 * d)
    scale = -min(gamma * math.log2(math.e), np.finfo(np.float64).max)
    floor = float(np.finfo(dtype).minexp + 1) if floor is None else floor
    none = np.zeros((0, d, lane_count(dtype)), dtype)
    return Operands(none, none[:, 0].copy(), sources, norms, places, counts, centre, form, scale, floor)


def as_panels(rows: Array, lanes: int) -> Array:
    """Any matrix in the layout of the targets: (panels, columns, lanes)."""
    return _panels(rows, None, np.zeros(rows.shape[1]), 1.0, lanes)[0]


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> Array:
    """Zeros that start on a cache line: a vector load across two lines costs twice as much."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)


def _panels(X: Array, rows: Array | None, centre: Array, factor: float, lanes: int) -> tuple[Array, Array]:
    dtype = np.float32 if lanes == lane_count(np.float32) else np.float64
    chosen, points = np.arange(len(X)) if rows is None else np.require(rows, np.intp, ["C", "W"]), _read_only(X)
    count = -(-len(chosen) // lanes)
    panels, norms = aligned_zeros((count, X.shape[1], lanes), dtype), np.zeros((count, lanes), dtype)
    run_strips(
        lambda s: _fill(points, chosen, s.start, s.stop, centre, factor, panels, norms), count, 32 * panels[:1].size
    )
    return panels, norms


def _measure(X: Array, centre: Array, dtype: np.dtype) -> tuple[Array, Array]:
    """Each row's squared distance from the centre, and the entries in which the two differ."""
    norms, counts, points = np.empty(len(X), dtype), np.empty(len(X), np.int32), _read_only(X)
    run_strips(lambda rows: _norms(points, rows.start, rows.stop, centre, norms, counts), len(X), 8 * X.shape[1])
    return norms, counts


def _read_only(X: Array) -> Array:
    """numba compiles a function anew for an array that is read-only, so all of them are."""
    view = np.ascontiguousarray(X).view(np.ndarray)
    view.flags.writeable = False
    return view


@compiled(fastmath={"reassoc"})
def _norms(X: Array, start: int, stop: int, centre: Array, norms: Array, counts: Array) -> None:
    for row in range(start, stop):
        x, total, count = X[row], 0.0, 0
        for k in range(len(x)):
            total += (x[k] - centre[k]) ** 2
            count += x[k] != centre[k]
        norms[row], counts[row] = total, count


@compiled
def _centre(Y: Array, start: int, stop: int, centre: Array, lanes: int, values: Array, places: Array) -> None:
    """With `lanes`, keep only the entries that differ from the centre's."""
    for row in range(start, stop):
        y, out, count = Y[row], values[row], np.uintp(0)
        if not lanes:
            for k in range(len(y)):
                out[k] = y[k] - centre[k]
            continue
        at = places[row]
        for k in range(len(y)):
            if count < len(out):  # each entry is written, and kept only if it counts: a branch on that is slow
                out[count], at[count] = y[k] - centre[k], k * lanes
                count += np.uintp(y[k] != centre[k])


@compiled(fastmath={"reassoc"})
def _fill(
    X: Array, rows: Array, start: int, stop: int, centre: Array, factor: float, panels: Array, norms: Array
) -> None:
    lanes = panels.shape[2]
    for panel in range(start, stop):
        out, count = panels[panel], min(lanes, len(rows) - panel * lanes)
        for left in range(0, X.shape[1], 32):  # so much of a panel stays in the first-level cache
            part, middle = out[left : left + 32], centre[left : left + 32]
            for lane in range(count):
                x, place = X[rows[panel * lanes + lane], left : left + 32], np.uintp(lane)
                for k in range(len(x)):
                    part[k, place] = factor * (x[k] - middle[k])
        for lane in range(count):
            x, total = X[rows[panel * lanes + lane]], 0.0
            for k in range(len(x)):
                total += (x[k] - centre[k]) ** 2
            norms[panel, lane] = total
