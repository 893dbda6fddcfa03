"""What `score` and `explain` do alike: go through the rows of a file that have a target."""

from argparse import Namespace
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from gramless.arrays import Array
from gramless.cli import common, scores
from gramless.cli.applying import Predictor, count_targets
from gramless.columns.frames import as_text
from gramless.io.tables.labels import UNKNOWN, LabelReader
from gramless.io.tables.matching import Match
from gramless.io.tables.options import TableError
from gramless.io.tables.source import Source
from gramless.io.tables.totals import SUMMARY_WORD


class Labelled(NamedTuple):
    """Some rows of a file that have a target."""

    frame: Any  # the model's columns, as they were read
    X: Any  # what the estimator takes
    truth: Array  # numbers, or places among the classes
    lines: Array
    target: str


def labelled_blocks(model: Predictor, options: Namespace) -> Iterator[Labelled]:
    """Yield the file's rows that have a target, block by block."""
    if count_targets(model.estimator) > 1:
        raise ValueError("This model predicts several targets, and a score is for one. Score it in Python.")
    with model.table() as source:
        named = source.find([options.target] if options.target else [])
        match = model.match(source, named)
        place = _target_place(source, match, named)
        labels = LabelReader(model.classes, model.reading(source, source.names[place]))
        has_any = False
        for batch in model.batches(source, match):
            truth, present = labels.read(batch.block.columns[place], batch.block.lines)
            scored = present & batch.usable
            if scored.any():
                has_any = True
                X, lines = batch.X[scored[batch.usable]], batch.block.lines[scored]
                yield Labelled(batch.frame[scored], X, truth[scored], lines, source.names[place])
        labels.finish()
        if not has_any:
            raise TableError(f"no row has a value for the target {source.names[place]!r}.")
        last_row = [as_text(cells[-1].as_py()).strip() for cells in batch.block.columns]
        if word := next(filter(SUMMARY_WORD.fullmatch, last_row), None):
            line = batch.block.lines[-1]
            common.teller(options)(f"Line {line} holds {word!r}, and is scored. Take it out if it sums other rows.")


def baseline_for(model: Predictor, truth: Array, options: Namespace) -> scores.Baseline:
    """Return the baseline that the model file records, or else learn one from the scored rows."""
    if model.preparation.baseline_ is not None:
        return model.preparation.baseline_
    tell = common.teller(options)
    tell("The model file does not record its training targets, so the baseline is learned from the scored rows.")
    if model.classes is None:
        return scores.learn_baseline(truth, regression=True)
    return {"counts": np.bincount(truth[truth != UNKNOWN], minlength=len(model.classes)).tolist()}


def _target_place(source: Source, match: Match, named: list[str]) -> int:
    """Return the column that the user names, or else the one that was the target in training."""
    if named:
        place = source.names.index(named[0])
        if place in match.features:
            raise TableError(f"the column {named[0]!r} is one of the model's features, and cannot be its target.")
        return place
    if match.target is not None:
        return match.target
    raise TableError("it has no column that is known to be the model's target. Name one with --target.")
