"""Targets and sources, laid out for the microkernel."""

import math
from typing import Any, NamedTuple

import numpy as np

from gramless.arrays import Array
from gramless.kernels.base import Profile
from gramless.machine import run_strips
from gramless.operators.compiled.simd import compiled, lane_count

# The forms of a squared distance. |x|^2 + |y|^2 - 2 x.y takes half the instructions of (x - y)^2, and can skip
# the entries of y that equal the centre's, as most of an indicator's or an image's do.
# ABSOLUTE is the Manhattan distance.
DIFFERENCES, EXPANDED, SPARSE, ABSOLUTE = range(4)
_UNEXPANDED = (DIFFERENCES, ABSOLUTE)
# An expansion's error in the exponent is about eps gamma |x|^2. By form and item size, the most gamma |x|^2 may be.
_LIMITS = {EXPANDED: {4: 4.0, 8: 256.0}, SPARSE: {4: 16.0, 8: 256.0}}
_EXPANDED_FEATURES = 5  # with fewer, the exponential dominates and the expansion gains nothing
_SPARSE_FEATURES = 16  # with fewer, to look up each entry's place costs more than it saves
_SPARSE_SHARE = 0.35  # of the entries, at most, may differ from the centre's
_SAMPLE_ROWS = 64  # for the centre, that share, and the work in a kernel value

# A rough layout allows so many times the limit for the farthest point, and for all but the outliers.
_ROUGH_FARTHEST = 64
_ROUGH_USUAL = 8
_USUAL_QUANTILE = 0.99
_QUANTILE_ROWS = 2000

_SINGLE_GAMMAS = (1e-30, 1e30)  # outside these, float32 cannot hold gamma or the squared distances
_EXPONENTIAL_WORK = 12  # operations
_COPYING_WORK = 8  # operations for each number, for the count of threads; and where it is transposed:
_TRANSPOSING_WORK = 32
_CACHE_LINE = 64  # bytes
_STRIPE = 32  # features: so much of a panel stays in the first-level cache


class Operands(NamedTuple):
    """All points are taken from `centre`, which is 0 where they serve as they are."""

    panels: Array  # (panels, features, lanes): the targets x, or -2 x
    panel_norms: Array  # (panels, lanes): |x|^2
    sources: Array  # (sources, features): y; if sparse, only its entries that are not 0, then zeros
    source_norms: Array  # (sources,): |y|^2
    places: Array  # if sparse, in the shape of `sources`: each entry's offset in a panel
    counts: Array  # if sparse: the entries of each source
    centre: Array
    form: int
    scale: float  # -rate log2(e)
    floor: float  # log2 of the least kernel value that is not flushed to 0
    polynomial: tuple[float, float] | None = None  # the profile's, in the exponent of 2; None for the Gaussian
    costs: Array = np.empty(0)  # the profile's. A released pickle has none, and its operator is laid out anew.

    def with_targets(self, X: Array, rows: Array | None = None) -> "Operands":
        """Return the same sources against `rows` of X. The last panel is filled up with zeros."""
        lanes = lane_count(self.sources.dtype)
        factor = 1.0 if self.form in _UNEXPANDED else -2.0
        panels, norms = _panels(X, rows, self.centre, factor, lanes)
        return self._replace(panels=panels, panel_norms=norms)

    def with_sources(self, rows: Array | slice) -> "Operands":
        """Return the same targets against some of the sources."""
        chosen = self._replace(sources=self.sources[rows], source_norms=self.source_norms[rows])
        if self.form != SPARSE:
            return chosen
        return chosen._replace(places=self.places[rows], counts=self.counts[rows])

    @property
    def work(self) -> float:
        """About the operations in one kernel value."""
        if self.form == SPARSE:
            return _EXPONENTIAL_WORK + float(self.counts[:_SAMPLE_ROWS].max(initial=0))
        return _EXPONENTIAL_WORK + self.sources.shape[1]


def working_dtype(X: Array, Y: Array, profile: Profile) -> np.dtype:
    """Return float32 if both sets are, unless gamma or the squared distances it calls for would leave its range."""
    return np.result_type(X, Y) if suits_float32(profile) else np.dtype(np.float64)


def suits_float32(profile: Profile) -> bool:
    """Tell whether float32 can hold the kernel's gamma and the squared distances that it calls for."""
    return _SINGLE_GAMMAS[0] < profile.gamma < _SINGLE_GAMMAS[1]


