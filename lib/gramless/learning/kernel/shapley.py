"""Each column's part in a prediction: its Shapley value, against some training rows as the background."""

from collections.abc import Callable

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.learning.kernel.ensemble import Ensemble

_BACKGROUND_ROWS = 64
_POOL_ROWS = 1000  # from which they are chosen
_ENTRIES = 1 << 22  # of the mixed rows that are evaluated at once


def background(ensemble: Ensemble, X: Array, weights: Array, rng: np.random.Generator) -> Array:
    """Choose few rows that match the means and spreads of the features, and the mean prediction.

    Each next row is the one that brings those of the chosen rows nearest to the table's (herding).
    """
    if len(X) <= _BACKGROUND_ROWS and not np.ptp(weights):
        return X.copy()
    # Evenly spaced in the running sum of the weights, so that a short table is taken whole.
    order = rng.permutation(len(X))
    marks = (np.arange(_POOL_ROWS) + 0.5) / _POOL_ROWS * weights.sum()
    pool = X[order[np.searchsorted(np.cumsum(weights[order]), marks)]]
    places = _standardised(ensemble.warps.places(pool))
    values = _standardised(ensemble.decision(pool))
    traits = np.hstack([places, _standardised(np.abs(places)), np.sqrt(places.shape[1] / values.shape[1]) * values])
    sizes = np.einsum("ij,ij->i", traits, traits)
    chosen, total = [], np.zeros(traits.shape[1])
    for _ in range(_BACKGROUND_ROWS):
        chosen.append(np.argmin(sizes + 2 * traits @ total))
        total += traits[chosen[-1]]
        sizes[chosen[-1]] = np.inf
    return pool[chosen]


def shapley_values(function: Callable[[Array], Array], row: Array, others: Array, columns: Array) -> Array:
    """Return the function's mean over the `others`, followed by the parts that lead from it to its value at the row.

    `columns` has, for each feature, the table's column that it comes from. From each of the others, the columns take
    the row's values one at a time, in a random order and in its reverse. That is exact for sums of terms in one or two
    columns. All rows have the same orders, so a row's parts do not depend on which rows come with it.
    """
    count = int(columns.max()) + 1
    forward = np.random.default_rng(0).permuted(np.tile(np.arange(count), (len(others), 1)), axis=1)
    turns, starts = np.vstack([forward, count - 1 - forward]), np.vstack([others, others])
    values = np.empty((len(turns), count + 1))
    for walks in row_blocks(len(turns), (count + 1) * len(row), _ENTRIES):
        has_changed = turns[walks, None][:, :, columns] < np.arange(count + 1)[:, None]
        mixed = np.where(has_changed, row, starts[walks, None])
        values[walks] = function(mixed.reshape(-1, len(row))).reshape(-1, count + 1)
    parts = np.take_along_axis(np.diff(values, axis=1), turns, axis=1)
    return np.concatenate([[values[:, 0].mean()], parts.mean(axis=0)])


def _standardised(values: Array) -> Array:
    centred = values - values.mean(axis=0, dtype=float)
    deviations = centred.std(axis=0)
    return centred / np.where(deviations > np.finfo(np.float32).eps, deviations, 1)
