"""What the two support vector machines have in common: scikit-learn's attributes, with its shapes and signs."""

import math
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from sklearn.utils.validation import check_is_fitted

from gramless.arrays import Array, positive_number
from gramless.estimators.base import KernelMachine
from gramless.estimators.keeping import as_expansion
from gramless.solvers.base import Fit, Support
from gramless.solvers.models import PairExpansion
from gramless.sparse import is_sparse

_HARD_MARGIN = 1e10  # stands for an infinite C. No finite number can meet a margin that the rows do not allow.


class SupportVectorMachine(KernelMachine):
    """The base of `KernelSVC` and `KernelSVR`."""

    C: float
    cache_size: float | None = None
    _support: Support | None = None

    def _ridge(self) -> float:
        return 1 / (_HARD_MARGIN if math.inf == self.C else positive_number(self.C, "C"))

    def _cache_bytes(self) -> float | None:
        return None if self.cache_size is None else 2**20 * positive_number(self.cache_size, "cache_size")

    def _generator(self) -> np.random.Generator:
        """Return a fixed generator if there is no seed, as scikit-learn's SVMs repeat too.

        Stochastic solvers do not.
        """
        is_repeatable = self.random_state is None and self._solver().keeps_rows
        return np.random.default_rng(0) if is_repeatable else super()._generator()

    def _keep(self, fit: Fit) -> None:
        super()._keep(fit)
        self._support = fit.support
        self.duality_gap_ = fit.notes.get("duality_gap", np.nan)

    @property
    def _sign(self) -> int:
        """With more than two classes, scikit-learn counts a pair's value for its first class, and we for its second."""
        return -1 if len(getattr(self, "classes_", ())) > 2 else 1

    def _fitted_support(self) -> Support:
        check_is_fitted(self, "n_iter_")
        if self._support is None:
            raise AttributeError(
                "This model has no support vectors: its solver is stochastic or 'cells', or it was stored by a "
                "version that did not keep them. Fit it with the solver 'auto'."
            )
        return self._support

    @property
    def support_(self) -> Array:
        return self._fitted_support().rows

    @property
    def n_support_(self) -> Array:
        return self._fitted_support().counts.astype(np.int32)

    @property
    def support_vectors_(self) -> Any:
        vectors = self._fitted_support().vectors
        if self._is_precomputed:
            return np.empty((0, 0))
        return vectors.matrix if is_sparse(vectors) else vectors

    @property
    def dual_coef_(self) -> Any:
        support = self._fitted_support()
        coef = self._sign * support.coef.T
        return csr_array(coef) if is_sparse(support.vectors) else coef

    @property
    def intercept_(self) -> Array:
        check_is_fitted(self, "n_iter_")
        return self._sign * self._model.intercept  # type: ignore[attr-defined]

    @property
    def coef_(self) -> Any:
        check_is_fitted(self, "n_iter_")
        model = as_expansion(self._model)
        if model is None or not self.kernel_.is_linear:
            raise AttributeError("coef_ is only available with kernel='linear'.")
        model = model.by_pairs() if isinstance(model, PairExpansion) else model
        weights = self._sign * model.coef.T
        return csr_array(weights) @ model.centres.matrix if is_sparse(model.centres) else weights @ model.centres
