"""What the two learned estimators do alike."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_array, check_consistent_length, check_is_fitted, column_or_1d

from gramless.arrays import Array, row_blocks
from gramless.columns.frames import as_frame, is_frame
from gramless.estimators.learned.features import TableFeatures
from gramless.estimators.progress import stages_bar
from gramless.learning.kernel.importance import importances
from gramless.learning.kernel.members import Committee, Progress, Workshop
from gramless.machine import serial_blas

_FEATURE_ENTRIES = 1 << 23  # in one block of rows to predict for


class LearnedMachine(BaseEstimator):
    random_state: Any
    verbose: bool
    _model: Committee
    _features: TableFeatures

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.input_tags.string = True
        return tags

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "feature_importances_")

    def _checked(self, X: Any, y: Any) -> tuple[pd.DataFrame, Array]:
        for name in [name for name in vars(self) if name.endswith("_")]:  # a fit that fails must not leave an old model
            delattr(self, name)
        if y is None:
            raise ValueError(f"{type(self).__name__} requires y to be passed, but the target y is None.")
        table, y = _as_table(X), column_or_1d(y, warn=True)
        check_consistent_length(table, y)
        if (gaps := pd.isna(y)).any():
            raise ValueError(f"y has a gap (NaN) at row {gaps.argmax()}. Leave such rows out.")
        self.n_features_in_ = table.shape[1]
        if all(isinstance(name, str) for name in table.columns):
            self.feature_names_in_ = table.columns.to_numpy(object)
        return table, y

    @contextmanager
    def _workshop(self, table: pd.DataFrame, pieces: int) -> Iterator[Workshop]:
        """The caller sets `_model` within it."""
        self._features = TableFeatures(scale=False)
        typed = self._features.infer(table)
        X = self._features.learn(typed).encode(typed, fill=False)
        columns = self._features.origins
        rng = self.random_state
        if not isinstance(rng, np.random.Generator):
            rng = np.random.default_rng(check_random_state(rng).randint(2**31 - 1))
        with serial_blas(), stages_bar(shown=bool(self.verbose)) as (begin, tick):
            progress = Progress(begin, tick)
            yield Workshop(X, columns, pieces, rng, progress)
            self.solver_, self.history_ = progress.solver, progress.history
            self.feature_importances_ = importances(self._model, X, columns, rng)

    def _decision(self, X: Any) -> Array:
        check_is_fitted(self)
        table = _as_table(X)
        typed = self._features.read(table, named=hasattr(self, "feature_names_in_"), owner=type(self).__name__)
        blocks = row_blocks(len(table), len(self._features.origins), _FEATURE_ENTRIES)
        features = (self._features.encode(typed.iloc[rows], fill=False) for rows in blocks)
        with serial_blas():
            return np.concatenate([self._model.decision(part) for part in features])


def _as_table(X: Any) -> pd.DataFrame:
    if is_frame(X):
        X = as_frame(X)
    if isinstance(X, pd.DataFrame) and X.size:
        return X
    if isinstance(X, list | tuple) and np.asarray(X).dtype.kind == "U":  # numbers beside text must stay numbers
        X = np.array(X, object)
    cells = X.to_numpy() if isinstance(X, pd.DataFrame) else X
    return pd.DataFrame(check_array(cells, dtype=None, ensure_all_finite=False, input_name="X"))
