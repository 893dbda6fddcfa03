"""Doubly stochastic gradients with checking (Algorithm 4 of Li and Poczos)."""

from dataclasses import dataclass, field

import numpy as np

from gramless.arrays import Array, positive_number
from gramless.solvers.stochastic.descent import DoublyStochastic, Rule

READINGS = ("mean", "sample")
_PLACES = 256  # they estimate the mean length well, at a small share of a step's cost
_PRODUCTS = 3  # for each entry of beta in a step: with itself, with the slope, and with the shrinkage


@dataclass
class CDSG(DoublyStochastic):
    """Doubly stochastic gradients that reuse an old block if equation (9) allows a longer step.

    The paper defines the slope g and a block's history beta for one row and one feature.

    Parameters
    ----------
    reading : str
        With "mean", g and beta are means over the batch, with inner products over the classes. With
        "sample", beta is kept for each of 256 places in the batch, (9) is solved for each, and the
        lengths are averaged.
    cap : float
        A step is at most this many times the scheduled length. The paper has no such cap.
    """

    name = "cdsg"

    reading: str = "mean"
    cap: float = 2.0

    def rule(self, rng: np.random.Generator) -> Rule:
        if self.reading not in READINGS:
            raise ValueError(f"reading must be one of {', '.join(READINGS)}; not {self.reading!r}.")
        return CheckedReuse(self.reading, positive_number(self.cap, "cap"))


def longest_steps(beta: Array, g: Array, rate: float, noise: float) -> Array:
    """Return the largest s with 2 |beta - s g|^2 + 2 noise s^2 <= |beta|^2 + rate^2 |g|^2, or 0 if no s >= 0 has that.

    This is equation (9) with s = -eta and noise = (M sigma / B)^2. Inner products run over the last axis.
    """
    gg, bg, bb = (np.einsum("...k,...k", a, b) for a, b in ((g, g), (beta, g), (beta, beta)))
    discriminant = 4 * bg**2 - 2 * (gg + noise) * (bb - rate**2 * gg)
    root = (2 * bg + np.sqrt(np.maximum(discriminant, 0))) / (2 * (gg + noise))
    return np.where(discriminant >= 0, np.maximum(root, 0), 0)


@dataclass
class CheckedReuse:
    """The rule of CDSG, which keeps each block's history beta."""

    reading: str
    cap: float
    beta: Array = field(default_factory=lambda: np.empty(0))  # (blocks, places in the batch, classes)

    def choose(self, iteration: int, blocks: int, slope: Array, rate: float) -> tuple[int, float]:
        if not blocks:
            return blocks, rate
        lengths = longest_steps(self.beta, self._read(slope), rate, len(slope) ** -2.0).mean(axis=1)
        if lengths.max() <= rate:
            return blocks, rate
        return int(lengths.argmax()), min(float(lengths.max()), self.cap * rate)

    def moved(self, block: int, slope: Array, length: float, shrink: float) -> None:
        g = self._read(slope)
        if block == len(self.beta):
            self.beta = np.concatenate([self.beta.reshape(-1, *g.shape), np.zeros((1, *g.shape))])
        self.beta *= shrink
        self.beta[block] -= length * g

    @property
    def work(self) -> int:
        return _PRODUCTS * self.beta.size

    def _read(self, slope: Array) -> Array:
        if self.reading == "mean":
            return slope.mean(axis=0, keepdims=True)
        places = self.beta.shape[1] if len(self.beta) else min(len(slope), _PLACES)
        return slope[np.arange(places) * len(slope) // places]  # batches differ a little in length
