"""One setting on one fold: fit a copy of the estimator, as roughly as a comparison allows, and score the held rows."""

import math
import warnings
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone, is_regressor
from sklearn.pipeline import Pipeline
from sklearn.utils import _safe_indexing

from gramless.arrays import Array
from gramless.learning.tuning import Fold, Setting
from gramless.solvers.named.auto import Auto
from gramless.solvers.named.cells import Cells
from gramless.solvers.named.krylov import Krylov

_TOL = 0.02  # of "auto" in a trial. The loss on new rows has settled by then.
_LONG_FOLD = 4000  # rows. Fewer may go to "exact", which is quick, and whose tol means something else.
_EXACT_ENOUGH = 1e-4  # of the targets' deviation
_REMEMBERED = 6  # models. Each holds its rows, and the climb seldom returns to an older one.


@dataclass(frozen=True)
class Validator:
    """The rows on which settings are compared, and the measure."""

    X: Any  # as the estimator takes it
    y: Array
    weights: Array | None = None
    scorer: Callable[..., float] | None = None

    def losses(self, candidate: Any, fold: Fold) -> Array:
        """Fit the candidate, and return the weighted loss of each held row, or else the one score, negated."""
        kept, held = fold
        weighting = {} if self.weights is None else {"sample_weight": self.weights[kept]}
        # A poor setting may well draw a warning, and its loss then says as much. The final fit gives its own.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            candidate.fit(_safe_indexing(self.X, kept), self.y[kept], **weighting)
            trial = candidate, _safe_indexing(self.X, held), self.y[held]
            if not self.scorer:
                return _row_losses(*trial) * (1.0 if self.weights is None else self.weights[held] / self.weights.mean())
            if math.isnan(score := self.scorer(*trial)):
                raise ValueError("The score is not defined on one of the folds. Does each hold every class?")
        return np.array([-score])

    def floor(self, machine: Any, rows: int) -> float:
        """Return the least mean loss that counts. Without noise the loss falls for ever as the penalty does.

        Rows without a mistake still leave room for about one among as many others.
        """
        if self.scorer:
            return -math.inf
        return _EXACT_ENOUGH**2 * float(self.y.var(axis=0).mean()) if is_regressor(machine) else 1 / rows

    def with_every_class(self, fold: Fold, source: Array) -> Fold:
        """Add to the rows to fit one of each class, from `source`. Neighbourhoods may lack some."""
        firsts = source[np.unique(self.y[source], return_index=True)[1]]
        return np.union1d(fold[0], firsts), np.setdiff1d(fold[1], firsts)


class _Fitted(NamedTuple):
    setting: Setting
    fold: Fold
    machine: Any


@dataclass
class Trials:
    """A solver that the user named is left as it is. For "auto", a fit builds on one of the same gamma and a lower C.

    If that one needed the full system then so will this one, which starts from its decision values.
    """

    estimator: Any
    validator: Validator
    parameters: Callable[[Setting], dict[str, float]]
    _full_fits: deque[_Fitted] = field(default_factory=lambda: deque(maxlen=_REMEMBERED))

    def losses(self, setting: Setting, fold: Fold, is_heat: bool) -> Array:
        """Fit one setting on one fold, and return the losses of the held rows."""
        candidate = clone(self.estimator)
        machine = last_step(candidate).set_params(verbose=False, **self.parameters(setting))
        if machine.solver not in (Auto.name, Auto()):
            return self.validator.losses(candidate, fold)
        if is_heat or len(fold[0]) >= _LONG_FOLD:
            machine.set_params(tol=machine.tol or _TOL)
        if is_heat:  # on so few rows, the solver of a single cell is the quickest
            machine.set_params(solver=Cells(rows=len(fold[0])))
        for earlier in self._full_fits:
            if earlier.fold is fold and earlier.setting.gamma == setting.gamma and earlier.setting.C < setting.C:
                machine.set_params(solver=Krylov.name)._start = earlier.machine._model
        losses = self.validator.losses(candidate, fold)
        machine._start = None
        if isinstance(machine.solver_, Krylov):
            self._full_fits.append(_Fitted(setting, fold, machine))
        return losses


def last_step(model: Any) -> Any:
    """Return the estimator at the end of a pipeline, or the model itself."""
    return last_step(model[-1]) if isinstance(model, Pipeline) else model


def _row_losses(model: Any, X: Any, y: Array) -> Array:
    """Return the squared error; the log-loss; or, for a classifier without probabilities, the errors."""
    if is_regressor(model):
        return np.square(model.predict(X) - y).reshape(len(y), -1).mean(axis=1)
    if not hasattr(model, "predict_log_proba"):
        return (model.predict(X) != y).astype(float)
    # A class that the fit lacked has no probability. It counts as one row among as many others.
    is_own = model.classes_ == y[:, None]
    return -np.where(is_own.any(axis=1), np.where(is_own, model.predict_log_proba(X), 0).sum(axis=1), -np.log(len(y)))
