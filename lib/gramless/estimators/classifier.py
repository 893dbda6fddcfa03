"""What the classifiers do alike: turn labels and their weights into a problem."""

from __future__ import annotations  # so that help() shows ArrayLike, and not all that it stands for

from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets

from gramless.arrays import Array
from gramless.estimators.base import KernelMachine
from gramless.estimators.streaming import if_streaming, stream_codes
from gramless.estimators.weights import class_weights, label_codes
from gramless.losses import Loss
from gramless.solvers.base import Model, Problem

# A class with no weight has log-odds this far below every other's. That is a probability under rounding,
# and yet a finite number, which calibration and ranking need.
RULED_OUT = 40.0


class KernelClassifier(ClassifierMixin, KernelMachine):
    """The base of the classifiers with a plain kernel. A subclass says how labels become targets."""

    classes_: Array
    class_weight: dict[Any, float] | str | None
    _weighted: Array | None = None  # which of `classes_` the model has, if some had no weight

    def _encode(self, codes: Array, classes: int) -> tuple[Array, Loss]:
        raise NotImplementedError

    @property
    def _model_classes(self) -> int:
        return len(self.classes_ if self._weighted is None else self._weighted)

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Fit to rows `X` of shape (n, d) with labels `y` of shape (n,).

        A weight of k counts as k such rows.

        A class whose rows have no weight keeps its place in `classes_`, and is never predicted.
        """
        training = self._checked(X, y, sample_weight, reset=True)
        check_classification_targets(training.y)
        classes, codes = label_codes(training.y)
        if len(classes) < 2:
            raise ValueError(f"y holds only one class, {classes.tolist()[0]!r}; two are needed.")
        training = replace(training, y=codes).weighted(training.weights)
        kernel = self._kernel(training)
        if self.class_weight is not None:
            totals = np.bincount(training.y, training.weights, minlength=len(classes))
            training = training.weighted(
                training.weights * class_weights(self.class_weight, classes, totals)[training.y]
            )
        self.classes_, codes = classes, training.y
        self.__dict__.pop("_weighted", None)
        weighted = np.flatnonzero(np.bincount(codes))
        if len(weighted) < len(classes):
            codes = np.searchsorted(weighted, codes)
            if len(classes) > 2:  # of two, the constant below says which
                self._weighted = weighted
        targets, loss = self._encode(codes, max(len(weighted), 2))
        problem = self._pose(training, targets, loss, kernel, self._ridge())
        if len(weighted) > 1:
            model = self._solve(problem, training).model
        else:  # one class has all the weight
            value = RULED_OUT if len(classes) == 2 and weighted[0] == 1 else -RULED_OUT
            self._keep_constant(problem, training, value, classes=2)
            model = None
        self._calibrate(problem, codes, model)
        return self

    def _calibrate(self, problem: Problem, codes: Array, model: Model | None) -> None:
        """Fit the probabilities of a model whose decision values are no log-odds. It is None if it is a constant."""

    def _for_all_classes(self, scores: Array, absent: Array | float) -> Array:
        """Widen a column for each of the model's classes to one for each of `classes_`."""
        if self._weighted is None:
            return scores
        widened = np.empty((len(scores), len(self.classes_)))
        widened[:] = absent
        widened[:, self._weighted] = scores[:, : len(self._weighted)]
        return widened

    @if_streaming
    def partial_fit(
        self, X: ArrayLike, y: ArrayLike, classes: ArrayLike | None = None, sample_weight: ArrayLike | None = None
    ) -> Self:
        """Learn from more rows, with the solver "dsg", "udsg" or "cdsg".

        The first call needs all the `classes`.
        """
        if self.class_weight == "balanced":
            raise ValueError("class_weight='balanced' needs all the labels at once. Give partial_fit a dict.")
        if self._weighted is not None:
            raise ValueError("A class had no weight in `fit`, so the model lacks it and partial_fit cannot go on.")
        training = self._checked(X, y, sample_weight, reset=self._starts_stream())
        known, codes = stream_codes(training.y, classes, None if self._stream is None else self.classes_)
        training = replace(training, y=codes).weighted(training.weights)
        kernel = self.kernel_ if self._stream else self._kernel(training)
        by_class = class_weights(self.class_weight or {}, known, np.empty(0))
        training = training.weighted(training.weights * by_class[training.y])
        targets, loss = self._encode(training.y, len(known))
        self.classes_ = known
        self._solve_further(training, targets, loss, kernel)
        return self
