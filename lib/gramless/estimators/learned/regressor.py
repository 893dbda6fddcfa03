"""Regression with a learned kernel."""

from numbers import Real
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import RegressorMixin
from sklearn.utils.validation import check_array

from gramless.arrays import Array
from gramless.estimators.learned.machine import LearnedMachine
from gramless.learning.kernel.intervals import TargetScale
from gramless.learning.kernel.regression import fit_regression

_PIECES = 16  # of each warp


class LearnedKernelRegressor(RegressorMixin, LearnedMachine):
    """Kernel ridge regression on a table as it is, with the kernel and the penalty learned from the data.

    X is a data frame or an array, with numbers, text, categories, dates and gaps. It needs no scaling.

    Parameters
    ----------
    random_state : int, RandomState or Generator, optional
        Seeds the batches and the rows that are held out.
    verbose : bool
        Show progress on standard error.

    Attributes
    ----------
    feature_importances_ : array of shape (n_features_in_,)
        Each column's share in how much the prediction varies.

    Examples
    --------
    >>> import pandas as pd
    >>> flats = pd.DataFrame({"area": range(30, 130), "town": ["Bonn", "Ulm"] * 50})
    >>> rent = flats["area"] * flats["town"].map({"Bonn": 12, "Ulm": 9})
    >>> model = LearnedKernelRegressor(random_state=0).fit(flats, rent)
    >>> model.predict(pd.DataFrame({"area": [100], "town": ["Ulm"]})).round(-1)
    array([900.])
    """

    def __init__(self, *, random_state: Any = None, verbose: bool = False) -> None:
        self.random_state = random_state
        self.verbose = verbose

    def fit(self, X: Any, y: ArrayLike) -> Self:
        """Fit to the rows of `X`, with one number of `y` for each."""
        table, targets = self._checked(X, y)
        targets = check_array(targets, ensure_2d=False, dtype=np.float64, input_name="y")
        self._scale = TargetScale.of(targets)
        with self._workshop(table, _PIECES) as workshop:
            self._model, self._errors = fit_regression(workshop, self._scale.standardised(targets))
        return self

    def predict(self, X: Any) -> Array:
        """The target's expected value."""
        values = self._decision(X)[:, 0]
        return self._scale.restored(values, self._errors.variances(values))

    def predict_interval(self, X: Any, coverage: float = 0.9) -> Array:
        """Lower and upper ends, of shape (n, 2), between which the share `coverage` of the targets should lie.

        That holds on average over rows that are drawn as the training rows were.
        """
        if not isinstance(coverage, Real) or not 0 < float(coverage) < 1:
            raise ValueError(f"coverage must be a share between 0 and 1, such as 0.9, not {coverage!r}.")
        values = self._decision(X)[:, 0]
        return self._scale.restored(self._errors.interval(values, float(coverage)))
