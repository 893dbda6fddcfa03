"""What the two learned estimators do alike."""

from __future__ import annotations  # so that help() shows ArrayLike, and not all that it stands for

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from gramless.arrays import Array, positive_number, row_blocks
from gramless.columns.dates import as_counts, as_moments
from gramless.estimators.convergence import warn_if_unfinished
from gramless.estimators.learned.features import TableFeatures
from gramless.estimators.learned.rows import Rows, as_table, training_rows
from gramless.estimators.preparation import Columns
from gramless.estimators.progress import stages_bar
from gramless.learning.folds import Grouping
from gramless.learning.kernel.borrowing import Borrowing
from gramless.learning.kernel.categories import CategoryFeatures, describe, families_of
from gramless.learning.kernel.clock import TimeBudget
from gramless.learning.kernel.context import TrainingContext
from gramless.learning.kernel.ensemble import Ensemble
from gramless.learning.kernel.importance import importances
from gramless.learning.kernel.novelty import Novelty
from gramless.learning.kernel.sample import Sample
from gramless.learning.kernel.shapley import background, shapley_values
from gramless.learning.kernel.solving import Progress
from gramless.learning.kernel.twins import Twins
from gramless.learning.kernel.warps import Warps
from gramless.machine import serial_blas

_REGRESSION_PIECES, _CLASS_PIECES = 16, 32  # of each warp
_FEATURE_ENTRIES = 1 << 23  # in one block of rows to predict for
_FITTING_SHARE = 0.9  # of the time limit. The rest is for the importances and the background rows.
_CHANCE_SPACINGS = 5  # mean spacings of training dates. A row from the same period hardly ever lies further outside it.


class TwinWarning(UserWarning):
    """A table has near-duplicate rows, and no groups were given."""


