"""An ensemble, whose members have each learned a kernel without some of the rows, and then fitted all rows with it."""

from dataclasses import dataclass, replace

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.learning.kernel.embedding import Embedding
from gramless.learning.kernel.warps import Warps
from gramless.solvers.base import Model

_PREDICTED_ENTRIES = 1 << 23


@dataclass(frozen=True)
class EnsembleMember:
    """A learned kernel, and the model that was fitted with it."""

    embedding: Embedding
    model: Model
    dtype: str  # of the coordinates
    weight: float = 1.0

    def decision(self, places: Array) -> Array:
        return self.weight * self.model.decision(self.embedding.coordinates(places, np.dtype(self.dtype)))

    def scaled(self, weight: float) -> "EnsembleMember":
        """Return the member with its weight multiplied."""
        return replace(self, weight=weight * self.weight)


@dataclass(frozen=True)
class Ensemble:
    """The sum of its members and a constant."""

    warps: Warps
    members: list[EnsembleMember]
    intercept: Array

    def decision(self, X: Array) -> Array:
        values = np.tile(self.intercept, (len(X), 1))
        for rows in row_blocks(len(X), X.shape[1], _PREDICTED_ENTRIES):
            places = self.warps.places(X[rows])
            for member in self.members:
                values[rows] += member.decision(places)
        return values
