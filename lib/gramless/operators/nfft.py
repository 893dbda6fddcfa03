"""The product by non-uniform FFTs, in up to three dimensions.

On a box, the Gaussian is a short Fourier series with known positive coefficients. K v is then a type-1
transform of v at the sources, a multiplication by those coefficients, and a type-2 transform at the targets.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.kernels.base import Kernel, Spectrum
from gramless.machine import run_tasks, thread_count
from gramless.operators.base import KernelOperator
from gramless.operators.tiled import tiled_operator

MAX_FEATURES = 3
MIN_TOL = 1e-12
_MAX_MODES = 1 << 20
# A phase is a mode's number times an angle, so its rounding grows with the modes along an axis.
# FINUFFT refuses a tolerance under about 8e-17 times their number.
_ROUNDING_OF_A_MODE = 2.5e-16
_MIN_TRANSFORM_TOL = 1e-14  # FINUFFT has no wider window
# Costs, in units of one kernel value of the tiled product.
_COST_OF_A_MODE = {1: 100, 2: 150, 3: 250}
_COST_OF_A_POINT = {1: 50, 2: 100, 3: 300}
_COST_OF_A_PLAN = 4e6


@dataclass(frozen=True)
class Grid:
    """The box and the modes. They depend on the sources alone, so no target can change another's result."""

    centre: Array
    periods: Array
    modes: tuple[int, ...]
    reach: float  # past this distance the kernel is negligible
    outliers: Array  # sources left outside the box, whose columns are computed directly

    def cost(self, targets: int, sources: int, products: int = 1) -> float:
        """Estimate the cost of a product, in kernel values of the tiled product."""
        d = len(self.modes)
        transforms = _COST_OF_A_MODE[d] * math.prod(self.modes) + _COST_OF_A_POINT[d] * (targets + sources)
        return transforms + len(self.outliers) * targets + _COST_OF_A_PLAN / products


