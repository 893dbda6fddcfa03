"""Between our problems and models, and the conventions of scikit-learn's estimators."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gramless.arrays import Array, row_blocks


@dataclass(frozen=True)
class RegressorModel:
    """`width` is the number of values that the regressor holds for each row that it predicts."""

    regressor: Any
    width: int = 1

    def decision(self, X: Array) -> Array:
        parts = [self.regressor.predict(X[rows]) for rows in row_blocks(len(X), self.width)]
        return np.concatenate(parts).reshape(len(X), -1).astype(float)


def as_pairs(scores: Array) -> Array:
    """Turn a score for each class into a value for each pair, so that the best class wins the vote."""
    first, second = np.triu_indices(scores.shape[1], 1)
    return scores[:, second] - scores[:, first]
