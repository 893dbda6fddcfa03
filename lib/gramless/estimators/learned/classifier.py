"""Classification with a learned kernel."""

from __future__ import annotations  # so that help() shows ArrayLike, and not all that it stands for

from collections.abc import Callable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp
from sklearn.base import ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets

from gramless.arrays import Array
from gramless.estimators.classifier import RULED_OUT
from gramless.estimators.learned.machine import LearnedMachine
from gramless.estimators.weights import class_weights, label_codes
from gramless.learning.kernel.classification import fit_classes, with_loan
from gramless.losses import log_probabilities
from gramless.machine import require_memory

_BYTES_PER_CLASS = 1000  # in each row, during the fit


class LearnedKernelClassifier(ClassifierMixin, LearnedMachine):
    """Kernel logistic regression that learns its kernel and its penalty from a table.

    X is a data frame or an array, with numbers, text, categories, dates and missing values. It
    needs no scaling.

    Parameters
    ----------
    class_weight : dict or "balanced", optional
        Multiplies each class's odds, which is what weights on the loss would do to the true
        probabilities.
    time_limit : float, optional
        The seconds that a fit may take. It then has fewer members, steps and rows, as far as it
        must.
    random_state : int, RandomState or Generator, optional
        Seeds the batches and the rows that are held out.
    verbose : bool
        Show progress on standard error.

    Attributes
    ----------
    classes_ : array of shape (n_classes,)
    feature_importances_ : array of shape (n_features_in_,)
        Each column's share in how much the log-odds vary.

    Examples
    --------
    >>> import pandas as pd
    >>> loans = pd.DataFrame({"income": range(100), "branch": ["north", "south"] * 50})
    >>> model = LearnedKernelClassifier(random_state=0).fit(loans, loans["income"] > 40)
    >>> model.predict(pd.DataFrame({"income": [20, 70], "branch": ["north", None]}))
    array([False,  True])
    """

    _baseline: Array  # the log-odds towards which those of a novel row move

    def __init__(
        self,
        *,
        class_weight: dict[Any, float] | str | None = None,
        time_limit: float | None = None,
        random_state: Any = None,
        verbose: bool = False,
    ) -> None:
        self.class_weight = class_weight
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
        """Fit to the rows of `X`, with one label of `y` for each.

        `sample_weight` says how much each row counts. Only the ratios matter, and a row of weight 0
        is left out. `groups` names each row's subject, such as a customer. The model is then made
        and calibrated for new subjects. `time` has each row's date or number. The model is then
        calibrated on later rows than it has seen.
        """
        rows, clock = self._begin(X, y, sample_weight, groups, time)
        check_classification_targets(rows.y)
        classes, codes = label_codes(rows.y)
        if len(classes) < 2:
            raise ValueError(f"y holds only one class, {classes.tolist()[0]!r}; two are needed.")
        size = _BYTES_PER_CLASS * len(codes) * len(classes)
        require_memory(size, f"A fit of {len(classes):,} classes", "Is y continuous?")
        totals = np.bincount(codes, rows.weights)
        weights = class_weights({} if self.class_weight is None else self.class_weight, classes, totals)
        if not weights.any():
            raise ValueError("class_weight gives no class any weight.")
        self.classes_ = classes
        self._shifts = np.log(np.maximum(weights / weights.max(), np.exp(-RULED_OUT)))
        with self._context(rows, codes, has_groups=groups is not None) as context:
            self._model, self._baseline, self._novelty, self._borrowing = fit_classes(context, codes, clock)
        return self

    def decision_function(self, X: Any) -> Array:
        """Return the log-odds, of shape (n,) for `classes_[1]` of two, or else (n, n_classes)."""
        return self._applied(self._log_odds, X)

    def predict(self, X: Any) -> Array:
        """Return the most probable class."""
        values = self.decision_function(X)
        return self.classes_[(values > 0).astype(int) if values.ndim == 1 else values.argmax(axis=1)]

    def predict_log_proba(self, X: Any) -> Array:
        """Return the logarithm of `predict_proba`."""
        values = self.decision_function(X)
        return log_probabilities(values.reshape(len(values), -1), "logistic" if values.ndim == 1 else "softmax")

    def predict_proba(self, X: Any) -> Array:
        """Return probabilities of shape (n, n_classes), in the order of `classes_`."""
        return np.exp(self.predict_log_proba(X))

    def _log_odds(self, features: Array) -> Array:
        values = self._model.decision(features)
        if self._novelty:
            values -= self._novelty.share(features)[:, None] * (values - self._baseline)
        if self._borrowing:
            values = with_loan(values, self._borrowing.twin_means(features))
        return values[:, 0] + np.diff(self._shifts) if len(self.classes_) == 2 else values + self._shifts

    def _explained(self, row: Array) -> Callable[[Array], Array]:
        if len(self.classes_) == 2:
            return self._log_odds
        predicted = int(self._log_odds(row[None]).argmax())

        def against_the_rest(features: Array) -> Array:
            values = self._log_odds(features)
            return values[:, predicted] - logsumexp(np.delete(values, predicted, axis=1), axis=1)

        return against_the_rest
