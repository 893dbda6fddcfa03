"""Doubly stochastic gradients (Dai, Xie, He, Liang, Raj, Balcan and Song, 2014)."""

from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array
from gramless.solvers.stochastic.descent import DoublyStochastic, Rule


@dataclass
class DSG(DoublyStochastic):
    """Every step adds a new block of features. `DoublyStochastic` describes the settings."""

    name = "dsg"

    def rule(self, rng: np.random.Generator) -> Rule:
        return NewBlocks()


class NewBlocks:
    """The rule of DSG, which never reuses a block."""

    def choose(self, iteration: int, blocks: int, slope: Array, rate: float) -> tuple[int, float]:
        return blocks, rate

    def moved(self, block: int, slope: Array, length: float, shrink: float) -> None:
        """Do nothing, since this rule has no memory."""
