"""gramless predict"""

import csv
import re
import sys
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

import numpy as np
import pandas as pd
from sklearn.pipeline import Pipeline

from gramless.arrays import Array
from gramless.cli import common
from gramless.estimators.preparation import TablePreparation
from gramless.io.atomic import atomic_path
from gramless.io.models import load_model
from gramless.io.tables.columns import frames_for
from gramless.io.tables.formats import open_table
from gramless.io.tables.source import positions

_FORMULA = re.compile(r"[=+\-@\t\r]")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|[-+]")


def run(options: Namespace) -> None:
    if options.output:
        common.require_output(options.output, options.data, options.model)
    model, tell = load_model(options.model), common.teller(options)
    estimator = model[-1] if isinstance(model, Pipeline) else model
    if options.proba and not hasattr(estimator, "predict_proba"):
        raise ValueError("This model has no probabilities. Fit one with --model klr.")
    preparation = (
        model[0] if isinstance(model, Pipeline) and isinstance(model[0], TablePreparation) else _columns_of(model)
    )
    rows, told = 0, time.monotonic()
    with (
        open_table(options.data, common.file_options(options), preparation.names_) as source,
        _output(options) as stream,
    ):
        writer = csv.writer(stream, lineterminator="\n")
        for frame in frames_for(preparation, source, tell):
            X = preparation.transform(frame) if isinstance(model, Pipeline) and model[0] is preparation else frame
            if X is frame and not hasattr(estimator, "feature_names_in_"):
                X = frame.to_numpy()
            predictions, probabilities = _predict(estimator, X, options.proba)
            if not rows:
                writer.writerow(_header(estimator, predictions.shape[1], options.proba))
            columns = [map(_as_text, column.tolist()) for column in predictions.T]
            writer.writerows(zip(*columns, *probabilities.T.tolist(), strict=True))
            rows += len(frame)
            if time.monotonic() > told + 2:
                tell(f"{rows:,} rows")
                told = time.monotonic()
        if not rows:
            writer.writerow(_header(estimator, 1, options.proba))
    tell(f"Predicted {rows:,} rows.")


def _predict(estimator: Any, X: Any, proba: bool) -> tuple[Array, Array]:
    """Two matrices. Labels follow from the probabilities, except where those round to a tie."""
    if not proba:
        return estimator.predict(X).reshape(len(X), -1), np.empty((len(X), 0))
    probabilities = estimator.predict_proba(X)
    labels = estimator.classes_[probabilities.argmax(axis=1)]
    if (tied := np.isclose(probabilities, probabilities.max(axis=1, keepdims=True), 1e-14, 0).sum(axis=1) > 1).any():
        labels[tied] = estimator.predict(X[tied])
    return labels[:, None], probabilities


def _columns_of(estimator: Any) -> TablePreparation:
    """For a model from Python: numeric columns under its names, or by position with perhaps a target last."""
    names = list(getattr(estimator, "feature_names_in_", positions(estimator.n_features_in_)))
    return TablePreparation(target="label", columns=[*names, "label"]).fit(
        pd.DataFrame(np.zeros((1, len(names))), columns=names)
    )


def _header(estimator: Any, targets: int, proba: bool) -> list[str]:
    names = ["prediction", *(f"prediction {number}" for number in range(2, targets + 1))]
    return names + [f"p({label})" for label in (estimator.classes_.tolist() if proba else ())]


def _as_text(label: Any) -> Any:
    """A spreadsheet would run a label such as =1+1. An apostrophe before it keeps it text."""
    return f"'{label}" if isinstance(label, str) and _FORMULA.match(label) and not _NUMBER.fullmatch(label) else label


@contextmanager
def _output(options: Namespace) -> Iterator[TextIO]:
    if options.output is None:
        yield sys.stdout
        sys.stdout.flush()
    elif options.output.exists() and not options.output.is_file():  # a device or a pipe cannot be replaced
        with options.output.open("w", encoding="utf-8", newline="") as stream:
            yield stream
    else:
        with atomic_path(options.output) as partial, partial.open("w", encoding="utf-8", newline="") as stream:
            yield stream
