"""An SVM's probabilities, from the decision values of its pairs of classes.

A pair's value f gives the odds exp(slope f) of its second class against its first. That is Platt's sigmoid without
its offset, so the odds turn exactly where the label does. The pairs are coupled by the rule of Price, Knerr,
Personnaz and Dreyfus, 1 / p_i = 1 + sum_j odds(j against i), which is exact if the odds agree with each other.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from gramless.arrays import Array
from gramless.learning.folds import stratified_folds
from gramless.losses import log_softmax, pairs_of
from gramless.solvers.base import Model, Problem

_FOLDS = 5  # LIBSVM's
_ENOUGH_ROWS = 2000  # held out, for the one slope. On large sets a single fold has them.
_MAX_VALUES = 1 << 21  # of the held-out rows' pairs
_LOG_SLOPES = (-7.0, 7.0)  # natural logarithms, about the slope that suits the size of the values
_LEAD = 1e-9  # in the logarithm, of the predicted class over any that ties with it


def log_probabilities(values: Array, classes: int, slope: float) -> Array:
    """Turn decision values of shape (rows, pairs) into log-probabilities of shape (rows, classes)."""
    against = np.zeros((len(values), classes))  # log(1 / p)
    for first in range(classes - 1):
        odds = slope * values[:, pairs_of(first, classes)]
        against[:, first] = np.logaddexp(against[:, first], np.logaddexp.reduce(odds, axis=1))
        against[:, first + 1 :] = np.logaddexp(against[:, first + 1 :], -odds)
    return log_softmax(-against)


def led_by(logs: Array, winners: Array) -> Array:
    """Make the vote's winner the most probable class, by swapping its probability with the leader's."""
    rows, leaders = np.arange(len(logs)), logs.argmax(axis=1)
    highest = logs[rows, leaders]
    logs[rows, leaders] = logs[rows, winners]
    logs[rows, winners] = highest + _LEAD
    return log_softmax(logs)


def fit_slope(
    problem: Problem, codes: Array, whole: Model, fit: Callable[[Problem], Model], rng: np.random.Generator
) -> float:
    """Fit the sigmoid's slope by cross-validation. The model `whole` must serve if no class has a row to spare."""
    order = rng.permutation(len(codes))
    room = max(1, min(_ENOUGH_ROWS, _MAX_VALUES // problem.columns))
    held, values = [], []
    for fold in stratified_folds(codes[order], regression=False, count=_FOLDS):
        rest = np.sort(order[~fold])
        model = fit(problem.on_rows(rest))
        held.append(order[fold][:room])
        values.append(model.decision(problem.X[held[-1]]))
        if not (room := room - len(held[-1])):
            break
    if not held:
        held = [order[:room]]
        values = [whole.decision(problem.X[held[0]])]
    rows = np.concatenate(held)
    return _best_slope(np.vstack(values), codes[rows], problem.weights[rows], int(codes.max()) + 1)


def _best_slope(values: Array, codes: Array, weights: Array, classes: int) -> float:
    """Minimise the cross-entropy, with Platt's smoothed labels so that rows without an error leave it finite."""
    doubt = 1 / (len(codes) / classes + 2)
    targets = np.where(codes[:, None] == np.arange(classes), 1 - doubt, doubt / (classes - 1)) * weights[:, None]
    size = float(np.abs(values).mean()) or 1.0

    def cross_entropy(log_slope: float) -> float:
        return -float(np.sum(targets * log_probabilities(values, classes, np.exp(log_slope) / size)))

    return float(np.exp(minimize_scalar(cross_entropy, bounds=_LOG_SLOPES, method="bounded").x)) / size
