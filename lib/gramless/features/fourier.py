"""Random Fourier features: z_j(x) = amplitude_j cos(w_j . x + phase_j), with w_j ~ N(0, 2 gamma I)."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft

from gramless.arrays import Array, row_blocks
from gramless.features.waves import cosines, waves
from gramless.kernels.base import Frequencies, Kernel
from gramless.machine import thread_count

_MAX_PHASE_ERROR = 0.01  # radians


@dataclass(frozen=True)
class CosineFeatures:
    """A subclass says how the projections w_j . x are computed."""

    phases: Array
    amplitudes: Array

    @property
    def rank(self) -> int:
        return len(self.phases)

    def cosines(self, X: Array) -> Array:
        """Return the features before their amplitudes."""
        raise NotImplementedError

    def transform(self, X: Array) -> Array:
        Z = np.empty((len(X), self.rank))
        for rows in row_blocks(len(X), max(self.rank, X.shape[1]), entries=1 << 19):
            np.multiply(self.cosines(X[rows].astype(np.float64, copy=False)), self.amplitudes, out=Z[rows])
        return Z

    def apply(self, X: Array, coef: Array) -> Array:
        return np.concatenate([self.transform(X[rows]) @ coef for rows in row_blocks(len(X), self.rank)])


@dataclass(frozen=True)
class RandomFourier(CosineFeatures):
    """Independent frequencies (Rahimi and Recht, 2007)."""

    frequencies: Array  # (features, rank)

    @classmethod
    def draw(cls, features: int, rank: int, kernel: Kernel, rng: np.random.Generator) -> Self:
        """Draw `rank` features of the kernel, for points with this many coordinates."""
        frequencies = rng.normal(size=(features, rank)) * frequency_scales(kernel, _spread(rank, rng), features).T
        return cls(*_phases_and_amplitudes(rank, kernel, rng), frequencies)

    def cosines(self, X: Array) -> Array:
        turns = np.column_stack([self.frequencies.T, self.phases]) / (2 * np.pi)
        return waves(np.column_stack([X, np.ones(len(X))]), turns, sines=False)

    def resampled(self, X: Array, rank: int, ridge: float, rng: np.random.Generator) -> "RandomFourier":
        """Draw `rank` of these features by ridge leverage score, reweighted to stay unbiased (Li et al., 2021)."""
        gram = np.zeros((self.rank, self.rank))
        for rows in row_blocks(len(X), self.rank, entries=1 << 23):
            Z = self.transform(X[rows])
            gram += Z.T @ Z
        shifted = gram + max(ridge, 1e-12 * np.trace(gram)) * np.eye(self.rank)
        scores = np.maximum(np.diag(np.linalg.solve(shifted, gram)), np.finfo(float).tiny)
        chance = scores / scores.sum()
        picks = rng.choice(self.rank, rank, p=chance)
        amplitudes = self.amplitudes[picks] / np.sqrt(rank * chance[picks])
        return RandomFourier(self.phases[picks], amplitudes, self.frequencies[:, picks])


@dataclass(frozen=True)
class SignedCirculant(CosineFeatures):
    """Frequencies that are the rows of Gaussian circulants, with random signs (Feng, Hu and Liao, 2015).

    A block of d projections costs one FFT of length d.
    """

    columns: Array  # (blocks, features): the first column of each circulant
    scales: Array  # by which each block stretches the point first
    signs: Array  # (rank,)

    @classmethod
    def draw(cls, features: int, rank: int, kernel: Kernel, rng: np.random.Generator) -> Self:
        """Draw `rank` features of the kernel, in blocks of one circulant each."""
        columns = rng.normal(size=(-(-rank // features), features))
        scales = frequency_scales(kernel, _spread(len(columns), rng), features)
        return cls(*_phases_and_amplitudes(rank, kernel, rng), columns, scales, rng.choice([-1.0, 1.0], rank))

    def cosines(self, X: Array) -> Array:
        return cosines((self.project(X) + self.phases) / (2 * np.pi))

    def project(self, X: Array) -> Array:
        """Return the projections w_j . x of each row."""
        spectra = fft.rfft(X[:, None, :] * self.scales, workers=thread_count()) * fft.rfft(self.columns)
        blocks = fft.irfft(spectra, X.shape[1], overwrite_x=True, workers=thread_count())
        return blocks.reshape(len(X), -1)[:, : self.rank] * self.signs


def frequency_scales(kernel: Kernel, places: Array, features: int) -> Array:
    """Return the standard deviation along each feature of one frequency for each place in [0, 1)."""
    return _frequencies(kernel).scales(places, features)


def require_resolution(kernel: Kernel, X: Array, dtype: type) -> None:
    """Refuse a kernel so narrow that the angles would have no digits left for their phases."""
    extent = max(float(X.max()), -float(X.min()), 1e-20)
    if math.sqrt(_frequencies(kernel).largest_gamma) * extent * float(np.finfo(dtype).eps) > _MAX_PHASE_ERROR:
        raise ValueError("The kernel is too narrow for random features across these data. Lower gamma, or use 'auto'.")


def _frequencies(kernel: Kernel) -> Frequencies:
    return kernel.require(kernel.frequencies, "Random features need frequencies to draw")


def _spread(count: int, rng: np.random.Generator) -> Array:
    """Return evenly spaced places in [0, 1), each of them uniformly distributed."""
    return (rng.permutation(count) + rng.random()) / count


def _phases_and_amplitudes(rank: int, kernel: Kernel, rng: np.random.Generator) -> tuple[Array, Array]:
    return rng.uniform(0, 2 * np.pi, rank), np.full(rank, math.sqrt(2 * kernel.diagonal / rank))
