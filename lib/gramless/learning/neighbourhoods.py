"""Folds of whole neighbourhoods, whose rows lie as densely as those that they are taken from.

A random sample is sparser than the data, so it hides what a narrow kernel gains from a row's near neighbours. A few
whole neighbourhoods show that at a fixed cost. They let `tune` prescreen a setting, and refine it on a long table.
"""

from collections.abc import Callable

import numpy as np

from gramless.arrays import Array
from gramless.learning.tuning import Fold, Race, Setting, select
from gramless.solvers.partition import partition

_NEIGHBOURHOODS = 6  # at least. More and smaller ones would be mostly border.
_HELD_SHARE = 0.2  # of their rows
_SAMPLE_THINNING = 3  # the random rows beside them are the sample over this
_MIN_SURPLUS = 2  # times the sample's rows. A smaller set is hardly denser than its sample.
# A trend and a fine pattern each have their own best gamma, and a climb from one would never reach the other.
# So it may also start from a kernel as wide as a patch of so many rows, with a moderate C.
_PATCH_ROWS = (30, 300)
_PATCHES = 15  # of each size, whose median counts
_PATCH_C = 10.0
_TRIALS = 12
_CLEAR_GAIN = 0.03  # of the loss. The rows are few and alike, so a smaller one may be theirs alone.
_HEAT_ROWS = 3600  # of a fold, those to fit and those to score. A fit then takes a tenth of the time on all its rows.


def prescreen_of(fold: Fold, X: Array) -> Fold | None:
    """Return the part of a fold that lies in a few neighbourhoods, unless the whole is hardly larger."""
    rows = np.concatenate(fold)
    if len(rows) < _MIN_SURPLUS * _HEAT_ROWS:
        return None
    near = rows[_neighbourhoods(X[rows], _HEAT_ROWS, np.random.default_rng(0))]
    kept, held = (np.intersect1d(part, near) for part in fold)
    return (kept, held) if len(kept) and len(held) else None


def refine(
    race_on: Callable[[Fold, float], Race], best: Setting, X: Array, sample: Array, gamma_for: Callable[[Array], float]
) -> Setting:
    """Search again on dense neighbourhoods.

    `best`, from the rows `sample`, stands unless they speak clearly against it. Random rows beside them keep the
    comparison fair to wide kernels. `gamma_for` gives the gamma of a kernel that is as wide as some rows lie apart.
    """
    if len(X) < _MIN_SURPLUS * len(sample):
        return best
    rng = np.random.default_rng(0)
    dense = _neighbourhoods(X, len(sample), rng)
    held = dense[: max(1, int(_HELD_SHARE * len(dense)))]
    kept = np.setdiff1d(np.concatenate([dense, sample[: len(sample) // _SAMPLE_THINNING]]), held)
    race, start = race_on((kept, held), _CLEAR_GAIN), best
    for rows in _PATCH_ROWS:
        gammas = [gamma_for(X[dense[patch]]) for patch in partition(X[dense], rows, rng)[:_PATCHES]]
        narrow = Setting(float(np.median(gammas)), _PATCH_C).rounded()
        start = narrow if race.beats(narrow, start) else start
    return select(race, start, _TRIALS)


def _neighbourhoods(X: Array, rows: int, rng: np.random.Generator) -> Array:
    """Return about so many rows that make up whole cells, in random order."""
    cells = partition(X, max(rows // _NEIGHBOURHOODS, 1), rng)
    count = 1 + np.searchsorted(np.cumsum([len(cell) for cell in cells]), rows)
    return rng.permutation(np.concatenate(cells[:count]))
