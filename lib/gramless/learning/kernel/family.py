"""The family of kernels that is searched, its matrix on a batch of rows, and the chain rule back to its parameters.

    K = a (1 + s r) exp(-r) + b exp(-|v - v'|_1),   r = |u - u'|,   u = (warped features) (I + M)

The v are the numeric features under warps of their own. Index 0 of a parameter is for u, and index 1 for v. The
logarithm of a warp's rise is the sum of a `scale` for all, one for its `column` of the table, and its own `rise`.
"""

import math

import numpy as np
from scipy.special import expit

from gramless.arrays import Array
from gramless.kernels.laplacian import Laplacian
from gramless.kernels.learned import MaternBlend
from gramless.learning.kernel.warps import Warps
from gramless.operators.compiled.simd import compiled
from gramless.operators.dense import kernel_matrix

Parameters = dict[str, Array]

_MOST_MIXED = 400  # features. M has their square.
_MOST_AXIAL = 64  # numeric features. With more, the Laplacian costs more than it gains.
_MIXING = 0.3  # the size of a row of M, for parameters of size 1
_AXIAL_SPREAD = 0.3  # the sum of the deviations of v at the start. So small a one makes that term nearly additive.
_SAME_POINT = 1e-4  # a distance at which the kernel's cusp gives no direction
_FAR = 1e-12  # exp(-r) is at least this, so that it has a logarithm


class Family:
    def __init__(self, warps: Warps, columns: Array, *, axial: bool) -> None:
        """`columns` has, for each column of X, the table's column that it comes from."""
        self.warps = warps
        self.all = np.arange(len(warps.features))
        numeric = self.all[warps.counts > 2]
        self.axial = numeric if axial and len(numeric) <= _MOST_AXIAL else numeric[:0]
        _, own_columns = np.unique(columns[warps.features], return_inverse=True)
        self._column_count = int(own_columns.max()) + 1
        self._knot_columns = np.repeat(own_columns, warps.counts)
        self._first_scales = np.array([1 / math.sqrt(self._column_count), _AXIAL_SPREAD / self._column_count])
        self._mixed = len(self.all) if 1 < len(self.all) <= _MOST_MIXED else 0
        self._mixing_unit = _MIXING / math.sqrt(len(self.all))

    def start(self) -> Parameters:
        return {
            "scale": np.zeros(2),
            "column": np.zeros((2, self._column_count)),
            "rise": np.zeros((2, len(self.warps.knots))),
            "mixing": np.zeros((self._mixed, self._mixed), np.float32),
            "amplitude": np.zeros(2),
            "smoothness": np.zeros(1),
        }

    def column_sums(self, at_knots: Array) -> Array:
        return np.bincount(self._knot_columns, at_knots, self._column_count)

    def rises(self, parameters: Parameters) -> Array:
        logs = parameters["scale"][:, None] + parameters["column"][:, self._knot_columns] + parameters["rise"]
        return self._first_scales[:, None] * self.warps.first_rises * np.exp(logs)

    def mixing(self, parameters: Parameters) -> Array | None:
        """I + M, unless there are too many features."""
        if not self._mixed:
            return None
        return np.eye(self._mixed, dtype=np.float32) + self._mixing_unit * parameters["mixing"]

    def mixing_gradient(self, warped: Array, gradient: Array) -> Array:
        """From that in u."""
        return self._mixing_unit * (warped.T @ gradient)


class Point:
    """One kernel of the family."""

    def __init__(self, family: Family, parameters: Parameters) -> None:
        self.family = family
        self.rises = family.rises(parameters)
        self.heights = np.array([family.warps.heights(rises) for rises in self.rises])
        self.mixing = family.mixing(parameters)
        self.amplitudes = np.exp(parameters["amplitude"]) * [1, len(family.axial) > 0]
        self.smoothness = float(expit(parameters["smoothness"][0]))

    def warped(self, places: Array) -> Array:
        return self.family.warps.warped(places, self.heights[0], self.family.all)

    def mixed(self, warped: Array) -> Array:
        return warped if self.mixing is None else warped @ self.mixing

    def axial(self, places: Array) -> Array:
        return self.family.warps.warped(places, self.heights[1], self.family.axial)


