"""Regression with a learned kernel."""

from __future__ import annotations  # so that help() shows ArrayLike, and not all that it stands for

import warnings
from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import RegressorMixin
from sklearn.utils.validation import check_array, check_is_fitted

from gramless.arrays import Array
from gramless.estimators.learned.machine import LearnedMachine
from gramless.estimators.learned.rows import Rows
from gramless.learning.kernel.huber import dominant_rows, fenced, huber_targets
from gramless.learning.kernel.intervals import Errors, TargetScale
from gramless.learning.kernel.regression import fit_regression

_HUBER_SHARE = 0.5  # of the time, for Huber's loss


class _Forecast(NamedTuple):
    """Each row's prediction, on the scale on which the target was fitted."""

    values: Array
    has_twins: Array


class LearnedKernelRegressor(RegressorMixin, LearnedMachine):
    """Kernel ridge regression that learns its kernel and its penalty from a table.

    X is a data frame or an array, with numbers, text, categories, dates and missing values. It
    needs no scaling.

    Parameters
    ----------
    loss : "squared" or "huber"
        With Huber's loss, a few wild targets do not pull the fit. It takes about twice as long.
    time_limit : float, optional
        The seconds that a fit may take. It then has fewer members, steps and rows, as far as it
        must.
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

    # A model up to format 3 lacks these.
    loss: str = "squared"
    _twin_errors: Errors | None = None

    def __init__(
        self, *, loss: str = "squared", time_limit: float | None = None, random_state: Any = None, verbose: bool = False
    ) -> None:
        self.loss = loss
        self.time_limit = time_limit
        self.random_state = random_state
        self.verbose = verbose

    def fit(
        self,
        X: Any,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        groups: ArrayLike | None = None,
        *,
        time: ArrayLike | None = None,
    ) -> Self:
        """Fit to the rows of `X`, with one number of `y` for each.

        `sample_weight` says how much each row counts. Only the ratios matter, and a row of weight 0
        is left out. `groups` names each row's subject, such as a customer. The model is then made
        and calibrated for new subjects. `time` has each row's date or number. The model is then
        calibrated on later rows than it has seen.
        """
        rows, clock = self._begin(X, y, sample_weight, groups, time)
        if self.loss not in ("squared", "huber"):
            raise ValueError(f"loss must be 'squared' or 'huber', not {self.loss!r}.")
        given = check_array(rows.y, ensure_2d=False, dtype=np.float64, input_name="y")
        start = fenced(given) if self.loss == "huber" else given
        self._scale = TargetScale.of(start, rows.weights)
        targets, actual = self._scale.standardised(start), self._scale.standardised(given)
        with self._context(rows, targets, has_groups=groups is not None) as context:
            if self.loss == "huber":
                targets = huber_targets(context, actual, targets, clock.part(_HUBER_SHARE))
            else:
                _warn_of_dominant_targets(rows, targets)
            fitted = fit_regression(context, targets, actual, clock)
            self._model, self._errors, self._novelty, self._borrowing, self._twin_errors = fitted
        return self

    def predict(self, X: Any, return_std: bool = False) -> Any:
        """Return the expected targets. With `return_std`, also a new target's standard deviation."""
        if not return_std:
            return self._applied(self._expected, X)
        means, deviations = self._applied(self._with_deviations, X).T
        return means, deviations

    def predict_interval(self, X: Any, coverage: float = 0.9) -> Array:
        """Return bounds of shape (n, 2), between which the share `coverage` of targets should lie.

        That holds on average over rows that are drawn as the training rows were.
        """
        if not isinstance(coverage, Real) or not 0 < float(coverage) < 1:
            raise ValueError(f"coverage must be a share between 0 and 1, such as 0.9, not {coverage!r}.")
        tail = (1 - float(coverage)) / 2
        self._require_rows(tail, f"A coverage of {coverage:g}")
        return self._applied(lambda features: self._quantiles(features, [tail, 1 - tail]), X)

    def predict_quantiles(self, X: Any, quantiles: ArrayLike) -> Array:
        """Return the values below which these shares of the targets should lie, one column for each."""
        levels = np.atleast_1d(quantiles)
        if levels.ndim > 1 or not levels.size or levels.dtype.kind != "f" or not ((levels > 0) & (levels < 1)).all():
            raise ValueError(f"quantiles must be shares between 0 and 1, such as [0.1, 0.9], not {quantiles!r}.")
        for level in levels.tolist():
            self._require_rows(level, f"The quantile {level:g}")
        return self._applied(lambda features: self._quantiles(features, levels.tolist()), X)

    def _require_rows(self, level: float, request: str) -> None:
        check_is_fitted(self)
        needed, had = self._errors.rows_needed(level), len(self._errors.scores)
        if had < needed:
            raise ValueError(
                f"{request} needs {needed:,} rows to calibrate on, and this model had {had:,}. "
                "Ask for less, or train on more rows."
            )

    def _explained(self, row: Array) -> Callable[[Array], Array]:
        return self._expected

    def _forecast(self, features: Array) -> _Forecast:
        values = self._model.decision(features)[:, 0]
        if self._borrowing is None:
            return _Forecast(values, np.zeros(len(values), bool))
        shares, means = self._borrowing.twin_means(features)
        return _Forecast(values + (shares * means)[:, 0], shares[:, 0] > 0)

    def _by_errors(self, forecast: _Forecast, function: Callable[[Errors], Array]) -> Array:
        """Apply a function to the errors that suit each row: those of rows with twins, or those of the others."""
        if self._twin_errors is None:
            return function(self._errors)
        return np.where(forecast.has_twins, function(self._twin_errors).T, function(self._errors).T).T

    def _spreads(self, features: Array, values: Array, errors: Errors) -> Array:
        excess = self._novelty.excess(features) if self._novelty and errors is self._errors else 0.0
        return errors.spread(values, self._model.warps.places(features), excess)

    def _expected(self, features: Array) -> Array:
        return self._mean_of(self._forecast(features))

    def _mean_of(self, forecast: _Forecast) -> Array:
        variances = self._by_errors(forecast, lambda errors: errors.variances(forecast.values))
        return self._scale.restored(forecast.values, variances)

    def _with_deviations(self, features: Array) -> Array:
        forecast = self._forecast(features)
        sizes = self._by_errors(forecast, lambda errors: errors.size * self._spreads(features, forecast.values, errors))
        return np.column_stack([self._mean_of(forecast), self._scale.restored_deviations(forecast.values, sizes)])

    def _quantiles(self, features: Array, levels: list[float]) -> Array:
        forecast = self._forecast(features)

        def offsets(errors: Errors) -> Array:
            return np.outer(self._spreads(features, forecast.values, errors), [errors.score_at(at) for at in levels])

        return self._scale.restored(forecast.values[:, None] + self._by_errors(forecast, offsets))


def _warn_of_dominant_targets(rows: Rows, targets: Array) -> None:
    if len(dominant := dominant_rows(targets, rows.weights)):
        subject = "One target holds" if len(dominant) == 1 else f"{len(dominant):,} targets hold"
        furthest = float(rows.y[dominant[0]])
        warnings.warn(
            f"{subject} over half of the variance, and will pull the fit; the furthest is {furthest:g}. "
            "Huber's loss resists that: loss='huber', or --loss huber in the shell.",
            stacklevel=3,
        )
