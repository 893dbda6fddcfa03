"""A model's scores in words, beside those of the trivial baseline, which knows only the training rows' targets."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gramless.arrays import Array
from gramless.io.tables.labels import UNKNOWN
from gramless.report.numbers import plain_figure

Baseline = dict[str, Any]  # {"mean": m}, or {"counts": [...]} in the order of the classes; as a model file holds it


class Outcome(NamedTuple):
    """For each row. Classes are given by their places among the model's."""

    truth: Array
    predicted: Array
    log_losses: Array | None  # where the model has probabilities


def learn_baseline(y: Array, regression: bool) -> Baseline:
    if regression:
        return {"mean": float(y.mean())}
    return {"counts": pd.Series(y).value_counts().sort_index().tolist()}


def outcome_of(estimator: Any, X: Any, truth: Array) -> Outcome:
    predicted = estimator.predict(X).ravel()
    if not hasattr(estimator, "classes_"):
        return Outcome(truth, predicted, None)
    log_losses = None
    if hasattr(estimator, "predict_log_proba"):
        log_losses = -estimator.predict_log_proba(X)[np.arange(len(truth)), truth]
    return Outcome(truth, np.searchsorted(estimator.classes_, predicted), log_losses)


def joined(outcomes: list[Outcome]) -> Outcome:
    truth, predicted, log_losses = zip(*outcomes, strict=True)
    has_losses = log_losses[0] is not None
    return Outcome(np.concatenate(truth), np.concatenate(predicted), np.concatenate(log_losses) if has_losses else None)


def describe(outcome: Outcome, baseline: Baseline, classes: Array | None) -> str:
    """Such as "accuracy 0.9500 (40 rows); baseline, always 'no': accuracy 0.9500"."""
    truth = outcome.truth
    trivial = describe_baseline(baseline, truth, classes, log_loss=outcome.log_losses is not None)
    return f"{_in_words(_figures(outcome, classes))} ({len(truth):,} rows); baseline, {trivial}"


def describe_baseline(baseline: Baseline, truth: Array, classes: Array | None, *, log_loss: bool) -> str:
    figures = _figures(_baseline_outcome(baseline, truth, log_loss), classes)
    return f"{name_baseline(baseline, classes)}: {_in_words(figures)}"


def name_baseline(baseline: Baseline, classes: Array | None) -> str:
    if classes is None:
        return f"always {plain_figure(baseline['mean'])}"
    return f"always {classes.tolist()[np.argmax(baseline['counts'])]!r}"


def side_by_side(outcome: Outcome, baseline: Baseline, classes: Array | None) -> list[tuple[str, str, str]]:
    """For each measure: its name, the model's figure and the baseline's."""
    trivial = _figures(_baseline_outcome(baseline, outcome.truth, outcome.log_losses is not None), classes)
    return [(measure, figure, trivial[measure]) for measure, figure in _figures(outcome, classes).items()]


def _baseline_outcome(baseline: Baseline, truth: Array, log_loss: bool) -> Outcome:
    if "mean" in baseline:
        return Outcome(truth, np.full(len(truth), baseline["mean"]), None)
    shares = np.array(baseline["counts"]) / sum(baseline["counts"])
    with np.errstate(divide="ignore"):  # for the share of a class that no row has
        log_losses = -np.log(shares)[truth] if log_loss else None
    return Outcome(truth, np.full(len(truth), shares.argmax()), log_losses)


def _in_words(figures: dict[str, str]) -> str:
    return ", ".join(f"{measure} {figure}" for measure, figure in figures.items())


def _figures(outcome: Outcome, classes: Array | None) -> dict[str, str]:
    return _regression_scores(outcome) if classes is None else _class_scores(outcome)


def _regression_scores(outcome: Outcome) -> dict[str, str]:
    squared_error = np.mean((outcome.predicted - outcome.truth) ** 2)
    variance = outcome.truth.var()
    explained = {"R2": f"{1 - squared_error / variance:.4f}"} if variance else {}
    return explained | {"root mean squared error": plain_figure(np.sqrt(squared_error))}


def _class_scores(outcome: Outcome) -> dict[str, str]:
    """An unknown label is an error. It has no probability, and so no log-loss."""
    accuracy = {"accuracy": f"{np.mean(outcome.predicted == outcome.truth):.4f}"}
    known = outcome.truth != UNKNOWN
    if outcome.log_losses is None or not known.any():
        return accuracy
    return accuracy | {"log-loss": f"{outcome.log_losses[known].mean() + 0.0:.4f}"}  # adding 0 turns -0 into 0
