"""From the rows of a wide LIBSVM file to a matrix for a kernel. They stay sparse."""

from typing import Any, Self

import numpy as np
from scipy.sparse import csr_array
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted


class SparsePreparation(TransformerMixin, BaseEstimator):
    """It divides columns as `TablePreparation` does, and does not centre them. A kernel of a distance cannot tell.

    Parameters
    ----------
    scale : bool
        Whether to divide each column by its standard deviation, unless it holds only 0 and 1.
    first : int
        The index that the first column has in a file.
    """

    # What a reader of labels asks of any preparation.
    target = "label"
    missing = None
    match_case = None
    baseline_: dict[str, Any] | None = None  # what `gramless fit` learned from the target alone

    def __init__(self, scale: bool = True, first: int = 1) -> None:
        self.scale = scale
        self.first = first

    def fit(self, X: Any, y: object = None) -> Self:
        """Learn the width, and each column's divisor."""
        rows = csr_array(X, dtype=np.float64)
        count, self.n_features_in_ = rows.shape
        self.baseline_ = None
        self.divisor_ = None
        if self.scale:

            def sums(values: Any) -> Any:
                return np.bincount(rows.indices, values, self.n_features_in_)

            mean = sums(rows.data) / count
            with np.errstate(over="ignore"):
                squares = sums((rows.data - mean[rows.indices]) ** 2) + (count - sums(None)) * mean**2
            if not np.isfinite(squares).all():
                raise ValueError(
                    f"Feature {self.first + np.isfinite(squares).argmin()} holds numbers that are too large."
                )
            deviation = np.sqrt(squares / count)
            is_scaled = (sums((rows.data != 0) & (rows.data != 1)) > 0) & (deviation > 1e-12 * np.abs(mean))
            self.divisor_ = np.where(is_scaled, deviation, 1)
        return self

    @property
    def indices(self) -> range:
        """Those of its columns in a file."""
        return range(self.first, self.first + self.n_features_in_)

    def transform(self, X: Any) -> Any:
        check_is_fitted(self, "n_features_in_")
        rows = csr_array(X if hasattr(X, "tocsr") else np.asarray(X), dtype=np.float64, copy=True)
        if rows.shape[1] != self.n_features_in_:
            raise ValueError(f"X has {rows.shape[1]:,} columns, and the model has {self.n_features_in_:,}.")
        if self.divisor_ is not None:
            rows.data /= self.divisor_[rows.indices]
        return rows
