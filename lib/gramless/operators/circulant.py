"""The multilevel circulant matrix of Song and Xu (Algorithm 1 in Zhang, Zhou, Fu and Ye).

It is the kernel matrix of a regular grid with wrapped edges. It is built from a size and a bandwidth, and
knows nothing of any data.
"""

import itertools
import math
from functools import cache, reduce

import numpy as np
from scipy import fft

from gramless.arrays import Array
from gramless.kernels.base import Kernel
from gramless.machine import threads_for


@cache
def level_sizes(n: int, levels: int) -> tuple[int, ...]:
    """Return the sides of the smallest near-cube with at least n cells whose sides suit the FFT."""
    side = n ** (1 / levels)
    suitable = [q for q in range(max(1, int(side / 1.3)), int(side * 1.3) + 2) if fft.next_fast_len(q) == q]
    shapes = [
        tuple(sorted((*others, fft.next_fast_len(-(-n // math.prod(others))))))
        for others in itertools.combinations_with_replacement(suitable, levels - 1)
    ]
    near_cubes = [shape for shape in shapes if shape[-1] <= 2 * shape[0]] or shapes
    return min(near_cubes, key=lambda shape: (math.prod(shape), shape[-1] - shape[0]))


def level_column(size: int, gamma: float) -> Array:
    """Return one level's first column: entry i adds up the kernel at each distance in the set {i, size - i}."""
    steps = np.arange(size, dtype=np.float64)
    with np.errstate(over="ignore"):
        near, far = np.exp(-gamma * steps**2), np.exp(-gamma * (size - steps) ** 2)
    return near + np.where((steps == 0) | (2 * steps == size), 0, far)


class MultilevelCirculant:
    """K_q for at least `n` rows, with grid spacing h = 1. It may be indefinite."""

    def __init__(self, n: int, kernel: Kernel, levels: int = 3) -> None:
        gamma = kernel.gaussian_gamma("The circulant")
        self.sides = level_sizes(n, levels)
        self.size = math.prod(self.sides)
        self._threads = threads_for(50 * self.size)
        # The Gaussian is a product over the levels, and so are the first column and its transform.
        spectra = [fft.fft(level_column(side, gamma)).real for side in self.sides]
        spectra[-1] = spectra[-1][: self.sides[-1] // 2 + 1]
        self.eigenvalues: Array = reduce(np.multiply.outer, spectra)  # the half that a real FFT needs

    def __matmul__(self, vector: Array) -> Array:
        return self._filter(vector, self.eigenvalues)

    def solve(self, vector: Array, scale: float, shift: float) -> Array:
        """Return (scale K_q + shift I)^-1 vector, or the pseudo-inverse's product where that is singular."""
        eigenvalues = scale * self.eigenvalues + shift
        return self._filter(vector, np.divide(1, eigenvalues, out=eigenvalues, where=eigenvalues != 0))

    def _filter(self, vector: Array, gains: Array) -> Array:
        spectrum = fft.rfftn(vector.reshape(self.sides), workers=self._threads)
        spectrum *= gains
        return fft.irfftn(spectrum, self.sides, overwrite_x=True, workers=self._threads).ravel()