def pack(X: Array, Y: Array, profile: Profile, *, floor: float | None = None, rough: bool = False) -> Operands:
    """Lay out targets `X` and sources `Y`."""
    return pack_sources(Y, profile, working_dtype(X, Y, profile), targets=X, floor=floor, rough=rough).with_targets(X)


def pack_sources(
    Y: Array, profile: Profile, dtype: np.dtype, *, targets: Array, floor: float | None = None, rough: bool = False
) -> Operands:
    """Lay out `Y` in a form that suits any of `targets`. If `dtype` is narrower than Y, points are centred first.

    With `rough`, speed may cost the kernel values another digit, and those of a few outliers two.
    """
    features = Y.shape[1]
    plan = _plan(Y, targets, profile, dtype, rough)
    if plan.form in _UNEXPANDED and dtype.itemsize >= Y.itemsize:  # the points serve as they are
        plan = plan._replace(centre=np.zeros(features))
        sources, places = np.require(Y, dtype, ["C", "W", "E"]), _no_places()
    else:
        sources, places = _centred_sources(Y, plan, dtype)
    lanes = lane_count(dtype)
    a, b = profile.polynomial
    return Operands(
        panels=np.zeros((0, features, lanes), dtype),
        panel_norms=np.zeros((0, lanes), dtype),
        sources=sources,
        source_norms=plan.norms,
        places=places,
        counts=plan.counts,
        centre=plan.centre,
        form=plan.form,
        scale=-min(profile.rate * math.log2(math.e), np.finfo(np.float64).max),
        floor=float(np.finfo(dtype).minexp + 1) if floor is None else floor,
        costs=np.array(profile.costs, dtype),
        polynomial=None if profile.distance == "squared" else (-a * math.log(2), b * math.log(2) ** 2),
    )


class _Plan(NamedTuple):
    """The fields of `Operands` that follow from a look at the sources."""

    form: int
    centre: Array
    norms: Array
    counts: Array


def _plan(Y: Array, targets: Array, profile: Profile, dtype: np.dtype, rough: bool) -> _Plan:
    """Return the cheapest form whose rounding is within its limit."""
    sample = _every_so_many(Y, _SAMPLE_ROWS)
    middle = len(sample) // 2
    median = np.partition(sample, middle, axis=0)[middle].astype(np.float64)
    features = Y.shape[1]
    if features < _EXPANDED_FEATURES or profile.has_a_cusp or profile.costs:
        form = ABSOLUTE if profile.distance == "manhattan" else DIFFERENCES
        return _Plan(form, median, np.zeros(len(Y), dtype), np.zeros(1, np.int32))

    if features >= _SPARSE_FEATURES and np.mean(sample != median) <= _SPARSE_SHARE:
        form, centre = SPARSE, median
    else:
        form, centre = EXPANDED, sample.mean(axis=0, dtype=np.float64).astype(dtype).astype(np.float64)
    norms, counts = _measure(Y, centre, dtype)
    farthest = float(norms.max())
    if targets is not Y:
        target_norms, _ = _measure(targets, centre, dtype)
        farthest = max(farthest, float(target_norms.max()))
    if rough:
        usual = float(np.quantile(_every_so_many(norms, _QUANTILE_ROWS), _USUAL_QUANTILE))
        farthest = max(farthest / _ROUGH_FARTHEST, usual / _ROUGH_USUAL)
    is_accurate = profile.gamma * farthest <= _LIMITS[form][dtype.itemsize]
    return _Plan(form if is_accurate else DIFFERENCES, centre, norms, counts)


def _centred_sources(Y: Array, plan: _Plan, dtype: np.dtype) -> tuple[Array, Array]:
    """Return the `sources` and `places` of `Operands`."""
    if plan.form == SPARSE:
        shape = len(Y), max(int(plan.counts.max()), 1)
        sources, places = np.zeros(shape, dtype), np.zeros(shape, np.int32)
        lanes = lane_count(dtype)
    else:
        sources, places = np.empty(Y.shape, dtype), _no_places()
        lanes = 0
    points = _read_only(Y)

    def centre(rows: slice) -> None:
        _centre(points, rows.start, rows.stop, plan.centre, lanes, sources, places)

    run_strips(centre, len(Y), _COPYING_WORK * Y.shape[1])
    return sources, places


