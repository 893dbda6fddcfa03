"""What the classifiers do alike: turn labels and their weights into a problem."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import ClassifierMixin, clone
from sklearn.utils.multiclass import check_classification_targets

from gramless.arrays import Array
from gramless.estimators.base import KernelMachine
from gramless.estimators.streaming import if_streaming, stream_codes
from gramless.estimators.weights import class_weights, label_codes, row_weights, without_weightless
from gramless.losses import Loss
from gramless.solvers.base import CONVERGED, Fit, Problem
from gramless.solvers.models import KernelExpansion

# A class with no weight has log-odds this far below every other's. That is a probability under rounding,
# and yet a finite number, which calibration and ranking need.
RULED_OUT = 40.0


class KernelClassifier(ClassifierMixin, KernelMachine):
    """A subclass says how labels become targets."""

    classes_: Array
    class_weight: dict[Any, float] | str | None
    _weighted: Array | None = None  # which of `classes_` the model has, if some had no weight

    def _encode(self, codes: Array, classes: int) -> tuple[Array, Loss]:
        raise NotImplementedError

    @property
    def _model_classes(self) -> int:
        return len(self.classes_ if self._weighted is None else self._weighted)

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Fit to rows `X` of shape (n, d) with labels `y` of shape (n,). A weight of k counts as k such rows.

        A class whose rows have no weight keeps its place in `classes_`, and is never predicted.
        """
        points, labels = self._checked(X, y)
        check_classification_targets(labels)
        classes, codes = label_codes(labels)
        if len(classes) < 2:
            raise ValueError(f"y holds only one class, {classes.tolist()[0]!r}; two are needed.")
        weights, points, codes = without_weightless(row_weights(sample_weight, len(codes)), points, codes)
        kernel = self._kernel(points, codes, weights)
        if self.class_weight is not None:
            totals = np.bincount(codes, weights, minlength=len(classes))
            weights = weights * class_weights(self.class_weight, classes, totals)[codes]
            weights, points, codes = without_weightless(weights, points, codes)
        self.classes_ = classes
        self.__dict__.pop("_weighted", None)
        weighted = np.flatnonzero(np.bincount(codes))
        if len(weighted) < len(classes):
            codes = np.searchsorted(weighted, codes)
            if len(classes) > 2:  # of two, the constant below says which
                self._weighted = weighted
        targets, loss = self._encode(codes, max(len(weighted), 2))
        problem = self._pose(points, targets, weights, loss, kernel)
        if len(weighted) > 1:
            self._solve(problem)
        else:
            self._keep_constant(problem, RULED_OUT if len(classes) == 2 and weighted[0] == 1 else -RULED_OUT)
        return self

    def _keep_constant(self, problem: Problem, value: float) -> None:
        """The fit when one class has all the weight."""
        self.solver_, self.kernel_, self.history_ = clone(self._solver()), problem.kernel, []
        centre = problem.X[:1].astype(np.float64)
        model = KernelExpansion(problem.kernel, centre, np.zeros((1, 1)), np.array([value]))
        self._keep(Fit(model, np.empty((0, 1)), [0], [CONVERGED], {"duality_gap": 0.0}))

    def _for_all_classes(self, scores: Array, absent: Array | float) -> Array:
        """From a column for each of the model's classes to one for each of `classes_`."""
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
        """Learn from more rows, with the solver "dsg", "udsg" or "cdsg". The first call needs all the `classes`."""
        if self.class_weight == "balanced":
            raise ValueError("class_weight='balanced' needs all the labels at once. Give partial_fit a dict.")
        if self._weighted is not None:
            raise ValueError("A class had no weight in `fit`, so the model lacks it and partial_fit cannot go on.")
        points, labels = self._checked(X, y, reset=self._starts_stream())
        known, codes = stream_codes(labels, classes, None if self._stream is None else self.classes_)
        weights, points, codes = without_weightless(row_weights(sample_weight, len(codes)), points, codes)
        kernel = self.kernel_ if self._stream else self._kernel(points, codes, weights)
        weights = weights * class_weights(self.class_weight or {}, known, np.empty(0))[codes]
        weights, points, codes = without_weightless(weights, points, codes)
        targets, loss = self._encode(codes, len(known))
        self.classes_ = known
        self._solve_further(points, targets, weights, loss, kernel)
        return self
