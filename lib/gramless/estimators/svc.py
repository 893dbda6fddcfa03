"""The kernel support vector classifier."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from gramless.arrays import Array, positive_number
from gramless.estimators.classifier import KernelClassifier
from gramless.kernels.base import Kernel
from gramless.losses import Hinge, Loss, PairwiseHinge, pair_count, pair_votes
from gramless.machine import require_memory
from gramless.solvers.base import Fit, Solver, pair_targets

_BYTES_FOR_A_COEFFICIENT = 16  # in the solver and in the model


class KernelSVC(KernelClassifier):
    """Minimises C sum_i max(0, 1 - y_i (f(x_i) + b)) + |f|^2 / 2 over the kernel's function space.

    With more than two classes it fits every pair and takes a vote, as scikit-learn's `SVC` does.

    Parameters
    ----------
    C : float
        The inverse strength of the penalty, as in `SVC`.
    solver : str, or an object from `gramless.solvers`
        "auto" chooses, and `solver_` says what it chose. "smo" and "ipm" work with the true kernel. "mehrotra"
        works on a low-rank factor.
        "dsg", "udsg", "cdsg" and "svrg" are stochastic, as in `KernelLogisticRegression`.
    kernel, gamma, fit_intercept, class_weight, tol, max_iter, random_state, verbose
        As in `KernelLogisticRegression`.

    Attributes
    ----------
    duality_gap_ : float
        The largest over the pairs, relative to the objective. NaN for a solver that has no dual.
    classes_, kernel_, solver_, n_iter_, history_
        As in `KernelLogisticRegression`.

    Examples
    --------
    >>> from sklearn.datasets import make_circles
    >>> X, y = make_circles(200, noise=0.05, factor=0.5, random_state=0)
    >>> KernelSVC().fit(X, y).predict([[0, 0], [1, 0]])
    array([1, 0])
    """

    _loss = Hinge()

    def __init__(
        self,
        C: float = 1.0,
        *,
        kernel: str | Kernel = "gaussian",
        gamma: float | str = "scale",
        solver: str | Solver = "auto",
        fit_intercept: bool = True,
        class_weight: dict[Any, float] | str | None = None,
        tol: float | None = None,
        max_iter: int | None = None,
        random_state: Any = None,
        verbose: bool = False,
    ) -> None:
        self.C = C
        self.kernel = kernel
        self.gamma = gamma
        self.solver = solver
        self.fit_intercept = fit_intercept
        self.class_weight = class_weight
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state
        self.verbose = verbose

    def _ridge(self) -> float:
        return 1 / positive_number(self.C, "C")

    def _encode(self, codes: Array, classes: int) -> tuple[Array, Loss]:
        if classes > 2 and PairwiseHinge.name in self._solver().losses:
            needed = _BYTES_FOR_A_COEFFICIENT * classes * (len(codes) + 2 * classes)
            require_memory(needed, f"A fit of {classes:,} classes", "Is y continuous?")
            return codes[:, None], PairwiseHinge(classes)
        return pair_targets(codes, classes), Hinge()

    def _keep(self, fit: Fit) -> None:
        super()._keep(fit)
        self.duality_gap_ = fit.notes.get("duality_gap", np.nan)

    def decision_function(self, X: ArrayLike) -> Array:
        """For two classes, f + b of shape (n,), positive for `classes_[1]`.

        For more, each class's votes plus a tie-breaker within (-1/3, 1/3), of shape (n, n_classes).
        """
        check_is_fitted(self, "n_iter_")
        if len(self.classes_) == 2:
            return self._decision(X)[:, 0]
        scores = [votes + sums / (3 * (np.abs(sums) + 1)) for votes, sums in self._votes(X)]
        return self._for_all_classes(np.concatenate(scores), absent=-1.0)

    def predict(self, X: ArrayLike) -> Array:
        """The class with the most votes. A tie goes to the first, as in LIBSVM."""
        winners = [self._for_all_classes(votes, absent=-1.0).argmax(axis=1) for votes, _ in self._votes(X)]
        return self.classes_[np.concatenate(winners)]

    def _votes(self, X: ArrayLike) -> Iterator[tuple[Array, Array]]:
        """Block by block, since the pairs of all rows at once may not fit in memory."""
        check_is_fitted(self, "n_iter_")
        classes = max(self._model_classes, 2)
        for values in self._decisions(X, columns=pair_count(classes)):
            yield pair_votes(values, classes)
