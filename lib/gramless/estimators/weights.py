"""The weights of rows and of classes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_array

from gramless.arrays import Array, positive_number


def row_weights(sample_weight: ArrayLike | None, rows: int) -> Array:
    """Return a checked weight for each row."""
    if sample_weight is None or np.isscalar(sample_weight):
        return np.broadcast_to(1.0 if sample_weight is None else positive_number(sample_weight, "sample_weight"), rows)
    weights = check_array(sample_weight, ensure_2d=False, dtype=np.float64, input_name="sample_weight")
    if weights.shape != (rows,):
        raise ValueError(f"sample_weight has shape {weights.shape}, and there are {rows:,} rows.")
    if weights.min() < 0:
        raise ValueError(f"sample_weight is negative at row {weights.argmin()}.")
    return weights


def class_weights(class_weight: Any, classes: Array, totals: Array) -> Array:
    """Return a weight for each class, whose rows weigh `totals`. "balanced" makes the classes weigh the same."""
    if isinstance(class_weight, str) and class_weight == "balanced":
        return totals[totals > 0].mean() / np.where(totals > 0, totals, np.inf)
    if not isinstance(class_weight, dict):
        raise ValueError(
            f"class_weight must be None, 'balanced' or a dict from labels to weights, not {class_weight!r}."
        )
    labels = classes.tolist()
    # A fold of a cross-validation may lack a class, so a spare key alone is no mistake.
    if (unknown := [key for key in class_weight if key not in labels]) and any(c not in class_weight for c in labels):
        raise ValueError(f"class_weight names {unknown[0]!r}, which is not among the classes {labels[:20]}.")
    return np.array([positive_number(class_weight.get(label, 1), "class_weight", or_zero=True) for label in labels])


def label_codes(labels: Array) -> tuple[Array, Array]:
    """Return the sorted classes, and each label's index among them. `np.unique` would sort all the labels for that."""
    classes = np.unique(labels)
    return classes, np.searchsorted(classes, labels)
