"""gramless score"""

from argparse import Namespace

import numpy as np

from gramless.arrays import Array
from gramless.cli import common, scores
from gramless.cli.applying import Applier, count_targets
from gramless.io.tables.labels import UNKNOWN, LabelReader
from gramless.io.tables.matching import Match
from gramless.io.tables.options import TableError
from gramless.io.tables.source import Source


def run(options: Namespace) -> None:
    tell = common.teller(options)
    model = Applier(options)
    if count_targets(model.estimator) > 1:
        raise ValueError("This model predicts several targets, and a score is for one. Score it in Python.")
    classes = getattr(model.estimator, "classes_", None)
    outcomes = []
    with model.table() as source:
        named = source.find([options.target] if options.target else [])
        match = model.match(source, named)
        place = _target_place(source, match, named)
        labels = LabelReader(source, place, classes, model.preparation, common.file_options(options))
        for batch in model.batches(source, match):
            truth, present = labels.read(batch.block)
            scored = present & batch.usable
            if scored.any():
                outcomes.append(scores.outcome_of(model.estimator, batch.X[scored[batch.usable]], truth[scored]))
        labels.finish()
        if not outcomes:
            raise TableError(f"no row has a value for the target {source.names[place]!r}.")

    outcome = scores.joined(outcomes)
    baseline = model.preparation.baseline_
    if baseline is None:
        tell("The model file does not record its training targets, so the baseline is learned from the scored rows.")
        baseline = _baseline_of(outcome.truth, classes)
    line = scores.describe(outcome, baseline, classes)
    print(line[0].upper() + line[1:])


def _target_place(source: Source, match: Match, named: list[str]) -> int:
    """The column that the user names, or else the one that was the target in training."""
    if named:
        place = source.names.index(named[0])
        if place in match.features:
            raise TableError(f"the column {named[0]!r} is one of the model's features, and cannot be its target.")
        return place
    if match.target is not None:
        return match.target
    raise TableError("it has no column that is known to be the model's target. Name one with --target.")


def _baseline_of(truth: Array, classes: Array | None) -> scores.Baseline:
    if classes is None:
        return scores.learn_baseline(truth, regression=True)
    return {"counts": np.bincount(truth[truth != UNKNOWN], minlength=len(classes)).tolist()}