def choose_grid(Y: Array, kernel: Kernel, tol: float, *, symmetric: bool = False) -> Grid | None:
    """Return the cheapest grid that meets `tol`, or None if every one needs too many modes.

    A few far sources would stretch the box, and the modes with it, so it may pay to leave them out.
    """
    exponent = math.log(100 / min(tol, 0.1))  # cutting the tails and cutting the series each take a small share of tol
    spectrum = _spectrum_of(kernel)
    reach = spectrum.half_width(exponent)
    bandwidth = spectrum.bandwidth(exponent)
    columns = np.ascontiguousarray(Y.T, np.float64)
    offsets = np.abs(columns - np.median(columns[:, :: -(-len(Y) // 1000)], axis=1, keepdims=True)).max(axis=0)
    counts = [count for count in (0, 8, 32, 128, 512, 2048) if count <= len(Y) // 8]
    far = np.argpartition(-offsets, counts[-1])[: counts[-1]]
    far = far[np.argsort(-offsets[far], kind="stable")]
    core = np.delete(columns, far, axis=1)
    corners = np.column_stack([core.min(axis=1), core.max(axis=1)])
    grids = []
    for count in counts:
        inside = np.hstack([corners, columns[:, far[count:]]])
        low, high = inside.min(axis=1), inside.max(axis=1)
        with np.errstate(over="ignore", invalid="ignore"):
            # A target within reach of the box must be out of reach of the box's periodic images.
            periods = high - low + (1 if symmetric and not count else 2) * reach
            modes = 2 * np.ceil(periods * bandwidth) + 1
            if np.prod(modes) <= _MAX_MODES and _transform_tol(tol) >= _ROUNDING_OF_A_MODE * modes.max():
                grids.append(Grid(low / 2 + high / 2, periods, tuple(map(int, modes)), reach, far[:count]))
    return min(grids, key=lambda grid: grid.cost(len(Y), len(Y)), default=None)


def _spectrum_of(kernel: Kernel) -> Spectrum:
    return kernel.require(kernel.spectrum, "The method 'nfft' needs a spectrum")


def _transform_tol(tol: float) -> float:
    """Return the share of a product's tolerance that each of its two transforms may take."""
    return min(tol, 0.1) / 10


class NFFTOperator(KernelOperator):
    """Every entry of the matrix that it applies is within `tol` of K's."""

    method = "nfft"

    def __init__(self, X: Array, Y: Array, kernel: Kernel, tol: float, grid: Grid) -> None:
        super().__init__(X, Y, kernel)
        self.tol, self.grid = tol, grid
        spectra = [_spectrum_of(kernel).coefficients(*axis) for axis in zip(grid.modes, grid.periods, strict=True)]
        self._spectrum = reduce(np.multiply.outer, spectra)
        # Targets outside the period are out of reach of every source in the box.
        self._targets = np.flatnonzero((np.abs(X - grid.centre) <= grid.periods / 2).all(axis=1))
        self._sources = np.delete(np.arange(len(Y)), grid.outliers)
        self._spread, self._gather = self._transform(1, Y[self._sources]), self._transform(2, X[self._targets])
        self._outliers = tiled_operator(X, Y[grid.outliers], kernel) if len(grid.outliers) else None

    def swapped(self) -> KernelOperator:
        grid = choose_grid(self.X, self.kernel, self.tol)
        if grid is None:
            return tiled_operator(self.Y, self.X, self.kernel)
        return NFFTOperator(self.Y, self.X, self.kernel, self.tol, grid)

    def __reduce__(self) -> tuple[Any, ...]:
        return NFFTOperator, (self.X, self.Y, self.kernel, self.tol, self.grid)  # plans cannot be pickled

    def product(self, weights: Array) -> Array:
        # K is real, so two columns share one complex transform. Scaled alike, neither swamps the other.
        scales = np.maximum(np.abs(weights).max(axis=0), np.finfo(float).tiny)
        result = np.empty((self.shape[0], weights.shape[1]))
        for first in range(0, weights.shape[1], 2):
            pair = slice(first, first + 2)
            width = len(scales[pair])
            packed = np.zeros((len(weights), 2))
            np.divide(weights[:, pair], scales[pair], out=packed[:, :width])
            values = self._convolve(packed.view(complex)[:, 0])
            np.multiply(values.view(float).reshape(-1, 2)[:, :width], scales[pair], out=result[:, pair])
        if self._outliers:
            result += self._outliers.product(weights[self.grid.outliers])
        return result

    def _convolve(self, weights: Array) -> Array:
        values = np.zeros(self.shape[0], complex)
        values[self._targets] = self._gather.gather(self._spread.spread(weights[self._sources]) * self._spectrum)
        return values

    def _transform(self, kind: int, points: Array) -> "Transform":
        angles = (points - self.grid.centre) * (2 * np.pi / self.grid.periods)
        return Transform(kind, self.grid.modes, angles, _transform_tol(self.tol))


class Transform:
    """A non-uniform FFT at fixed points: of type 1, which spreads, or of type 2, which gathers.

    It has one single-threaded plan for each share of the points. FINUFFT's own threads would spin against BLAS's.
    """

    def __init__(self, kind: int, modes: tuple[int, ...], angles: Array, tol: float) -> None:
        import finufft  # loads a library that most fits never need

        worth = len(angles) // max(4000, 2 * math.prod(modes))  # each share repeats the FFT
        self.shares = row_blocks(len(angles), 1, entries=-(-len(angles) // max(1, min(thread_count(), worth))))
        tol = max(tol, _ROUNDING_OF_A_MODE * max(modes), _MIN_TRANSFORM_TOL)
        self.modes, self.points = modes, len(angles)
        fine = {"upsampfac": 2.0} if worth > 4 else {}  # with many points, a finer grid and a narrower window pay
        self.plans = [finufft.Plan(kind, modes, eps=tol, isign=2 * kind - 3, nthreads=1, **fine) for _ in self.shares]
        self._run(lambda index, rows: self.plans[index].setpts(*np.ascontiguousarray(angles[rows].T)))

    def spread(self, weights: Array) -> Array:
        """Return sum_j weights_j exp(-i k . angles_j), for each mode k."""
        spectra = np.empty((len(self.plans), *self.modes), complex)
        self._run(lambda index, rows: self.plans[index].execute(weights[rows], out=spectra[index]))
        return spectra.sum(axis=0)

    def gather(self, spectrum: Array) -> Array:
        """Return sum_k spectrum_k exp(i k . angles_j), for each point j."""
        values, spectrum = np.empty(self.points, complex), np.ascontiguousarray(spectrum)
        self._run(lambda index, rows: self.plans[index].execute(spectrum, out=values[rows]))
        return values

    def _run(self, work: Callable[[int, slice], object]) -> None:
        def task(index: int, thread: int) -> None:
            work(index, self.shares[index])

        run_tasks(task, len(self.shares), max(len(self.shares), 1))
