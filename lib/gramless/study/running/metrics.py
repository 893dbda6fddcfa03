"""Scores of a classifier. All but the log-loss are percentages.

They equal scikit-learn's, whose import would take longer than most jobs do.
"""

import numpy as np

from gramless.arrays import Array
from gramless.losses import log_probabilities, pair_votes


def accuracy(f: Array, truth: Array, classes: int, loss: str) -> float:
    """Score the decision values of a fit with this loss. An SVM has a column for each pair of classes."""
    if loss == "hinge":
        f = pair_votes(f, classes)[0]
    return 100 * float(np.mean((f.argmax(axis=1) if f.shape[1] > 1 else f[:, 0] > 0) == truth))


def log_loss(f: Array, truth: Array, loss: str) -> float:
    """Return the mean negative logarithm of the true classes' probabilities."""
    return -float(log_probabilities(f, loss)[np.arange(len(f)), truth].mean())


def label_scores(truth: Array, predicted: Array, classes: int) -> dict[str, float]:
    """Return accuracy, macro-averaged F1, and Matthews' correlation in Gorodkin's form for several classes."""
    confusion = np.bincount(truth * classes + predicted, minlength=classes**2).reshape(classes, classes)
    right, actual, called = np.diag(confusion), confusion.sum(axis=1) * 1.0, confusion.sum(axis=0) * 1.0
    n, present = float(len(truth)), actual + called > 0
    spread = np.sqrt((n**2 - called @ called) * (n**2 - actual @ actual))
    return {
        "accuracy": 100 * right.sum() / n,
        "macro_f1": 100 * np.mean(2 * right[present] / (actual + called)[present]),
        "mcc": 100 * (right.sum() * n - actual @ called) / spread if spread else 0.0,
    }


def area_under_roc(positive: Array, score: Array) -> float | None:
    """Return the chance that a positive row outscores a negative one, ties counting half, or None with one class."""
    negatives, positives = np.sort(score[~positive]), score[positive]
    if not (len(negatives) and len(positives)):
        return None
    below = np.searchsorted(negatives, positives, "left") + np.searchsorted(negatives, positives, "right")
    return 100 * float(below.mean()) / (2 * len(negatives))
