"""A kernel on a box in up to three dimensions, as a short series of periodic functions.

Along each axis the kernel is a Fourier series on a period that leaves room around the data. Only some
combinations of those modes are visible on the box, so the basis is their leading singular vectors there.
A basis function of the box is a product of one for each axis, and is kept if its variance still counts.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, Self

import numpy as np
from scipy import fft

from gramless.arrays import Array, row_blocks
from gramless.kernels.base import Spectrum
from gramless.operators.nfft import Transform

MAX_FEATURES = 3
_MAX_MODES, _MAX_CELLS = 2049, 1 << 24  # along one axis, and in the grid of a Hessian


def along_axes(tensor: Array, matrices: Sequence[Array]) -> Array:
    """Multiply axis k of `tensor` by matrices[k], of shape (old length, new length)."""
    for matrix in matrices:
        tensor = np.tensordot(tensor, matrix, (0, 0))
    return tensor


def column_ranges(X: Array) -> tuple[Array, Array]:
    """Return each column's minimum and maximum. For few columns this beats NumPy's reduction along an axis."""
    low, high = np.array([(column.min(), column.max()) for column in map(np.ascontiguousarray, X.T)], float).T
    return low, high


class Axes(NamedTuple):
    """The period and the number of Fourier modes along each axis."""

    periods: Array
    modes: Array

    @property
    def cells(self) -> int:
        """The size of the grid that holds a product of two series."""
        return math.prod(2 * self.modes)


def box_modes(widths: Array, spectrum: Spectrum, tol: float) -> Axes | None:
    """Return the periods and the modes that hold the kernel to `tol`, or None if those would be too many."""
    exponent = math.log(1 / tol)
    with np.errstate(over="ignore", invalid="ignore"):
        periods = widths + 2 * spectrum.half_width(exponent)
        modes = 2 * np.ceil(periods * spectrum.bandwidth(exponent)) + 1
        fits = modes.max() <= _MAX_MODES and np.prod(2 * modes) <= _MAX_CELLS
    return Axes(periods, modes.astype(int)) if fits else None


@dataclass(frozen=True)
class Series:
    """Real functions given by their Fourier coefficients on one period, and 0 outside it."""

    centre: Array
    periods: Array
    tol: float  # of the non-uniform FFT

    def angles(self, X: Array) -> Array:
        """Return the points as angles on the period, in column-major order, which is faster for so few columns."""
        return np.array(
            [(x - np.float64(c)) * (2 * np.pi / p) for x, c, p in zip(X.T, self.centre, self.periods, strict=True)]
        ).T

    def apply(self, X: Array, coef: Array) -> Array:
        """Evaluate the functions at X. `coef` is complex, of shape (columns, modes along each axis)."""
        values = np.zeros((len(X), len(coef)))
        for block in row_blocks(len(X), 1):
            angles = self.angles(X[block])
            inside = slice(None) if max(angles.max(), -angles.min()) <= np.pi else (np.abs(angles) <= np.pi).all(axis=1)
            transform = Transform(2, coef.shape[1:], angles[inside], self.tol)
            for column, modes in enumerate(coef):
                values[block][inside, column] = transform.gather(modes).real
        return values


@dataclass(frozen=True)
class BoxBasis:
    """A basis of the kernel's function space on a box."""

    series: Series
    modes: list[Array]  # for each axis, (functions, modes): their Fourier coefficients
    on_grid: list[Array]  # (functions, cells): their values on a grid fine enough for any product of two
    kept: Array  # which products of the axes' functions are in the basis

    @classmethod
    def around(cls, X: Array, spectrum: Spectrum, tol: float) -> Self:
        """Return the basis that holds the kernel to `tol` on the bounding box of X."""
        low, high = column_ranges(X)
        if (found := box_modes(high - low, spectrum, tol)) is None:
            raise ValueError("The kernel is too narrow for the solver 'fourier' across these data. Use 'auto'.")
        axes = [
            _axis(width, period, count, spectrum, tol) for width, period, count in zip(high - low, *found, strict=True)
        ]
        modes, on_grid, variances = map(list, zip(*axes, strict=True))
        kept = reduce(np.multiply.outer, variances) >= tol / 10
        return cls(Series(low / 2 + high / 2, found.periods, min(1000 * tol, 1e-6)), modes, on_grid, kept)

    @property
    def size(self) -> int:
        return int(self.kept.sum())

    def tensor(self, coef: Array) -> Array:
        """Scatter the coefficients of the kept products into a tensor with an axis for each feature."""
        tensor = np.zeros(self.kept.shape)
        tensor[self.kept] = coef
        return tensor

    def spectra(self, coef: Array) -> Array:
        """Return the Fourier coefficients of each column of `coef`."""
        return np.array([along_axes(self.tensor(column), self.modes) for column in coef.T])

    def left_out(self, X: Array, weights: Array, spectrum: Spectrum, tol: float) -> Array:
        """Return the Fourier coefficients of the part of sum_i weights_i k(x, X_i) that lies outside this basis.

        That part is negligible on the box, which is why the basis leaves it out. Beyond the box it is not.
        """
        shape = tuple(axis.shape[1] for axis in self.modes)
        variances = [spectrum.coefficients(*axis) for axis in zip(shape, self.series.periods, strict=True)]
        sums = Transform(1, shape, self.series.angles(X), tol).spread(weights.astype(complex))
        within = along_axes(sums, [axis.conj().T for axis in self.modes]).real * self.kept
        return sums * reduce(np.multiply.outer, variances) - along_axes(within, self.modes)


def _axis(width: float, period: float, count: int, spectrum: Spectrum, tol: float) -> tuple[Array, Array, Array]:
    """Return one axis's functions as Fourier coefficients and on the grid, and their variances over the box."""
    frequencies, amplitudes = np.arange(count) - count // 2, np.sqrt(spectrum.coefficients(count, period))

    def features(angles: Array) -> Array:
        """cos + sin: over a symmetric set of modes, these real functions give the same kernel."""
        return np.sqrt(2) * amplitudes * np.cos(np.outer(angles, frequencies) - np.pi / 4)

    inside = features(np.linspace(-np.pi, np.pi, 2 * count) * width / period)
    _, singular, vectors = np.linalg.svd(inside / math.sqrt(len(inside)), full_matrices=False)
    vectors = vectors[: np.count_nonzero(singular**2 >= tol / 10)]
    scaled, cells = vectors * amplitudes, fft.next_fast_len(2 * count - 1)
    modes = ((1 - 1j) * scaled + (1 + 1j) * scaled[:, ::-1]) / 2
    return modes, vectors @ features(2 * np.pi * np.arange(cells) / cells).T, singular[: len(vectors)] ** 2
