"""What `predict`, `score` and `explain` do alike: open a model file, and apply the model to a table block by block."""

import time
from argparse import Namespace
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from sklearn.pipeline import Pipeline

from gramless.arrays import Array, row_blocks
from gramless.cli import common
from gramless.columns.dates import as_counts
from gramless.columns.types import ANY_VALUE, ColumnType
from gramless.estimators.learned.machine import LearnedMachine
from gramless.estimators.preparation import TablePreparation
from gramless.estimators.sparse_preparation import SparsePreparation
from gramless.io.models import read_model
from gramless.io.tables.matching import Match, expected_by, match_columns
from gramless.io.tables.opening import STANDARD_INPUT, input_name, rereadable
from gramless.io.tables.options import MAX_COLUMNS, FileReading, TableError, only_once
from gramless.io.tables.reading import open_table
from gramless.io.tables.source import BLOCK_CELLS, Block, Expected, Source, positions

_PROGRESS_SECONDS = 2
_TIE = 1e-14  # relative; probabilities so close differ only by rounding


class Predictions(NamedTuple):
    """A model's answers for some rows."""

    values: Array  # (rows, targets)
    probabilities: Array | None  # (rows, classes)


class Batch(NamedTuple):
    """Some rows of a table, as they were read and as the estimator takes them."""

    block: Block
    frame: Any  # the model's columns, as they were read
    X: Any  # what the estimator takes, for the usable rows
    usable: Array  # all rows, but for blank ones under a model that cannot fill missing values


class Predictor:
    """A model from its file, with the reading of a table for it."""

    def __init__(self, options: Namespace) -> None:
        if options.model == options.data == STANDARD_INPUT:
            raise ValueError("The model and the table cannot both be standard input.")
        with rereadable(options.model) as stream:
            model = read_model(stream, input_name(options.model))
        self._options = options
        self._reading = common.file_options(options)
        self._note_blank = only_once(self._reading.note)
        steps = [step for step in model if hasattr(step, "fit")] if isinstance(model, Pipeline) else [model]
        self._first, self.estimator = steps[0], steps[-1]  # the first takes the table's columns
        self._prepares = isinstance(self._first, TablePreparation | SparsePreparation)
        self._scalers = steps[self._prepares : -1]
        self.preparation: Any = self._first if self._prepares else _columns_of(self._first)
        self._is_sparse = isinstance(self.preparation, SparsePreparation)
        self.classes: Array | None = getattr(self.estimator, "classes_", None)

    @contextmanager
    def table(self) -> Iterator[Source]:
        """Open the user's table."""
        expected = Expected(indices=self.preparation.indices) if self._is_sparse else expected_by(self.preparation)
        with open_table(self._options.data, self._reading, expected) as source:
            if self._is_sparse and not source.indices:
                raise TableError("the model was fitted to sparse rows, and needs a file in LIBSVM's format.")
            yield source

    def match(self, source: Source, extra: Collection[str] = ()) -> Match:
        """Find the model's columns. The `extra` ones are set aside if the others cannot be matched otherwise."""
        if self._is_sparse:
            return Match(features=[], target=0)
        ignored = source.find(self._options.ignore)
        try:
            return match_columns(self.preparation, source, self._reading.note, ignored)
        except TableError:
            if not extra:
                raise
            return match_columns(self.preparation, source, self._reading.note, [*ignored, *extra])

    def reading(self, source: Source, name: str) -> FileReading:
        """Return the settings for reading a column. Training's texts for a missing value hold for this file too."""
        missing = [*(self.preparation.missing or ()), *(self._reading.missing or ())]
        return source.reading(name, replace(self._reading, missing=missing), self.preparation.match_case)

    def batches(self, source: Source, match: Match) -> Iterator[Batch]:
        """Yield the table in batches. They are shorter with more classes, since each has a probability in each row."""
        readings = [] if self._is_sparse else [self.reading(source, name) for name in self.preparation.names_]
        done = 0
        told = time.monotonic()
        for block in source.blocks:
            frame = block.sparse_rows if self._is_sparse else self._typed(block, match, readings)
            for rows in row_blocks(len(block.lines), 1 if self.classes is None else len(self.classes), BLOCK_CELLS):
                yield self._batch(block.part(rows), frame[rows])
            done += len(block.lines)
            if time.monotonic() > told + _PROGRESS_SECONDS:
                self._reading.note(f"{done:,} rows")
                told = time.monotonic()

    def prepared(self, frame: Any) -> Any:
        """Return what the estimator takes, for the model's columns as they were read."""
        X = self._taken(frame)
        for scaler in self._scalers:
            X = scaler.transform(X)
        return X

    def _taken(self, frame: Any) -> Any:
        if self._prepares or self._is_sparse:
            return self.preparation.transform(frame)
        if isinstance(self._first, LearnedMachine):
            return frame.set_axis(self._first._features.names_, axis=1)
        if hasattr(self._first, "feature_names_in_"):
            return frame
        return np.column_stack([as_counts(column.to_numpy()) for _, column in frame.items()])

    def _typed(self, block: Block, match: Match, readings: list[FileReading]) -> pd.DataFrame:
        columns = {}
        for place, reading in zip(match.features, readings, strict=True):
            reading.lines = block.lines
            columns[reading.name] = self.preparation.read_column(block.columns[place], reading)
        frame = pd.DataFrame(columns)
        blank = (frame.isna() | (frame == "")).all(axis=1).to_numpy()
        if blank.any():
            self._note_blank(
                f"Line {block.lines[blank.argmax()]} has a value for no feature. It still counts as a row."
            )
        return frame

    def _batch(self, block: Block, frame: Any) -> Batch:
        if self._prepares or self._is_sparse or isinstance(self._first, LearnedMachine):
            return Batch(block, frame, self.prepared(frame), np.ones(len(block.lines), bool))
        missing = frame.isna().to_numpy()
        usable = ~missing.all(axis=1)
        if missing[usable].any():
            row, column = np.argwhere(missing & usable[:, None])[0]
            raise TableError(
                f"line {block.lines[row]} has a missing value in the column {frame.columns[column]!r}. "
                "Only a model from `gramless fit` can fill one."
            )
        return Batch(block, frame, self.prepared(frame[usable]), usable)