def _no_places() -> Array:
    """Return a placeholder. Compiled code needs an array of the right type, even where it reads none."""
    return np.zeros((1, 1), np.int32)


def _every_so_many(rows: Array, most: int) -> Array:
    return rows[:: math.ceil(len(rows) / most)]


def as_panels(rows: Array, lanes: int) -> Array:
    """Return any matrix in the layout of the targets: (panels, columns, lanes)."""
    panels, _ = _panels(rows, None, np.zeros(rows.shape[1]), 1.0, lanes)
    return panels


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> Array:
    """Return zeros that start on a cache line: a vector load across two lines costs twice as much."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % _CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(shape)


def _panels(X: Array, rows: Array | None, centre: Array, factor: float, lanes: int) -> tuple[Array, Array]:
    dtype = np.float32 if lanes == lane_count(np.float32) else np.float64
    chosen = np.arange(len(X)) if rows is None else np.require(rows, np.intp, ["C", "W"])
    points = _read_only(X)
    count = math.ceil(len(chosen) / lanes)
    panels = aligned_zeros((count, X.shape[1], lanes), dtype)
    norms = np.zeros((count, lanes), dtype)

    def fill(strip: slice) -> None:
        _fill(points, chosen, strip.start, strip.stop, centre, factor, panels, norms)

    run_strips(fill, count, _TRANSPOSING_WORK * X.shape[1] * lanes)
    return panels, norms


def _measure(X: Array, centre: Array, dtype: np.dtype) -> tuple[Array, Array]:
    """Return each row's squared distance from the centre, and the entries in which the two differ."""
    norms = np.empty(len(X), dtype)
    counts = np.empty(len(X), np.int32)
    points = _read_only(X)

    def measure(rows: slice) -> None:
        _norms(points, rows.start, rows.stop, centre, norms, counts)

    run_strips(measure, len(X), _COPYING_WORK * X.shape[1])
    return norms, counts


def _read_only(X: Array) -> Array:
    """Return a read-only view. numba would compile a second version of a function for a writable array."""
    view = np.ascontiguousarray(X).view(np.ndarray)
    view.flags.writeable = False
    return view


@compiled(fastmath={"reassoc"})
def _norms(X: Array, start: int, stop: int, centre: Array, norms: Array, counts: Array) -> None:
    for row in range(start, stop):
        x = X[row]
        total = 0.0
        count = 0
        for k in range(len(x)):
            total += (x[k] - centre[k]) ** 2
            count += x[k] != centre[k]
        norms[row] = total
        counts[row] = count


@compiled
def _centre(Y: Array, start: int, stop: int, centre: Array, lanes: int, values: Array, places: Array) -> None:
    """Subtract the centre from some rows. With `lanes`, keep only the entries that differ from the centre's."""
    for row in range(start, stop):
        y = Y[row]
        out = values[row]
        if not lanes:
            for k in range(len(y)):
                out[k] = y[k] - centre[k]
            continue
        at = places[row]
        count = np.uintp(0)  # unsigned, so that no test for a negative index is compiled in
        for k in range(len(y)):
            if count < len(out):  # each entry is written, and kept only if it counts: a branch on that is slow
                out[count] = y[k] - centre[k]
                at[count] = k * lanes
                count += np.uintp(y[k] != centre[k])


@compiled(fastmath={"reassoc"})
def _fill(
    X: Array, rows: Array, start: int, stop: int, centre: Array, factor: float, panels: Array, norms: Array
) -> None:
    lanes = panels.shape[2]
    for panel in range(start, stop):
        count = min(lanes, len(rows) - panel * lanes)
        for left in range(0, X.shape[1], _STRIPE):
            part = panels[panel][left : left + _STRIPE]
            middle = centre[left : left + _STRIPE]
            for lane in range(count):
                x = X[rows[panel * lanes + lane], left : left + _STRIPE]
                place = np.uintp(lane)
                for k in range(len(x)):
                    part[k, place] = factor * (x[k] - middle[k])
        for lane in range(count):
            x = X[rows[panel * lanes + lane]]
            total = 0.0
            for k in range(len(x)):
                total += (x[k] - centre[k]) ** 2
            norms[panel, lane] = total
