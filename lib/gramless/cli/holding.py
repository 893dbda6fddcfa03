"""Which rows `fit` and `compare` hold out, for the score and for `--tune`."""

from collections.abc import Callable

import numpy as np

from gramless.arrays import Array
from gramless.columns.reading import shown
from gramless.estimators.learned.machine import find_twins
from gramless.io.tables.training import Training
from gramless.learning.folds import Grouping

_MAX_HELD_OUT = 50_000  # rows, which give an accuracy to 0.2 points


def holding_ties(data: Training, tell: Callable[[str], None]) -> Grouping:
    """Return the user's groups and times. Without groups each set of twins is one, so no known row is scored."""
    if data.indices:
        return data.grouping
    dates = [name for name, column in data.features.items() if column.dtype.kind == "M"]
    if dates and not data.grouping:
        tell(f"Rows are held out from all dates. To score on the latest, pass the column {shown(dates[0])} to --time.")
    if data.grouping.groups is not None:
        return data.grouping
    twins = find_twins(data.typed_columns().fit_transform(data.features), data.y, regression=data.regression)
    if twins is None:
        return data.grouping
    tell(f"{twins.in_words()} Twins are held out together. If a column names their subject, pass it to --group.")
    return Grouping(twins.groups, data.grouping.times)


def split_rows(data: Training, grouping: Grouping, share: float, seed: int) -> tuple[Array, Array]:
    """Return the rows to fit and those held out, both in random order."""
    order = np.random.default_rng(seed).permutation(len(data.y))
    kept, held = grouping[order].split(data.y[order], data.regression, min(share, _MAX_HELD_OUT / len(order)))
    return order[kept], order[held]


def in_words(data: Training, grouping: Grouping) -> str:
    """Say what sets the held-out rows apart, such as "later rows of other groups"."""
    rows = "rows" if grouping.times is None else "later rows"
    if grouping.groups is not None:
        rows += " without their twins" if data.grouping.groups is None else " of other groups"
    return rows if data.weights is None else f"{rows}, weighted"
