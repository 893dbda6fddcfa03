"""A model's scores in words, beside those of the trivial baseline, which knows only the training rows' targets."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

from gramless.arrays import Array
from gramless.io.tables.labels import UNKNOWN
from gramless.report.numbers import plain_figure

Baseline = dict[str, Any]  # {"mean": m}, or {"counts": [...]} in the order of the classes; as a model file holds it

_MAX_RANKED_CLASSES = 30  # an AUC keeps a value for each class of each row


class Outcome(NamedTuple):
    """Each row's truth and prediction. Classes are given by their indices among the model's."""

    truth: Array
    weights: Array
    predicted: Array
    log_losses: Array | None = None  # where the model has probabilities
    leanings: Array | None = None  # towards each class, in any unit; of two classes, only towards the second


class _Measure(NamedTuple):
    is_loss: bool  # so that less is better
    written: Callable[[float], str] = "{:.4f}".format


_MEASURES = {
    "R2": _Measure(is_loss=False),
    "root mean squared error": _Measure(is_loss=True, written=plain_figure),
    "mean absolute error": _Measure(is_loss=True, written=plain_figure),
    "accuracy": _Measure(is_loss=False),
    "log-loss": _Measure(is_loss=True),
    "AUC": _Measure(is_loss=False),
}


def learn_baseline(y: Array, regression: bool, weights: Array | None = None) -> Baseline:
    """Return the targets' mean, or the weight of each class."""
    if regression:
        return {"mean": float(np.average(y, weights=weights))}
    return {"counts": pd.Series(np.ones(len(y), int) if weights is None else weights).groupby(y).sum().tolist()}


def outcome_of(estimator: Any, X: Any, truth: Array, weights: Array | None = None) -> Outcome:
    """Predict some rows, and keep all that their scores need."""
    outcome = Outcome(truth, np.ones(len(truth)) if weights is None else weights, estimator.predict(X).ravel())
    if not hasattr(estimator, "classes_"):
        return outcome
    outcome = outcome._replace(predicted=np.searchsorted(estimator.classes_, outcome.predicted))
    is_ranked = len(estimator.classes_) <= _MAX_RANKED_CLASSES
    if not hasattr(estimator, "predict_log_proba"):
        return outcome._replace(leanings=_decisions(estimator, X) if is_ranked else None)
    logs = estimator.predict_log_proba(X)
    leanings = np.diff(logs) if logs.shape[1] == 2 else logs
    return outcome._replace(log_losses=-logs[np.arange(len(truth)), truth], leanings=leanings if is_ranked else None)


def joined(outcomes: list[Outcome]) -> Outcome:
    """Join the outcomes of several blocks."""
    return Outcome._make(None if parts[0] is None else np.concatenate(parts) for parts in zip(*outcomes, strict=True))


def describe(outcome: Outcome, baseline: Baseline, classes: Array | None, rows: str = "rows") -> str:
    """Describe the scores, as in "accuracy 0.9500 (40 rows); baseline, always 'no': accuracy 0.9500"."""
    trivial = describe_baseline(baseline, outcome.truth, outcome.weights, classes, outcome.log_losses is not None)
    return f"{_in_words(_figures(outcome, classes))} ({len(outcome.truth):,} {rows}); baseline, {trivial}"


def describe_baseline(baseline: Baseline, truth: Array, weights: Array, classes: Array | None, log_loss: bool) -> str:
    """Describe the baseline and its scores."""
    figures = _figures(_baseline_outcome(baseline, truth, weights, log_loss), classes)
    return f"{name_baseline(baseline, classes)}: {_in_words(figures)}"


def name_baseline(baseline: Baseline, classes: Array | None) -> str:
    """Say what the baseline always predicts."""
    if classes is None:
        return f"always {plain_figure(baseline['mean'])}"
    return f"always {classes.tolist()[np.argmax(baseline['counts'])]!r}"


def side_by_side(outcome: Outcome, baseline: Baseline, classes: Array | None) -> list[tuple[str, str, str, int]]:
    """List each measure's name, the model's figure, the baseline's, and the sign of the model's lead."""
    trivial = _baseline_outcome(baseline, outcome.truth, outcome.weights, outcome.log_losses is not None)
    theirs = _figures(trivial, classes) | {"AUC": 0.5}
    found = []
    for name, figure in _figures(outcome, classes).items():
        is_loss, written = _MEASURES[name]
        lead = np.sign(theirs[name] - figure if is_loss else figure - theirs[name])
        texts = written(figure), written(theirs[name])
        found.append((name, *texts, 0 if texts[0] == texts[1] else int(lead)))
    return found


def _decisions(estimator: Any, X: Any) -> Array | None:
    """Return the decision values, or None for an SVM that gives one for each pair of classes."""
    if len(estimator.classes_) > 2 and estimator.get_params().get("decision_function_shape") == "ovo":
        return None
    return estimator.decision_function(X).reshape(X.shape[0], -1)


def _baseline_outcome(baseline: Baseline, truth: Array, weights: Array, log_loss: bool) -> Outcome:
    if "mean" in baseline:
        return Outcome(truth, weights, np.full(len(truth), baseline["mean"]))
    shares = np.array(baseline["counts"]) / sum(baseline["counts"])
    with np.errstate(divide="ignore"):  # for the share of a class that no row has
        log_losses = -np.log(shares)[truth] if log_loss else None
    return Outcome(truth, weights, np.full(len(truth), shares.argmax()), log_losses)


def _in_words(figures: dict[str, float]) -> str:
    return ", ".join(f"{name} {_MEASURES[name].written(figure)}" for name, figure in figures.items())


def _figures(outcome: Outcome, classes: Array | None) -> dict[str, float]:
    return _regression_scores(outcome) if classes is None else _class_scores(outcome)


def _regression_scores(outcome: Outcome) -> dict[str, float]:
    truth, weights, errors = outcome.truth, outcome.weights, outcome.predicted - outcome.truth
    squared_error = np.average(errors**2, weights=weights)
    variance = np.average((truth - np.average(truth, weights=weights)) ** 2, weights=weights)
    explained = {"R2": 1 - squared_error / variance} if np.ptp(truth) else {}
    return explained | {
        "root mean squared error": np.sqrt(squared_error),
        "mean absolute error": np.average(np.abs(errors), weights=weights),
    }


def _class_scores(outcome: Outcome) -> dict[str, float]:
    """Return a classifier's scores. An unknown label is an error, and has no log-loss."""
    figures = {"accuracy": np.average(outcome.predicted == outcome.truth, weights=outcome.weights)}
    known = outcome.truth != UNKNOWN
    truth, weights = outcome.truth[known], outcome.weights[known]
    if outcome.log_losses is not None and known.any():
        figures["log-loss"] = np.average(outcome.log_losses[known], weights=weights) + 0.0  # which turns -0 into 0
    if outcome.leanings is not None and len(np.unique(truth)) > 1:
        figures["AUC"] = _auc(truth, outcome.leanings[known], weights)
    return figures


def _auc(truth: Array, leanings: Array, weights: Array) -> float:
    """Return the AUC. With more than two classes it is the mean over each that occurs against the rest."""
    leanings = np.nan_to_num(leanings)  # a probability of 0 has no finite logarithm
    if leanings.shape[1] == 1:
        return roc_auc_score(truth, leanings[:, 0], sample_weight=weights)
    areas = [roc_auc_score(truth == code, leanings[:, code], sample_weight=weights) for code in np.unique(truth)]
    return float(np.mean(areas))
