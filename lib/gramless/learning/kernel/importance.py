"""How much an ensemble's prediction rests on each column of the table."""

import numpy as np

from gramless.arrays import Array
from gramless.learning.kernel.ensemble import Ensemble

_SHUFFLED_ROWS = 3000  # for all columns together
_MIN_ROWS, _MAX_ROWS = 40, 300  # for each
_MAX_SHUFFLED = 128  # columns. More would cost as much as the fit.


def importances(ensemble: Ensemble, X: Array, columns: Array, weights: Array, rng: np.random.Generator) -> Array:
    """Return each column's share, or all 0 for a constant. `columns` has the table's column for each column of X.

    Each is the mean squared change in the decision values when that column alone is taken from another row: its total
    Sobol index. On a wide table it is the column's share of the variance of the learned coordinates.
    """
    chances = weights / weights.sum()
    count = int(columns.max()) + 1
    rows = int(np.clip(_SHUFFLED_ROWS // count, _MIN_ROWS, _MAX_ROWS))
    if count <= _MAX_SHUFFLED:
        own, others = X[rng.choice(len(X), (2, rows), p=chances)]
        changed = [np.where(columns == column, others, own) for column in range(count)]
        values = ensemble.decision(np.vstack([own, *changed])).reshape(count + 1, -1)
        sizes = np.square(values[1:] - values[0]).sum(axis=1)
    else:
        warps = ensemble.warps
        places = warps.places(X[rng.choice(len(X), _MAX_ROWS, p=chances)])
        variances = np.zeros(len(warps.features))
        for embedding in (member.embedding for member in ensemble.members):
            variances[embedding.mixed] += warps.warped(places, embedding.heights[0], embedding.mixed).var(axis=0)
            differ = np.mean(places[1:, embedding.coded] != places[:-1, embedding.coded], axis=0)
            variances[embedding.coded] += differ * embedding.kernel.category_costs / 2
        sizes = np.bincount(columns[warps.features], variances, count)
    return sizes / (sizes.sum() or 1)
