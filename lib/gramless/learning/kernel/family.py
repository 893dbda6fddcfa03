"""The family of kernels that is searched, its matrix on a batch of rows, and the chain rule back to its parameters.

    K = a (1 + s r) exp(-r) + b exp(-t)
    r^2 = |u - u'|^2 + a cost for each column in which the two rows' categories differ,   u = (warped features) (I + M)
    t = |v - v'|_1 + a cost for each tree in which their leaves differ

The v are the numeric features under warps of their own. Index 0 of a parameter is for r, and index 1 for t. The
logarithm of a warp's rise is the sum of a `scale` for all, one for its `column` of the table, and its own `rise`.
A row is given by its places among the warps' knots, followed by its leaves.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.special import expit

from gramless.arrays import Array
from gramless.kernels.laplacian import Laplacian
from gramless.kernels.learned import MaternBlend, with_codes
from gramless.learning.kernel.warps import Warps
from gramless.operators.compiled.simd import compiled
from gramless.operators.dense import kernel_matrix

Parameters = dict[str, Array]

_MAX_MIXED_FEATURES = 400  # features. M has their square.
_MAX_AXIAL = 64  # numeric features. With more, the Laplacian costs more than it gains.
_MIXING = 0.3  # the size of a row of M, for parameters of size 1
# The parts of t at the start: the sum of the deviations of v, and that of the trees' costs. Such small ones make the
# second term nearly additive.
_AXIAL_SPREAD, _LEAF_SPREAD = 0.3, 0.5
_SAME_POINT = 1e-4  # a distance at which the kernel's cusp gives no direction
_FAR = 1e-12  # exp(-r) is at least this, so that it has a logarithm


@dataclass(frozen=True)
class Family:
    """The features and the shape of the kernels that are searched."""

    warps: Warps
    columns: Array  # for each feature of the warps, the table's column that it comes from, numbered from 0
    mixed: Array  # the features of u
    coded: Array = field(default_factory=lambda: np.empty(0, int))  # those that number categories
    trees: int = 0

    @cached_property
    def axial(self) -> Array:
        """The features of v."""
        numeric = self.mixed[self.warps.counts[self.mixed] > 2]
        return numeric if len(numeric) <= _MAX_AXIAL else numeric[:0]

    @cached_property
    def column_count(self) -> int:
        return int(self.columns.max()) + 1

    @cached_property
    def knot_columns(self) -> Array:
        return np.repeat(self.columns, self.warps.counts)

    @property
    def mixing_unit(self) -> float:
        return _MIXING / math.sqrt(len(self.mixed))

    def start(self) -> Parameters:
        """Return the parameters at which learning starts."""
        width = len(self.mixed) if 1 < len(self.mixed) <= _MAX_MIXED_FEATURES else 0
        return {
            "scale": np.zeros(2),
            "column": np.zeros((2, self.column_count)),
            "rise": np.zeros((2, len(self.warps.knots))),
            "category": np.zeros(len(self.coded)),
            "leaf": np.zeros(self.trees),
            "mixing": np.zeros((width, width), np.float32),
            "amplitude": np.zeros(2),
            "smoothness": np.zeros(1),
        }


class KernelParameters:
    """One kernel of the family."""

    def __init__(self, family: Family, parameters: Parameters) -> None:
        self.family = family
        scales = np.exp(parameters["scale"])
        units = scales * [1 / math.sqrt(family.column_count), _AXIAL_SPREAD / family.column_count]
        logs = parameters["column"][:, family.knot_columns] + parameters["rise"]
        self.rises = units[:, None] * family.warps.first_rises * np.exp(logs)
        self.heights = np.array([family.warps.heights(rises) for rises in self.rises])
        self.category_costs = np.square(units[0] * np.exp(parameters["category"]))
        self.leaf_costs = scales[1] * _LEAF_SPREAD * np.exp(parameters["leaf"]) / max(family.trees, 1)
        self.mixing = None  # I + M, unless there are too many features
        if width := len(parameters["mixing"]):
            self.mixing = np.eye(width, dtype=np.float32) + family.mixing_unit * parameters["mixing"]
        self.amplitudes = np.exp(parameters["amplitude"]) * [1, len(family.axial) + family.trees > 0]
        self.smoothness = float(expit(parameters["smoothness"][0]))

    def warped(self, places: Array) -> Array:
        """Return the warped features, before they are mixed."""
        return self.family.warps.warped(places, self.heights[0], self.family.mixed)

    def mixed(self, warped: Array) -> Array:
        """Return the coordinates u of warped features."""
        return warped if self.mixing is None else warped @ self.mixing

    def decay(self, points: Array, others: Array) -> Array:
        """Return exp(-r) between rows that are given by u and their categories."""
        return kernel_matrix(points, others, with_codes(MaternBlend(1.0), self.category_costs), factorable=True)


class BatchKernel:
    """The kernel on one batch, in float32. It takes distances from differences, to stay positive definite."""

    def __init__(self, point: KernelParameters, places: Array) -> None:
        family = point.family
        self._point, self._places = point, places
        self._warped = point.warped(places)
        self._u = point.mixed(self._warped)
        self._u = self._u - self._u.mean(axis=0)
        self._categories, self._leaves = places[:, family.coded], places[:, len(family.columns) :]
        points = np.hstack([self._u, self._categories])
        self._decay = point.decay(points, points)
        self._logs = np.log(np.maximum(self._decay, _FAR, out=self._decay))  # -r

        self._v = family.warps.warped(places, point.heights[1], family.axial)
        points = np.hstack([self._v, self._leaves])
        self._laplacian = np.zeros((0, 0), np.float32)
        if points.size:
            kernel = with_codes(Laplacian(1.0), point.leaf_costs)
            self._laplacian = kernel_matrix(points, points, kernel, factorable=True)
        self.diagonal = float(point.amplitudes.sum())

    def matrix(self, constant: float) -> Array:
        """Return K plus a constant, which stands for an intercept."""
        out = np.empty_like(self._decay)
        settings = np.array([*self._point.amplitudes, self._point.smoothness, constant], np.float32)
        _combine(self._decay, self._logs, self._laplacian, settings, out)
        return out

    def gradient(self, slope: Array) -> Parameters:
        """Return the gradient in the parameters from the symmetric one in K. It overwrites that, and its own matrix."""
        point, family = self._point, self._point.family
        (a, b), s = point.amplitudes.tolist(), point.smoothness
        in_rises = np.zeros(point.rises.shape)

        weighted = self._laplacian
        if weighted.size:
            weighted *= slope
        in_v, in_leaf_costs = _pulls(weighted, self._v, self._leaves)
        in_rises[1] = family.warps.rise_gradient(self._places, family.axial, -2 * b * in_v)
        in_leaves = -b * in_leaf_costs * point.leaf_costs

        with_decay, with_distance = _radial_pulls(slope, self._decay, self._logs, np.float32(s))
        in_u = 2 * a * (slope.sum(axis=1)[:, None] * self._u - slope @ self._u)
        in_warped = in_u if point.mixing is None else in_u @ point.mixing.T
        in_rises[0] = family.warps.rise_gradient(self._places, family.mixed, in_warped)
        in_categories = a * _pulls(slope, self._u[:, :0], self._categories)[1] * point.category_costs

        in_logs = in_rises * point.rises
        found = {
            "scale": in_logs.sum(axis=1) + np.array([in_categories.sum(), in_leaves.sum()]),
            "column": np.array([np.bincount(family.knot_columns, row, family.column_count) for row in in_logs]),
            "rise": in_logs,
            "category": in_categories,
            "leaf": in_leaves,
            "amplitude": np.array([a * (with_decay + s * with_distance), b * float(weighted.sum())]),
            "smoothness": np.array([a * with_distance * s * (1 - s)]),
        }
        if point.mixing is not None:
            found["mixing"] = family.mixing_unit * (self._warped.T @ in_u)
        return found


def _pulls(weights: Array, numbers: Array, codes: Array) -> tuple[Array, Array]:
    """Sum symmetric weights by the signs of differences in `numbers`, and over the pairs that differ in `codes`."""
    signed, unequal = np.zeros(numbers.shape, np.float32), np.zeros(codes.shape[1])
    _add_pulls(weights, numbers.T.copy(), codes.T.copy(), signed, unequal)
    return signed, 2 * unequal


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
def _add_pulls(weights: Array, numbers: Array, codes: Array, signed: Array, unequal: Array) -> None:
    zero = np.float32(0)
    for i in range(len(weights)):
        row = weights[i]
        for k in range(len(numbers)):
            values = numbers[k]
            own, total = values[i], zero
            for j in range(len(row)):
                weight = row[j]
                total += (weight if own > values[j] else zero) - (weight if own < values[j] else zero)
            signed[i, k] = total
        for k in range(len(codes)):
            values = codes[k]
            own, total = values[i], zero
            for j in range(i):
                weight = row[j]
                total += weight if own != values[j] else zero
            unequal[k] += total