def predictions_of(estimator: Any, X: Any, *, proba: bool) -> Predictions:
    """Predict, and with `proba` take the labels from the probabilities, except where those round to a tie."""
    if not proba:
        return Predictions(estimator.predict(X).reshape(X.shape[0], -1), None)
    probabilities = estimator.predict_proba(X)
    labels = estimator.classes_[probabilities.argmax(axis=1)]
    highest = probabilities.max(axis=1, keepdims=True)
    tied = np.isclose(probabilities, highest, rtol=_TIE, atol=0).sum(axis=1) > 1
    if tied.any():
        labels[tied] = estimator.predict(X[tied])
    return Predictions(labels[:, None], probabilities)


def count_targets(estimator: Any) -> int:
    """Count a model's targets. Only a regression from Python can have several."""
    if hasattr(estimator, "classes_"):
        return 1
    return len(estimator._model.intercept)


def _columns_of(estimator: Any) -> TablePreparation | SparsePreparation:
    """Describe the columns of a model from Python: numeric under its names, or by position with perhaps a target."""
    if estimator.n_features_in_ > MAX_COLUMNS:  # only a LIBSVM file can have them
        return SparsePreparation(scale=False).fit(csr_array((1, estimator.n_features_in_)))
    names = list(getattr(estimator, "feature_names_in_", positions(estimator.n_features_in_)))
    view = TablePreparation(target="label", columns=[*names, "label"])
    view.names_, view.categories_ = names, {}
    types = [*getattr(estimator, "column_types_", {}).values()] or [ColumnType(ANY_VALUE)] * len(names)
    view.types_ = dict(zip(names, types, strict=True))
    if isinstance(estimator, LearnedMachine):  # it also has categories and dates
        own = estimator._features
        renamed = dict(zip(own.names_, names, strict=True))
        view.types_ = {renamed[name]: found for name, found in own.types_.items()}
        view.categories_ = {renamed[name]: categories for name, categories in own.categories_.items()}
    return view
