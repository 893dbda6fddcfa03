"""`partial_fit`, for the solvers that learn from one batch at a time."""

from __future__ import annotations  # so that help() shows ArrayLike, and not all that it stands for

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.metaestimators import available_if
from sklearn.utils.multiclass import check_classification_targets

from gramless.arrays import Array
from gramless.solvers.catalogue import solver_class, solver_names
from gramless.solvers.stochastic.descent import DoublyStochastic


def _streams(estimator: Any) -> bool:
    solver = estimator.solver
    kind = solver_class(solver) if isinstance(solver, str) and solver in solver_names() else type(solver)
    if not issubclass(kind, DoublyStochastic):
        raise AttributeError(f"partial_fit needs the solver 'dsg', 'udsg' or 'cdsg', not {solver!r}.")
    return True


if_streaming = available_if(_streams)


def stream_codes(y: Array, classes: ArrayLike | None, known: Array | None) -> tuple[Array, Array]:
    """Return the classes of a whole stream, and each label's index among them. `known` are those of earlier calls."""
    check_classification_targets(y)
    if known is None and classes is None:
        raise ValueError("The first call to partial_fit needs `classes`: all the labels that the stream will hold.")
    labels = np.asarray(known) if classes is None else np.unique(classes)
    if known is not None and not np.array_equal(labels, known):
        raise ValueError(f"`classes` was {known.tolist()} in the first call to partial_fit, and cannot change.")
    if len(labels) < 2:
        raise ValueError("`classes` holds only one class; at least two are needed.")
    if not (present := np.isin(y, labels)).all():
        raise ValueError(f"y holds the label {y[~present].tolist()[0]!r}, which is not among `classes`.")
    return labels, np.searchsorted(labels, y)
