"""The rows that an estimator is fitted to, in whichever form they came."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gramless.arrays import Array
from gramless.kernels.given import checked_values


@dataclass(frozen=True)
class Training:
    """The checked training data of an estimator with a plain kernel."""

    X: Array  # or `SparseRows`; for a precomputed kernel, row numbers
    y: Array
    weights: Array
    kernel: Any  # the estimator's argument, or the matrix that X was
    was_sparse: bool
    is_precomputed: bool
    kept: Array | None = None  # the numbers of these rows among those given, unless they are all of them

    def weighted(self, weights: Array) -> "Training":
        """Return the same data with these weights, and without the rows whose weight is 0."""
        if weights.all():
            return replace(self, weights=weights)
        if not weights.any():
            raise ValueError("Every row's weight is zero.")
        rows = np.flatnonzero(weights)
        return replace(self, X=self.X[rows], y=self.y[rows], weights=weights[rows], kept=self.given_numbers(rows))

    def given_numbers(self, rows: Array) -> Array:
        """Translate indices among these rows to indices among those that the user gave."""
        return rows if self.kept is None else self.kept[rows]


def is_numeric_table(X: Any) -> bool:
    """Tell whether X is a table of numbers. If not, only a function can say what its rows have in common."""
    try:
        table = np.asarray(X)
    except ValueError:  # its rows differ in length
        return False
    return table.ndim == 2 and table.dtype.kind in "fiub"


def function_matrix(function: Any, rows: Any, others: Any) -> Array:
    """Call a user's kernel once for all pairs, with both sides as the user gave them."""
    shape = [side.shape[0] if hasattr(side, "shape") else len(side) for side in (rows, others)]
    return checked_values(function(rows, others), (shape[0], shape[1]))
