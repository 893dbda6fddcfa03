"""The forms that a fitted function takes."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.features.base import Combiner
from gramless.kernels.base import Kernel
from gramless.losses import pairs_of
from gramless.operators.choice import make_operator
from gramless.operators.compiled.simd import compiled
from gramless.operators.dense import kernel_matrix

_FEW_CLASSES = 10  # their 45 pairs cost the fused product less than it saves


@dataclass(frozen=True)
class KernelExpansion:
    """f(x) = sum_i coef_i k(x, centre_i) + intercept, with the true kernel."""

    kernel: Kernel
    centres: Array
    coef: Array  # (centres, columns)
    intercept: Array  # (columns,)
    method: str = "auto"  # of `kernel_operator`
    tol: float | None = None  # None loses no more than rounding does: coefficients can be large and cancel

    @classmethod
    def trained_by(cls, kernel: Kernel, X: Array, coef: Array, intercept: Array, method: str, tol: float) -> Self:
        """Predict with the kind of product that training used, but never store a matrix for it."""
        return cls(kernel, X, coef, intercept, "auto" if method == "dense" else method, tol)

    @classmethod
    def constant(cls, kernel: Kernel, X: Array, intercept: Array) -> Self:
        """Return a constant function. It has one row of X as a centre without weight, since a product needs one."""
        return cls(kernel, X[:1].astype(np.float64), np.zeros((1, len(intercept))), intercept)

    def decision(self, X: Array) -> Array:
        values = self._product(X)
        if np.result_type(X, self.centres) == np.float32:
            # A narrow kernel underflows float32 far from every centre, yet the nearest one still decides.
            faint = np.abs(values).max(axis=1) < 1e-28 * np.abs(self.coef).max()
            if faint.any():
                values[faint] = self._product(X[faint].astype(np.float64))
        return values + self.intercept

    def _product(self, X: Array) -> Array:
        tol = self.tol or float(np.finfo(np.result_type(X, self.centres)).eps)
        operator = make_operator(X, self.centres, self.kernel, method=self.method, tol=tol, relative=not self.tol)
        return operator.product(self.coef)


@dataclass(frozen=True)
class PairExpansion:
    """One `KernelExpansion` for each pair of classes, over the centres of those two. `svm.pairs` has the layout."""

    kernel: Kernel
    centres: Array  # class by class
    counts: Array  # (classes,): the centres of each
    coef: Array  # (centres, classes - 1)
    intercept: Array  # (pairs,)

    def decision(self, X: Array) -> Array:
        classes = len(self.counts)
        if classes <= _FEW_CLASSES:
            return self.by_pairs().decision(X)
        values = np.empty((len(X), len(self.intercept)))
        sums = np.empty((classes, classes - 1))
        for rows in row_blocks(len(X), len(self.centres)):
            K = kernel_matrix(X[rows].astype(np.float64), self.centres.astype(np.float64, copy=False), self.kernel)
            _sum_by_pairs(K, self.counts, self.coef, sums, values[rows])
        values += self.intercept
        return values

    def by_pairs(self) -> KernelExpansion:
        """Return the same function, with a column of coefficients for each pair."""
        classes = len(self.counts)
        first, second = np.triu_indices(classes, 1)
        coef = np.zeros((len(self.centres), len(first)))
        for code, end in enumerate(np.cumsum(self.counts)):
            own = slice(end - self.counts[code], end)
            coef[own, second == code] = self.coef[own, :code]
            coef[own, pairs_of(code, classes)] = self.coef[own, code:]
        return KernelExpansion(self.kernel, self.centres, coef, self.intercept)


@compiled(fastmath={"contract"})
def _sum_by_pairs(K: Array, counts: Array, coef: Array, sums: Array, out: Array) -> None:
    """Sum each pair's decision value from the shares of its two classes, which `sums` holds for one row at a time."""
    classes = len(counts)
    for row in range(len(K)):
        centre = 0
        for code in range(classes):
            share = sums[code]
            for other in range(classes - 1):
                share[other] = 0.0
            for _ in range(counts[code]):
                value, own = K[row, centre], coef[centre]
                for other in range(classes - 1):
                    share[other] += value * own[other]
                centre += 1
        pair = 0
        for first in range(classes):
            for second in range(first + 1, classes):
                out[row, pair] = sums[first, second - 1] + sums[second, first]
                pair += 1


@dataclass(frozen=True)
class FeatureModel:
    """f(x) = z(x) . coef + intercept."""

    features: Combiner
    coef: Array  # (rank, columns), or (blocks, rank, columns)
    intercept: Array  # (columns,)

    def decision(self, X: Array) -> Array:
        return self.features.apply(X, self.coef) + self.intercept


@dataclass(frozen=True)
class SideBySide:
    """Models that each have some of the targets."""

    models: list[Any]
    order: Array  # for each target, its place among the models' columns

    @property
    def intercept(self) -> Array:
        return np.concatenate([model.intercept for model in self.models])[self.order]

    def decision(self, X: Array) -> Array:
        return np.hstack([model.decision(X) for model in self.models])[:, self.order]


@dataclass(frozen=True)
class SomeColumns:
    """A model of some columns of the decision values. The others are constant."""

    model: Any
    columns: Array
    constants: Array  # for all columns

    @property
    def intercept(self) -> Array:
        return self._widened(self.model.intercept[None])[0]

    def decision(self, X: Array) -> Array:
        return self._widened(self.model.decision(X))

    def _widened(self, own: Array) -> Array:
        values = np.tile(self.constants, (len(own), 1))
        values[:, self.columns] = own
        return values


@dataclass(frozen=True)
class BlendedSplit:
    """Two models on either side of a plane. Within a band around it, one gives way to the other linearly."""

    normal: Array
    band: list[float]  # its two ends, along the normal
    below: Any
    above: Any

    @property
    def intercept(self) -> Array:
        """The mean of the two. It has no part in a prediction."""
        return (self.below.intercept + self.above.intercept) / 2

    def decision(self, X: Array) -> Array:
        shares = np.interp(X[:, : len(self.normal)] @ self.normal, self.band, [0, 1])
        parts = [
            (weights > 0, weights[weights > 0, None] * half.decision(X[weights > 0]))
            for half, weights in ((self.below, 1 - shares), (self.above, shares))
            if weights.any()
        ]
        values = np.zeros((len(X), parts[0][1].shape[1]))
        for rows, part in parts:
            values[rows] += part
        return values
