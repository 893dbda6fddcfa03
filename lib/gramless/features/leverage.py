"""Nystrom centres by recursive ridge leverage scores (Musco and Musco, 2017)."""

import math

import numpy as np
from scipy.linalg import cholesky, eigvalsh, solve_triangular

from gramless.arrays import Array, row_blocks
from gramless.kernels.base import Kernel
from gramless.operators.dense import kernel_matrix
from gramless.sparse import row_size

_MIN_RIDGE = 1e-6  # for a sample whose tail of eigenvalues is empty, or is all rounding


def leverage_sample(X: Array, kernel: Kernel, size: int, rng: np.random.Generator) -> Array:
    """Return the indices of exactly min(size, len(X)) distinct rows.

    A random order of the rows is halved until `size` are left. On the way back up, each level's weighted
    sample estimates the scores of the level above it.
    """
    if size >= len(X):
        return np.arange(len(X))
    order, counts = rng.permutation(len(X)), [len(X)]
    while counts[-1] > size:
        counts.append(math.ceil(counts[-1] / 2))
    oversampling = max(math.log(size), 1.0)
    head = math.ceil(size / (4 * oversampling))

    sample, weights = order[: counts[-1]], np.ones(counts[-1])
    for count in reversed(counts[1:-1]):
        chance = np.minimum(1, oversampling * ridge_scores(X, order[:count], sample, weights, kernel, head))
        kept = rng.random(count) < chance
        if kept.any():
            sample, weights = order[:count][kept], chance[kept] ** -0.5
    scores = np.minimum(1, ridge_scores(X, order, sample, weights, kernel, head))
    return rng.choice(order, size, replace=False, p=scores / scores.sum())


def ridge_scores(X: Array, rows: Array, sample: Array, weights: Array, kernel: Kernel, head: int) -> Array:
    """Return t_i = (K_ii - K_iS (K_SS + r W^-2)^-1 K_Si) / r for the given rows and the weighted sample S.

    The ridge r is the sum of all but the `head` largest eigenvalues of W K_SS W, divided by `head`.
    """
    centres = X[sample].astype(np.float64)
    gram = kernel_matrix(centres, centres, kernel, factorable=True)
    tail = eigvalsh(weights[:, None] * gram * weights)[:-head]
    ridge = max(tail.sum() / head, _MIN_RIDGE * (gram.diagonal().max() or 1) * weights.max() ** 2)
    factor = cholesky(gram + np.diag(ridge / weights**2), lower=True)
    unexplained = np.empty(len(rows))
    for block in row_blocks(len(rows), max(len(sample), row_size(X))):
        points = X[rows[block]]
        cross = kernel_matrix(points, centres, kernel, factorable=True)
        whitened = solve_triangular(factor, cross.T, lower=True, overwrite_b=True, check_finite=False)
        unexplained[block] = kernel.diagonal_at(points) - np.einsum("ij,ij->j", whitened, whitened)
    return np.maximum(unexplained, 1e-12) / ridge