class BatchKernel:
    """In float32. Distances come from differences, since the root of an expanded square is not positive definite."""

    def __init__(self, point: Point, places: Array) -> None:
        self._point, self._places = point, places
        self._warped = point.warped(places)
        self._u = point.mixed(self._warped)
        self._u = self._u - self._u.mean(axis=0)
        self._decay = np.maximum(kernel_matrix(self._u, self._u, MaternBlend(1.0), factorable=True), _FAR)
        self._logs = np.log(self._decay)  # -r
        self._v = point.axial(places)
        self._laplacian = np.zeros((0, 0), np.float32)
        if self._v.size:
            self._laplacian = kernel_matrix(self._v, self._v, Laplacian(1.0), factorable=True)
        self.diagonal = float(point.amplitudes.sum())

    def matrix(self, constant: float) -> Array:
        """K plus a constant, which stands for an intercept."""
        out = np.empty_like(self._decay)
        settings = np.array([*self._point.amplitudes, self._point.smoothness, constant], np.float32)
        _combine(self._decay, self._logs, self._laplacian, settings, out)
        return out

    def gradient(self, slope: Array) -> Parameters:
        """From the symmetric gradient in K, which is overwritten."""
        point, family = self._point, self._point.family
        (a, b), s = point.amplitudes.tolist(), point.smoothness
        in_rises = np.zeros(point.rises.shape)
        in_axial_amplitude = 0.0
        if self._v.size:
            in_v = np.empty_like(self._v)
            weighted = slope * self._laplacian
            _signed_sums(weighted, np.ascontiguousarray(self._v.T), in_v)
            in_rises[1] = family.warps.rise_gradient(self._places, family.axial, -2 * b * in_v)
            in_axial_amplitude = b * float(weighted.sum())

        with_decay, with_distance = _radial_pulls(slope, self._decay, self._logs, np.float32(s))
        in_u = 2 * a * (slope.sum(axis=1)[:, None] * self._u - slope @ self._u)
        in_warped = in_u if point.mixing is None else in_u @ point.mixing.T
        in_rises[0] = family.warps.rise_gradient(self._places, family.all, in_warped)
        in_logs = in_rises * point.rises
        found = {
            "scale": in_logs.sum(axis=1),
            "column": np.array([family.column_sums(row) for row in in_logs]),
            "rise": in_logs,
            "amplitude": np.array([a * (with_decay + s * with_distance), in_axial_amplitude]),
            "smoothness": np.array([a * with_distance * s * (1 - s)]),
        }
        if point.mixing is not None:
            found["mixing"] = family.mixing_gradient(self._warped, in_u)
        return found


@compiled(fastmath=True)
def _combine(decay: Array, logs: Array, laplacian: Array, settings: Array, out: Array) -> None:
    a, b, s, constant = settings[0], settings[1], settings[2], settings[3]
    for i in range(len(out)):
        for j in range(len(out)):
            out[i, j] = decay[i, j] * (a - a * s * logs[i, j]) + constant
        if len(laplacian):
            for j in range(len(out)):
                out[i, j] += b * laplacian[i, j]


@compiled(fastmath=True)
def _radial_pulls(slope: Array, decay: Array, logs: Array, s: np.float32) -> tuple[float, float]:
    """Multiply the slope by k'(r) / r. Returns its earlier sums with exp(-r) and with r exp(-r)."""
    with_decay = with_distance = 0.0
    zero, one, least = np.float32(0), np.float32(1), np.float32(_SAME_POINT)
    for i in range(len(slope)):
        row_decay = row_distance = zero
        for j in range(len(slope)):
            weight, r = slope[i, j] * decay[i, j], -logs[i, j]
            row_decay += weight
            row_distance += weight * r
            pull = weight * ((s - one) / max(r, least) - s)
            slope[i, j] = pull if r > least else zero
        with_decay += np.float64(row_decay)
        with_distance += np.float64(row_distance)
    return with_decay, with_distance


@compiled(fastmath=True)
def _signed_sums(weights: Array, features: Array, out: Array) -> None:
    """out[i, k] = sum_j weights[i, j] sign(features[k, i] - features[k, j])."""
    zero = np.float32(0)
    for i in range(len(weights)):
        row = weights[i]
        for k in range(len(features)):
            values = features[k]
            own, total = values[i], zero
            for j in range(len(row)):
                weight = row[j]
                total += (weight if own > values[j] else zero) - (weight if own < values[j] else zero)
            out[i, k] = total
