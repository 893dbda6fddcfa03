"""Random Fourier features: z_j(x) = amplitude_j cos(w_j . x + phase_j), with w_j ~ N(0, 2 gamma I)."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft

from gramless.arrays import Array, row_blocks
from gramless.kernels import Gaussian, Kernel
from gramless.machine import thread_count


@dataclass(frozen=True)
class CosineFeatures:
    """A subclass says how the projections w_j . x are computed."""

    phases: Array
    amplitudes: Array

    @property
    def rank(self) -> int:
        return len(self.phases)

    def project(self, X: Array) -> Array:
        raise NotImplementedError

    def transform(self, X: Array) -> Array:
        Z = np.empty((len(X), self.rank))
        for rows in row_blocks(len(X), max(self.rank, X.shape[1]), entries=1 << 19):
            block = np.add(self.project(X[rows].astype(np.float64, copy=False)), self.phases, out=Z[rows])
            np.cos(block, out=block)
            block *= self.amplitudes
        return Z

    def apply(self, X: Array, coef: Array) -> Array:
        return np.concatenate([self.transform(X[rows]) @ coef for rows in row_blocks(len(X), self.rank)])


@dataclass(frozen=True)
class RandomFourier(CosineFeatures):
    """Independent frequencies (Rahimi and Recht, 2007)."""

    frequencies: Array  # (features, rank)

    @classmethod
    def draw(cls, features: int, rank: int, kernel: Kernel, rng: np.random.Generator) -> Self:
        frequencies = rng.normal(size=(features, rank)) * frequency_scales(kernel, rank, features, rng).T
        return cls(*_phases_and_amplitudes(rank, kernel, rng), frequencies)

    def project(self, X: Array) -> Array:
        return X @ self.frequencies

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
        columns = rng.normal(size=(-(-rank // features), features))
        scales = frequency_scales(kernel, len(columns), features, rng)
        return cls(*_phases_and_amplitudes(rank, kernel, rng), columns, scales, rng.choice([-1.0, 1.0], rank))

    def project(self, X: Array) -> Array:
        spectra = fft.rfft(X[:, None, :] * self.scales, workers=thread_count()) * fft.rfft(self.columns)
        blocks = fft.irfft(spectra, X.shape[1], overwrite_x=True, workers=thread_count())
        return blocks.reshape(len(X), -1)[:, : self.rank] * self.signs


def frequency_scales(kernel: Kernel, count: int, features: int, rng: np.random.Generator) -> Array:
    """The standard deviation along each feature of `count` frequencies, to broadcast to (count, features).

    A frequency of an ANOVA kernel lies in one window. The windows take turns in proportion to their weights.
    """
    if isinstance(kernel, Gaussian):
        return np.full((1, 1), math.sqrt(2 * kernel.gamma))
    scales = np.zeros((len(kernel.windows), features))
    for row, (columns, gaussian, _) in zip(scales, kernel.terms(), strict=True):
        row[:] = np.sqrt(2 * gaussian.gamma * np.bincount(columns, minlength=features))
    turns = (rng.permutation(count) + rng.random()) / count * kernel.diagonal
    return scales[np.searchsorted(np.cumsum(kernel.weights)[:-1], turns)]


def _phases_and_amplitudes(rank: int, kernel: Kernel, rng: np.random.Generator) -> tuple[Array, Array]:
    return rng.uniform(0, 2 * np.pi, rank), np.full(rank, math.sqrt(2 * kernel.diagonal / rank))
