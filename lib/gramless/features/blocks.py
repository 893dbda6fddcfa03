"""Blocks of random Fourier features that are made again from a seed, so that a model need not store them."""

import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.features.fourier import frequency_scales, require_resolution
from gramless.features.waves import WaveSum, waves
from gramless.kernels.base import Kernel

_KEPT_BYTES = 1 << 27  # of frequencies that are kept between uses; the rest are made each time
_GROUP_NUMBERS = 1 << 19  # frequencies are applied in groups of about this many numbers


def uniforms(seed: int, start: int, count: int) -> Array:
    """Return the numbers start:start + count of the SplitMix64 stream, within (0, 1).

    NumPy does not promise that a seed gives the same numbers in its next version. Integer arithmetic does.
    """
    state = np.arange(start + 1, start + count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(seed)
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (((state ^ (state >> np.uint64(31))) >> np.uint64(12)) + 0.5) / 2.0**52


@dataclass(frozen=True)
class SeededBlocks:
    """Block i is (cos, sin) of `size` frequencies over sqrt(size), so each block alone estimates the kernel.

    It computes in float32, about `centre`: the noise of a random feature is far above that rounding.
    """

    kernel: Kernel
    centre: Array
    size: int
    seed: int
    _kept: dict[int, Array] = field(default_factory=dict, repr=False, compare=False)

    @classmethod
    def around(cls, X: Array, kernel: Kernel, size: int, rng: np.random.Generator) -> Self:
        """Return new blocks, centred on a few of the rows of X."""
        sample = X[np.arange(0, len(X), -(-len(X) // 1000))].astype(np.float64)
        require_resolution(kernel, sample - sample.mean(axis=0), np.float32)
        return cls(kernel, sample.mean(axis=0), size, int(rng.integers(2**63)))

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_kept": {}}

    @property
    def amplitude(self) -> float:
        return math.sqrt(self.kernel.diagonal / self.size)

    def centred(self, X: Array) -> Array:
        """Return X less the centre, in float32."""
        return np.ascontiguousarray(X - self.centre, np.float32)

    def frequencies(self, block: int) -> Array:
        """Return a block's frequencies in turns, of shape (size, features)."""
        if block in self._kept:
            return self._kept[block]
        shape = self.size, len(self.centre)
        pairs = -(-math.prod(shape) // 2)
        draws = uniforms(self.seed, block * (2 * pairs + 1), 2 * pairs + 1)
        radius, angle = np.sqrt(-2 * np.log(draws[1 : pairs + 1])), 2 * np.pi * draws[pairs + 1 :]  # Box and Muller
        normal = np.concatenate([radius * np.cos(angle), radius * np.sin(angle)])[: math.prod(shape)].reshape(shape)
        scales = frequency_scales(self.kernel, (np.arange(self.size) + draws[0]) / self.size, shape[1])
        frequencies = (normal * scales / (2 * np.pi)).astype(np.float32)
        if (len(self._kept) + 1) * frequencies.nbytes <= _KEPT_BYTES:
            self._kept[block] = frequencies
        return frequencies

    def transform(self, centred: Array, block: int) -> Array:
        """Return one block's features, of shape (rows, 2 size)."""
        Z = waves(centred, self.frequencies(block), sines=True)
        Z *= self.amplitude
        return Z

    def combine(self, centred: WaveSum, coef: Array, first: int = 0) -> Array:
        """Sum the blocks' features times `coef`, of shape (blocks, 2 size, columns), from block `first` on."""
        blocks, _, columns = coef.shape
        values = np.zeros((centred.rows, columns))
        for group in row_blocks(blocks, self.size * max(len(self.centre), 2 * columns), entries=_GROUP_NUMBERS):
            frequencies = np.vstack([self.frequencies(first + block) for block in range(group.start, group.stop)])
            cosines_first = coef[group].reshape(-1, 2, self.size, columns).swapaxes(0, 1).reshape(-1, columns)
            values += centred(frequencies, cosines_first)
        return self.amplitude * values

    def apply(self, X: Array, coef: Array, first: int = 0) -> Array:
        parts = (WaveSum(self.centred(X[rows])) for rows in row_blocks(*X.shape))
        return np.vstack([self.combine(part, coef, first) for part in parts])
