"""The function that doubly stochastic gradients build, held so that a step costs no more as blocks are added."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gramless.arrays import Array
from gramless.features.blocks import SeededBlocks
from gramless.features.waves import WaveSum
from gramless.solvers.models import FeatureModel


@dataclass(frozen=True)
class Iterate:
    """f(x) + b after some steps. A step makes a new one, so an observer may hold on to any of them.

    Every step shrinks all coefficients and changes one block. So a block's coefficients are stored as they were after
    its last change, beside the factor by which they have shrunk since.
    """

    features: SeededBlocks
    intercept: Array
    blocks: tuple[Array, ...]  # each of shape (2 size, columns)
    factors: Array
    squares: Array  # the sum of the squares of each stored block
    kept_rows: WaveSum | None = None
    kept: Array | None = None  # f on those rows, without the intercept

    @classmethod
    def of(cls, features: SeededBlocks, coef: Array, intercept: Array) -> Self:
        """Return the iterate that has these coefficients."""
        return cls(features, intercept, tuple(coef), np.ones(len(coef)), np.square(coef).sum(axis=(1, 2)))

    @property
    def coef(self) -> Array:
        stored = np.array(self.blocks).reshape(-1, 2 * self.features.size, len(self.intercept))
        stored *= self.factors[:, None, None]
        return stored

    @property
    def squared_norm(self) -> float:
        """The sum of the squares of the coefficients."""
        return float(self.squares @ np.square(self.factors))

    def model(self) -> FeatureModel:
        """Return the function as a model."""
        return FeatureModel(self.features, self.coef, self.intercept)

    def decision(self, X: Array) -> Array:
        return self.model().decision(X)

    def keeping(self, X: Array) -> Self:
        """Return the same function, which from now on keeps its values on these rows."""
        rows = WaveSum(self.features.centred(X))
        return replace(self, kept_rows=rows, kept=self.features.combine(rows, self.coef))

    def moved(self, block: int, shrink: float, change: Array, shift: Array) -> Self:
        """Multiply f by `shrink`, then add `change` to one block, which may be new, and `shift` to the intercept."""
        factors, squares = self.factors * shrink, self.squares.copy()
        if block == len(self.blocks):
            coef, factors, squares = change, np.append(factors, 1), np.append(squares, 0)
        else:
            coef = factors[block] * self.blocks[block] + change
        factors[block], squares[block] = 1, np.square(coef).sum()
        blocks = (*self.blocks[:block], coef, *self.blocks[block + 1 :])
        kept = None
        if self.kept is not None and self.kept_rows:
            kept = shrink * self.kept + self.features.combine(self.kept_rows, change[None], block)
        return replace(
            self, intercept=self.intercept + shift, blocks=blocks, factors=factors, squares=squares, kept=kept
        )
