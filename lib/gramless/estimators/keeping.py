"""What an estimator keeps of a fit, and how that model meets new rows. Both follow the form that the rows came in."""

from dataclasses import replace
from typing import Any

import numpy as np

from gramless.arrays import Array
from gramless.estimators.training import Training
from gramless.features.nystrom import NystromFeatures
from gramless.kernels.given import Precomputed, row_numbers
from gramless.solvers.base import Fit, Model
from gramless.solvers.models import FeatureModel, KernelExpansion, PairExpansion, SideBySide
from gramless.sparse import is_sparse, sparse


def as_expansion(model: Model) -> KernelExpansion | PairExpansion | None:
    """Return the model as a sum of kernel functions on some rows, if it is one."""
    if isinstance(model, SideBySide):
        return _joined(model)
    if isinstance(model, FeatureModel) and isinstance(features := model.features, NystromFeatures):
        return KernelExpansion(features.kernel, features.centres, features.expansion(model.coef), model.intercept)
    return model if isinstance(model, KernelExpansion | PairExpansion) else None


def _joined(model: SideBySide) -> KernelExpansion | None:
    """Join the parts into one expansion, if they all have the same centres."""
    parts = [part for part in map(as_expansion, model.models) if isinstance(part, KernelExpansion)]
    if len(parts) < len(model.models) or not all(_same_rows(part.centres, parts[0].centres) for part in parts):
        return None
    coef = np.hstack([part.coef for part in parts])[:, model.order]
    return replace(parts[0], coef=coef, intercept=model.intercept)


def _same_rows(first: Any, second: Any) -> bool:
    if is_sparse(first) and is_sparse(second):
        return first.shape == second.shape and not (first.matrix != second.matrix).nnz
    return np.array_equal(first, second)


def to_keep(fit: Fit, training: Training) -> Fit:
    """Return a fit that shares no memory with the caller's X, holds no precomputed matrix, and is sparse if X was."""
    copies: dict[int, Array] = {}  # the model and the support may share their rows, and should go on doing so

    def kept(rows: Array) -> Array:
        if id(rows) not in copies:
            copies[id(rows)] = _own_rows(rows, training)
        return copies[id(rows)]

    model, support = fit.model, fit.support
    if training.was_sparse or training.is_precomputed:
        model = as_expansion(model) or model
    if isinstance(model, KernelExpansion | PairExpansion):
        kernel = Precomputed() if training.is_precomputed else model.kernel
        model = replace(model, kernel=kernel, centres=kept(model.centres))
    if support:
        rows = training.given_numbers(support.rows).astype(np.int32)
        support = replace(support, rows=rows, vectors=kept(support.vectors))
    return replace(fit, model=model, support=support)


def _own_rows(rows: Any, training: Training) -> Any:
    if training.was_sparse:
        return sparse(rows)
    return rows.copy() if np.may_share_memory(rows, training.X) else rows


def has_thin_centres(model: Model) -> bool:
    """Tell whether the model's centres are sparse, so that new rows need not be made dense."""
    if isinstance(model, SideBySide):
        return all(map(has_thin_centres, model.models))
    if not isinstance(model, KernelExpansion | PairExpansion):
        return False
    return is_sparse(model.centres) and model.centres.is_thin and model.kernel.takes_sparse_rows


def precomputed_decision(model: Any, matrix: Array) -> Array:
    """Return the decision values, from the kernel `matrix` between the new rows and all training rows."""
    if isinstance(model, SideBySide):
        return np.hstack([precomputed_decision(part, matrix) for part in model.models])[:, model.order]
    return replace(model, kernel=Precomputed(matrix)).decision(row_numbers(len(matrix)))
