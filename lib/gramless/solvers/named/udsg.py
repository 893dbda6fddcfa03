"""Doubly stochastic gradients with uniform sampling of old blocks (Algorithm 3 of Li and Poczos)."""

from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array, positive_integer
from gramless.solvers.named.dsg import NewBlocks
from gramless.solvers.stochastic.descent import DoublyStochastic, Rule


@dataclass
class UDSG(DoublyStochastic):
    """Doubly stochastic gradients: `grow` steps (G) add blocks, and `reuse` steps (U) move old ones."""

    name = "udsg"

    grow: int = 1
    reuse: int = 1

    def rule(self, rng: np.random.Generator) -> Rule:
        return UniformReuse(positive_integer(self.grow, "grow"), positive_integer(self.reuse, "reuse"), rng)


@dataclass
class UniformReuse(NewBlocks):
    """The rule of UDSG, which draws the old block uniformly."""

    grow: int
    reuse: int
    rng: np.random.Generator

    def choose(self, iteration: int, blocks: int, slope: Array, rate: float) -> tuple[int, float]:
        growing = iteration % (self.grow + self.reuse) < self.grow
        return blocks if growing else int(self.rng.integers(blocks)), rate
