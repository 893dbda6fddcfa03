"""gramless explain"""

from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from gramless.arrays import Array
from gramless.cli import common, scores
from gramless.cli.applying import Predictor
from gramless.cli.labelled import baseline_for, labelled_blocks
from gramless.cli.utf8 import as_typed
from gramless.columns.dates import as_counts
from gramless.io.destination import is_standard_output, open_output
from gramless.io.tables.labels import UNKNOWN
from gramless.io.tables.opening import input_name
from gramless.report.explanation.page import Subject, explanation_page
from gramless.report.explanation.probing import Probe
from gramless.report.explanation.reasons import Reason, chosen_rows, largest_parts

_SAMPLE_ROWS = 5000  # for all but the score
_COVERAGES = (0.5, 0.8, 0.9)


def run(options: Namespace) -> None:
    """Write the page that explains a model on a labelled table."""
    common.require_output(options.output, options.data, options.model)
    model, rng = Predictor(options), np.random.default_rng(0)
    outcomes, sample = [], _Sample(rng)
    for block in labelled_blocks(model, options):
        outcomes.append(scores.outcome_of(model.estimator, block.X, block.truth))
        known = np.full(len(block.truth), True) if model.classes is None else block.truth != UNKNOWN
        sample.add(_with_counts(block.frame[known]), block.truth[known], block.lines[known])
        target = block.target
    outcome = scores.joined(outcomes)
    baseline = baseline_for(model, outcome.truth, options)

    common.teller(options)("Probing the model's columns.")
    probe = Probe(lambda frame: _answers(model, frame), sample.frame, sample.truth, model.classes is not None, rng)
    subject = Subject(
        model=as_typed(Path(input_name(options.model)).name),
        data=as_typed(Path(input_name(options.data)).name),
        kind=type(model.estimator).__name__,
        target=target,
        rows=len(outcome.truth),
        classes=None if model.classes is None else [str(label) for label in model.classes.tolist()],
        has_probabilities=hasattr(model.estimator, "predict_proba"),
        dates=getattr(model.preparation, "dates", []),
        baseline=scores.name_baseline(baseline, model.classes),
        scores=scores.side_by_side(outcome, baseline, model.classes),
        coverages=_coverages(model, sample.frame, sample.truth),
        reasons=_reasons(model, sample, probe, target),
    )
    page = explanation_page(subject, probe)
    with open_output(options.output) as stream:
        stream.write(page.encode("utf-8", "replace"))
    if not is_standard_output(options.output):
        print(options.output)


class _Sample:
    """A uniform sample of a stream of blocks: the rows with the least random keys."""

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng = rng
        self._keys = np.empty(0)
        self.frame: Any = None
        self.truth = self.lines = np.empty(0, int)

    def add(self, frame: Any, truth: Array, lines: Array) -> None:
        keys = np.concatenate([self._keys, self._rng.random(len(truth))])
        rows = np.argsort(keys)[:_SAMPLE_ROWS]
        self._keys, self.truth = keys[rows], np.concatenate([self.truth, truth])[rows]
        self.lines = np.concatenate([self.lines, lines])[rows]
        parts = [frame] if self.frame is None else [self.frame, frame]
        if isinstance(frame, pd.DataFrame):
            self.frame = pd.concat(parts).iloc[rows].reset_index(drop=True)
        else:
            self.frame = sparse.vstack(parts, format="csr")[rows]


def _with_counts(frame: Any) -> Any:
    """Turn dates and durations into their days and seconds, which a model takes too."""
    if not isinstance(frame, pd.DataFrame):
        return frame
    times = {name: as_counts(column.to_numpy()) for name, column in frame.items() if column.dtype.kind in "mM"}
    return pd.DataFrame(dict(frame.items()) | times)


def _answers(model: Predictor, frame: Any) -> Array:
    """Return the prediction, or each class's probability.

    A model without those gives 1 to the class that it predicts.
    """
    X = model.prepared(frame)
    if model.classes is None:
        return model.estimator.predict(X).reshape(-1, 1)
    if hasattr(model.estimator, "predict_proba"):
        return model.estimator.predict_proba(X)
    return (model.estimator.predict(X)[:, None] == model.classes).astype(float)


def _coverages(model: Predictor, frame: Any, truth: Array) -> list[tuple[float, float, float]]:
    """Return for each interval the share that it promises, the share of the rows that it covers, and its width."""
    found = []
    for coverage in _COVERAGES if hasattr(model.estimator, "predict_interval") else ():
        try:
            lower, upper = model.estimator.predict_interval(model.prepared(frame), coverage).T
        except ValueError:  # it had too few rows to calibrate on
            break
        found.append((coverage, float(np.mean((lower <= truth) & (truth <= upper))), float(np.mean(upper - lower))))
    return found


def _reasons(model: Predictor, sample: _Sample, probe: Probe, target: str) -> list[Reason]:
    if not probe.has_columns or getattr(model.estimator, "_background", None) is None:
        return []
    reasons = []
    for row, rank in chosen_rows(probe.answers, sample.frame.shape[1]).items():
        baseline, *parts = model.estimator.contributions(model.prepared(sample.frame.iloc[[row]])).iloc[0]
        quantity = f"Predicted {target}"
        if model.classes is not None:
            explained = 1 if len(model.classes) == 2 else probe.answers[row].argmax()
            quantity = f"Log-odds of {model.classes[explained]}"
        shown = largest_parts(sample.frame.iloc[row], np.array(parts), model.preparation.dates)
        reasons.append(Reason(int(sample.lines[row]), rank, quantity, baseline, shown))
    return reasons