class LearnedMachine(BaseEstimator):
    """The base of the two estimators that learn their kernel."""

    random_state: Any
    verbose: bool
    _model: Ensemble
    _features: TableFeatures
    # A model up to format 3 lacks these.
    time_limit: float | None = None
    _novelty: Novelty | None = None
    _borrowing: Borrowing | None = None
    _background: Array | None = None
    _categories: CategoryFeatures | None = None
    _periods: dict[str, list[float]] | None = None  # for each column of times: its first, its last and a margin

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.input_tags.string = True
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "feature_importances_")

    def contributions(self, X: Any) -> pd.DataFrame:
        """Return each column's part in each row's prediction, as its Shapley value.

        The result has the column "baseline", which is the mean over the training rows, and then the
        model's columns. A row adds up to the prediction of a regression, and to the log-odds of
        `classes_[1]` among two classes. With more classes it adds up to the log-odds of the
        predicted class against the rest.

        A row costs as much as 128 predictions for each column.
        """
        check_is_fitted(self)
        if (others := self._background) is None:
            raise ValueError("This model is from an earlier release, and lacks the rows for a baseline. Fit it again.")
        columns = self._origins

        def parts(features: Array) -> Array:
            return np.array([shapley_values(self._explained(row), row, others, columns) for row in features])

        names = getattr(self, "feature_names_in_", range(self.n_features_in_))
        index = X.index if isinstance(X, pd.DataFrame) else None
        return pd.DataFrame(self._applied(parts, X), index, ["baseline", *names])

    def _explained(self, row: Array) -> Callable[[Array], Array]:
        """Return the function of encoded rows whose value at this one is explained."""
        raise NotImplementedError

    def _begin(self, X: Any, y: Any, sample_weight: Any, groups: Any, time: Any) -> tuple[Rows, TimeBudget]:
        for name in [name for name in vars(self) if name.endswith("_")]:  # a fit that fails must not leave an old model
            delattr(self, name)
        seconds = math.inf if self.time_limit is None else positive_number(self.time_limit, "time_limit")
        clock = TimeBudget(_FITTING_SHARE * seconds)
        if y is None:
            raise ValueError(f"{type(self).__name__} requires y to be passed, but the target y is None.")
        table = as_table(X)
        rows = training_rows(table, y, sample_weight, groups, time)
        self.n_features_in_ = table.shape[1]
        if all(isinstance(name, str) for name in table.columns):
            self.feature_names_in_ = table.columns.to_numpy(object)
        self._features, self._periods = rows.features, _periods(rows)
        return rows, clock

    @contextmanager
    def _context(self, rows: Rows, y: Array, *, has_groups: bool) -> Iterator[TrainingContext]:
        """Yield what a fit needs, and finish the fit afterwards. The caller sets `_model` within the block."""
        rng = self.random_state
        if not isinstance(rng, np.random.Generator):
            rng = np.random.default_rng(check_random_state(rng).randint(2**31 - 1))
        with serial_blas(), stages_bar(shown=bool(self.verbose)) as (begin, tick):
            X = rows.X
            regression = y.dtype.kind == "f"
            twins = None if has_groups else _twins(rows, y, regression)
            if twins:
                advice = "If they are records of one subject, pass its name or number as groups."
                warnings.warn(f"{twins.in_words()} {advice}", TwinWarning, stacklevel=4)
            sample = Sample.of(rows.weights, Grouping(twins.groups, rows.grouping.times) if twins else rows.grouping)
            coded = np.arange(X.shape[1] - len(rows.features.coded_), X.shape[1])
            described = describe(X, coded, y, sample, rng)
            self._categories = described.features
            X, warps = described.X, _warps(described.X, regression)
            progress = Progress(begin, tick)
            families = families_of(warps, self._origins, coded, described)
            yield TrainingContext(warps.places(X), sample, rng, progress, X, warps, families, twins)
            self.solver_, self.history_ = progress.solver, progress.history
            warn_if_unfinished(progress.stops)
            self._background = background(self._model, X, sample.weights, rng)
            self.feature_importances_ = importances(self._model, X, self._origins, sample.weights, rng)

    def _applied(self, function: Callable[[Array], Array], X: Any) -> Array:
        """Return the function's values at the encoded rows of X."""
        check_is_fitted(self)
        table = as_table(X)
        columns = self._features.read(table, named=hasattr(self, "feature_names_in_"), owner=type(self).__name__)
        self._warn_of_other_times(columns)
        blocks = row_blocks(len(table), len(self._origins), _FEATURE_ENTRIES)
        with serial_blas():
            return np.concatenate([function(self._encoded(columns, rows)) for rows in blocks])

    def _encoded(self, columns: Columns, rows: slice) -> Array:
        X = self._features.encode({name: values[rows] for name, values in columns.items()}, fill=False)
        return self._categories.extended(X) if self._categories else X

    @property
    def _origins(self) -> Array:
        """For each encoded feature, the place of the column that it comes from."""
        origins = self._features.origins
        return np.append(origins, origins[self._categories.sources]) if self._categories else origins

    def _warn_of_other_times(self, columns: Columns) -> None:
        for name, (first, last, margin) in (self._periods or {}).items():
            times = as_counts(columns[name])
            if ((times < first - margin) | (times > last + margin)).any():
                kind, (start, end) = "times", (f"{first:g}", f"{last:g}")
                if name in self._features.dates:
                    kind, (start, end) = "dates", as_moments(np.array([first, last])).astype("datetime64[D]")
                warnings.warn(
                    f"The column {name!r} has {kind} outside those of training, which run from {start} to {end}. "
                    "The model does not continue a trend there.",
                    stacklevel=4,
                )


def find_twins(table: pd.DataFrame, y: Array, *, regression: bool) -> Twins | None:
    """Return the near-duplicate rows that a fit to this table would find."""
    rows = training_rows(table, y, None, None, None)
    with serial_blas():
        return _twins(rows, rows.y, regression)


def _twins(rows: Rows, y: Array, regression: bool) -> Twins | None:
    """Find near-duplicate rows. Codes have no distances, so their columns are left out."""
    X = rows.X[:, : rows.X.shape[1] - len(rows.features.coded_)]
    if not X.size:
        return None
    warps = _warps(X, regression)
    return Twins.find(warps, warps.places(X), rows.features.origins, y, regression=regression)


def _warps(X: Array, regression: bool) -> Warps:
    return Warps.of(X, _REGRESSION_PIECES if regression else _CLASS_PIECES)


def _periods(rows: Rows) -> dict[str, list[float]]:
    periods = {}
    for name, column in zip(rows.features.numeric, rows.X.T, strict=False):
        is_time = name in rows.features.dates or (
            rows.grouping.times is not None and (column == rows.grouping.times).all()
        )
        if is_time and len(times := column[~np.isnan(column)]):
            periods[name] = [
                float(times.min()),
                float(times.max()),
                _CHANCE_SPACINGS * float(np.ptp(times)) / len(times),
            ]
    return periods
