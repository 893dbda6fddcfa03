"""Huber's loss, as least squares on clipped targets: one that lies far from its prediction is moved nearer to it."""

import numpy as np

from gramless.arrays import Array
from gramless.learning.kernel.clock import TimeBudget
from gramless.learning.kernel.context import TrainingContext
from gramless.learning.kernel.left_out import left_out_residuals
from gramless.learning.kernel.regression import learn_kernel, least_squares

_FENCE = 3.0  # interquartile ranges beyond the quartiles: Tukey's bound for values that are far out
_THRESHOLD = 2.0  # deviations of the residuals, from which the loss is linear. It costs normal noise 1 % of efficiency.
_MEDIAN_TO_DEVIATION = 1.4826  # from the median absolute residual, for normal noise
_ROUNDS = 3
_DOMINANT_SHARE = 0.005  # of the rows. Under normal noise they hold a twentieth of the squares.
_MIN_ROWS = 50  # with fewer, one row may hold half of the squares by chance


def fenced(y: Array) -> Array:
    """Clip the far-out values to Tukey's fences. If the quartiles are equal, those of the distinct values serve."""
    low, high = np.quantile(y, [0.25, 0.75])
    if low == high:
        low, high = np.quantile(np.unique(y), [0.25, 0.75])
    return np.clip(y, low - _FENCE * (high - low), high + _FENCE * (high - low))


def huber_targets(context: TrainingContext, actual: Array, start: Array, clock: TimeBudget) -> Array:
    """Return targets whose least squares fit minimises Huber's loss. Each row is judged by a fit that leaves it out."""
    rows, targets = np.arange(len(start)), start
    split = context.splits(start, regression=True)[0]
    learned = learn_kernel(context, start, split, 0, clock.part(context.learning_share))
    for done in clock.while_time_lasts(range(_ROUNDS)):
        solved = context.solve(learned, rows, least_squares(targets), clock.part(1 / (_ROUNDS + 1 - done)))
        predictions = targets - left_out_residuals(solved.regions, len(rows), context.rng, everywhere=True)
        residuals = actual - predictions
        reach = _THRESHOLD * _MEDIAN_TO_DEVIATION * np.nanmedian(np.abs(residuals))
        targets = np.where(np.isnan(residuals), targets, predictions + np.clip(residuals, -reach, reach))
    return targets


def dominant_rows(targets: Array, weights: Array) -> Array:
    """Return the few rows, if any, that hold most of the targets' squares about their median, the greatest first."""
    squares = weights * np.square(targets - np.median(targets))
    order = np.argsort(-squares)[: int(np.ceil(_DOMINANT_SHARE * len(targets)))]
    is_half = np.cumsum(squares[order]) > squares.sum() / 2
    return order[: is_half.argmax() + 1] if len(targets) >= _MIN_ROWS and is_half.any() else order[:0]
