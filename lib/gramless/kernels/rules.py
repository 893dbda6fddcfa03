"""The rules that choose a kernel's parameters from the data."""

import math
from typing import Any

import numpy as np

from gramless.arrays import Array, positive_number, row_blocks
from gramless.sparse import is_sparse, sizes

_MEDIAN_SAMPLE = 1000  # rows, whose half a million distances fix the median well enough
_INFORMATION_SAMPLE = 5000  # rows, for ranking the columns
WINDOW = 3  # features: the most that a non-uniform FFT takes


def informative_windows(X: Array, y: Array | None, *, classes: bool) -> list[list[int]]:
    """Return consecutive triples of the columns, ranked by their mutual information with y if it is given."""
    order = list(range(X.shape[1]))
    if y is not None and len(order) > WINDOW and len(X) > 2 * len(np.unique(y) if classes else range(2)):
        from sklearn import feature_selection  # slow to import, and seldom needed

        estimate = feature_selection.mutual_info_classif if classes else feature_selection.mutual_info_regression
        rows = _fixed_sample(len(X), _INFORMATION_SAMPLE)
        targets = y[rows].reshape(len(rows), -1).T
        information = sum(estimate(X[rows], target, discrete_features=False, random_state=0) for target in targets)
        order = np.argsort(-information, kind="stable").tolist()
    return [order[start : start + WINDOW] for start in range(0, len(order), WINDOW)]


def resolve_gamma(gamma: Any, X: Array, weights: Array | None = None, *, manhattan: bool = False) -> float:
    """Return gamma as a number. "auto" is 1 / d, "scale" is 1 / (d var X), and "median" is 1 / distance^2.

    With `manhattan` gamma multiplies a distance and not its square: "scale" is 1 / (d std X), and "median" is
    1 / distance.
    """
    if gamma is not None and not isinstance(gamma, str):
        return positive_number(gamma, "gamma")
    if gamma == "auto":
        spread = float(X.shape[1])
    elif gamma == "scale":
        variance = _variance(X, np.ones(len(X)) if weights is None else weights)
        spread = X.shape[1] * (math.sqrt(variance) if manhattan else variance)
    elif gamma == "median":
        spread = _median_distance(X, "cityblock") if manhattan else _median_distance(X, "euclidean") ** 2
    else:
        raise ValueError(f"gamma must be a positive number, 'scale', 'auto' or 'median', not {gamma!r}.")
    if not math.isfinite(spread) or 0 < spread < 1e-308:
        raise ValueError("The features are too large or too small for their squares to be held. Scale them.")
    return 1 / spread if spread > 0 else 1.0


def _fixed_sample(rows: int, most: int) -> Array:
    return np.random.default_rng(0).choice(rows, min(rows, most), replace=False)


def _variance(X: Array, weights: Array) -> float:
    mass = float(weights.sum()) * X.shape[1]
    if is_sparse(X):
        with np.errstate(over="ignore", invalid="ignore"):
            return max(float(weights @ sizes(X, 2) / mass - (weights[X.row_numbers] @ X.data / mass) ** 2), 0.0)
    blocks = row_blocks(len(X), X.shape[1], entries=1 << 17)
    mean = np.float64(sum(np.einsum("i,ij->", weights[rows], X[rows]) for rows in blocks) / mass)
    with np.errstate(over="ignore"):
        return float(sum(np.einsum("i,ij->", weights[rows], np.square(X[rows] - mean)) for rows in blocks)) / mass


def _median_distance(X: Array, metric: str) -> float:
    """Return the median over the distinct pairs of a fixed sample, so that repeated rows cannot make it 0."""
    sample = X[_fixed_sample(len(X), _MEDIAN_SAMPLE)].astype(np.float64)
    if is_sparse(sample):
        from sklearn.metrics import pairwise_distances  # these two are slow to import, and seldom needed

        distances = pairwise_distances(sample.matrix, metric=metric)[np.triu_indices(len(sample), 1)]
    else:
        from scipy.spatial.distance import pdist

        distances = pdist(sample, metric)
    return float(np.median(distances[distances > 0])) if distances.any() else 0.0
