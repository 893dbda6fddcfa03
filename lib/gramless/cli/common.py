"""What `fit` and `compare` do alike: read the file, hold rows out, and select parameters."""

import warnings
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning

from gramless.arrays import Array
from gramless.cli.main import say
from gramless.estimators.logistic import KernelLogisticRegression
from gramless.estimators.preparation import TablePreparation
from gramless.estimators.ridge import KernelRidge
from gramless.estimators.svc import KernelSVC
from gramless.io.destination import STANDARD_OUTPUT, require_writable
from gramless.io.tables.opening import input_name
from gramless.io.tables.options import Options
from gramless.io.tables.training import Training, read_training
from gramless.kernels import resolve_gamma
from gramless.solvers.search import C_FACTOR, GAMMA_FACTOR, PLANE, Point, climb

_MOST_HELD_OUT, _MOST_TUNED = 50_000, 15_000  # rows
_FOLDS, _TRIALS = 3, 20


def teller(options: Namespace) -> Callable[[str], None]:
    return (lambda message: None) if options.quiet else say


def file_options(options: Namespace) -> Options:
    settled = ("header", "delimiter", "decimal", "encoding", "sheet", "skip", "day_first", "missing")
    return Options(note=teller(options), **{name: getattr(options, name) for name in settled})


def require_output(path: Path, *inputs: Path) -> None:
    """Refuse before the work, and not after it."""
    if path == STANDARD_OUTPUT:
        return
    if path.is_dir():
        raise ValueError(f"{path} is a folder. Give -o the name of a file.")
    if path.is_file() and any(other.exists() and path.samefile(other) for other in inputs):
        raise ValueError(f"{path} is an input, and would be overwritten. Give -o another name.")
    require_writable(path)


def load_training(options: Namespace) -> Training:
    regression = None if options.model is None else options.model == "ridge"
    rules = {name: getattr(options, name) for name in ("categorical", "ignore", "numeric", "match_case", "all_rows")}
    data = read_training(options.data, file_options(options), options.target, regression=regression, **rules)
    if len(data.y) < 2 or (not data.regression and len(np.unique(data.y)) < 2):
        name = input_name(options.data)
        raise ValueError(f"{name}: the target {data.target!r} has only one value. Name another with --target.")
    text = sum(dtype.kind != "f" for dtype in data.features.dtypes)
    kind = "a regression" if data.regression else f"{len(np.unique(data.y)):,} classes"
    columns = f"{data.features.shape[1] - text:,} numeric and {text:,} categorical columns"
    teller(options)(f"Read {len(data.y):,} rows: {columns}. The target is {data.target!r}, {kind}.")
    return data


def make_preparation(options: Namespace, data: Training) -> TablePreparation:
    return data.preparation(scale=not options.no_scale)


def make_estimator(options: Namespace, data: Training, **settings: Any) -> Any:
    settings |= {"gamma": options.gamma, "random_state": options.seed}
    if data.regression:
        return KernelRidge(1 / options.C, **settings)
    return (KernelSVC if options.model == "svc" else KernelLogisticRegression)(options.C, **settings)


def split_rows(data: Training, share: float, seed: int) -> tuple[Array, Array]:
    """The rows to fit, in random order, and those held out. Each class gives its share, and keeps at least one."""
    order = np.random.default_rng(seed).permutation(len(data.y))
    places, sizes = _places_in_class(data.y[order], data.regression)
    held = places < np.minimum(np.round(min(share, _MOST_HELD_OUT / len(order)) * sizes), sizes - 1)
    return order[~held], order[held]


def tune(estimator: Any, X: Array, y: Array, tell: Callable[[str], None]) -> tuple[float, float]:
    """Set and return the gamma and C with the least cross-validated loss that a short climb finds."""
    X, y, regression = X[:_MOST_TUNED], y[:_MOST_TUNED], isinstance(estimator, KernelRidge)
    places, sizes = _places_in_class(y, regression)
    folds = [held for fold in range(_FOLDS) if (held := (places % _FOLDS == fold) & (sizes > 1)).any()]
    if not folds:
        raise ValueError("There are too few rows for --tune.")
    first = resolve_gamma(estimator.gamma, X if estimator.kernel == "gaussian" else X[:, :3])
    first_C = 1 / estimator.alpha if regression else estimator.C

    def at(point: Point) -> tuple[float, float]:
        gamma, C = (float(f"{v:.3g}") for v in (first * GAMMA_FACTOR ** point[0], first_C * C_FACTOR ** point[1]))
        estimator.set_params(gamma=gamma, **{"alpha": 1 / C} if regression else {"C": C})
        return gamma, C

    def loss(point: Point) -> float:
        gamma, C = at(point)
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            models = ((clone(estimator).set_params(verbose=False).fit(X[~held], y[~held]), held) for held in folds)
            value = float(np.concatenate([row_losses(model, X[held], y[held]) for model, held in models]).mean())
        tell(f"  gamma {gamma:g}, C {C:g}: loss {value:.4g}")
        return value

    tell(f"Selecting gamma and C by {len(folds)}-fold cross-validation on {len(y):,} rows.")
    return at(climb(loss, PLANE, _TRIALS)[0])


def row_losses(model: Any, X: Array, y: Array) -> Array:
    """The squared error, the log-loss, or for an SVM the errors."""
    if isinstance(model, KernelRidge):
        return (model.predict(X) - y) ** 2
    if isinstance(model, KernelSVC):
        return model.predict(X) != y
    return -model.predict_log_proba(X)[np.arange(len(y)), np.searchsorted(model.classes_, y)]


def _places_in_class(y: Array, regression: bool) -> tuple[Array, Array]:
    """Each row's number within its class, and that class's size."""
    codes = np.zeros(len(y), int) if regression else np.searchsorted(np.unique(y), y)
    counts, places = np.bincount(codes), np.empty(len(y), int)
    places[np.argsort(codes, kind="stable")] = np.arange(len(y)) - np.repeat(np.cumsum(counts) - counts, counts)
    return places, counts[codes]
