"""Classification with a learned kernel."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets

from gramless.arrays import Array
from gramless.estimators.classifier import RULED_OUT
from gramless.estimators.learned.machine import LearnedMachine
from gramless.estimators.weights import class_weights, label_codes
from gramless.learning.kernel.classification import fit_classes
from gramless.losses import log_probabilities
from gramless.machine import require_memory

_PIECES = 32  # of each warp
_BYTES_FOR_A_CLASS = 1000  # in each row, during the fit


class LearnedKernelClassifier(ClassifierMixin, LearnedMachine):
    """Kernel logistic regression on a table as it is, with the kernel and the penalty learned from the data.

    X is a data frame or an array, with numbers, text, categories, dates and gaps. It needs no scaling.

    Parameters
    ----------
    class_weight : dict or "balanced", optional
        Multiplies each class's odds, which is what weights on the loss would do to the true probabilities.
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

    def __init__(
        self, *, class_weight: dict[Any, float] | str | None = None, random_state: Any = None, verbose: bool = False
    ) -> None:
        self.class_weight = class_weight
        self.random_state = random_state
        self.verbose = verbose

    def fit(self, X: Any, y: ArrayLike) -> Self:
        """Fit to the rows of `X`, with one label of `y` for each."""
        table, labels = self._checked(X, y)
        check_classification_targets(labels)
        classes, codes = label_codes(labels)
        if len(classes) < 2:
            raise ValueError(f"y holds only one class, {classes.tolist()[0]!r}; two are needed.")
        size = _BYTES_FOR_A_CLASS * len(codes) * len(classes)
        require_memory(size, f"A fit of {len(classes):,} classes", "Is y continuous?")
        weights = class_weights({} if self.class_weight is None else self.class_weight, classes, np.bincount(codes))
        if not weights.any():
            raise ValueError("class_weight gives no class any weight.")
        self.classes_ = classes
        self._shifts = np.log(np.maximum(weights / weights.max(), np.exp(-RULED_OUT)))
        with self._workshop(table, _PIECES) as workshop:
            self._model = fit_classes(workshop, codes, len(classes))
        return self

    def decision_function(self, X: Any) -> Array:
        """The log-odds: of shape (n,) for `classes_[1]` of two classes, or else (n, n_classes)."""
        values = self._decision(X)
        return values[:, 0] + np.diff(self._shifts) if len(self.classes_) == 2 else values + self._shifts

    def predict(self, X: Any) -> Array:
        """The most probable class."""
        values = self.decision_function(X)
        return self.classes_[(values > 0).astype(int) if values.ndim == 1 else values.argmax(axis=1)]

    def predict_log_proba(self, X: Any) -> Array:
        """The logarithm of `predict_proba`."""
        values = self.decision_function(X)
        return log_probabilities(values.reshape(len(values), -1), "logistic" if values.ndim == 1 else "softmax")

    def predict_proba(self, X: Any) -> Array:
        """Probabilities of shape (n, n_classes), in the order of `classes_`."""
        return np.exp(self.predict_log_proba(X))
