"""What `fit` and `compare` do alike: read the file, make the estimator, and tune it."""

from argparse import Namespace
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from gramless.cli.main import say
from gramless.estimators.logistic import KernelLogisticRegression
from gramless.estimators.preparation import TablePreparation
from gramless.estimators.ridge import KernelRidge
from gramless.estimators.sparse_preparation import SparsePreparation
from gramless.estimators.svc import KernelSVC
from gramless.estimators.svr import KernelSVR
from gramless.io.destination import STANDARD_OUTPUT, require_writable
from gramless.io.tables.opening import input_name
from gramless.io.tables.options import Options
from gramless.io.tables.roles import Roles
from gramless.io.tables.training import Training, read_training
from gramless.learning.cross_validation import own_folds, tune_in_place
from gramless.learning.folds import Grouping
from gramless.learning.trials import Validator
from gramless.learning.tuning import Setting

_EPSILON = 0.1  # LIBSVM's


def teller(options: Namespace) -> Callable[[str], None]:
    """Return the function that prints notes, or drops them under --quiet."""
    return (lambda message: None) if options.quiet else say


def file_options(options: Namespace) -> Options:
    """Collect the flags that say how a file is read."""
    settled = ("header", "delimiter", "decimal", "encoding", "sheet", "skip", "day_first", "missing")
    return Options(note=teller(options), **{name: getattr(options, name) for name in settled})


def require_output(path: Path, *inputs: Path) -> None:
    """Refuse an output that cannot be written or would overwrite an input, before the work starts."""
    if path == STANDARD_OUTPUT:
        return
    if path.is_dir():
        raise ValueError(f"{path} is a folder. Give -o the name of a file.")
    if path.is_file() and any(other.exists() and path.samefile(other) for other in inputs):
        raise ValueError(f"{path} is an input, and would be overwritten. Give -o another name.")
    require_writable(path)


def load_training(options: Namespace, *, may_stay_sparse: bool = False) -> Training:
    """Read the training file, and say what it holds."""
    regression = options.regression if options.model is None else options.model in ("ridge", "svr")
    if options.regression not in (None, regression):
        raise ValueError(f"--model {options.model} contradicts --{'' if options.regression else 'no-'}regression.")
    rules = {name: getattr(options, name) for name in ("categorical", "ignore", "numeric", "match_case", "all_rows")}
    roles = Roles(getattr(options, "weight", None), options.group, options.time)
    rules |= {"roles": roles, "may_stay_sparse": may_stay_sparse}
    data = read_training(options.data, file_options(options), options.target, regression=regression, **rules)
    if len(data.y) < 2 or (not data.regression and len(np.unique(data.y)) < 2):
        name = input_name(options.data)
        raise ValueError(f"{name}: the target {data.target!r} has only one value. Name another with --target.")
    kind = "a regression" if data.regression else f"{len(np.unique(data.y)):,} classes"
    teller(options)(f"Read {len(data.y):,} rows: {_columns_in_words(data)}. The target is {data.target!r}, {kind}.")
    return data


def _columns_in_words(data: Training) -> str:
    if data.indices:
        return f"{len(data.indices):,} sparse columns" + (
            "" if data.preparation(scale=True).scale else ", left unscaled"
        )
    text = sum(dtype.kind not in "fmM" for dtype in data.features.dtypes)
    return f"{data.features.shape[1] - text:,} numeric and {text:,} categorical columns"


def make_preparation(options: Namespace, data: Training) -> TablePreparation | SparsePreparation:
    """Return the unfitted preparation for a plain kernel."""
    return data.preparation(scale=not options.no_scale)


def make_estimator(options: Namespace, data: Training, **settings: Any) -> Any:
    """Return the estimator with a plain kernel that the flags ask for."""
    settings |= {"gamma": options.gamma, "random_state": options.seed}
    if options.model == "svr":
        # An SVR's C is in the units of its target. That target is in effect standardised, as the features are.
        unit = 1.0 if options.no_scale else float(data.y.std()) or 1.0
        epsilon = _EPSILON * unit if options.epsilon is None else options.epsilon
        return KernelSVR(options.C * unit, epsilon=epsilon, **settings)
    if data.regression:
        return KernelRidge(1 / options.C, **settings)
    return (KernelSVC if options.model == "svc" else KernelLogisticRegression)(options.C, **settings)


def tune_on(options: Namespace, estimator: Any, X: Any, data: Training, grouping: Grouping) -> Setting:
    """Select gamma and C for the estimator. X holds the prepared rows of `data`, which are in random order."""
    folds = own_folds(data.y, grouping, data.regression)
    validator = Validator(X, data.y, data.weights)
    unit = getattr(estimator, "C", options.C) / options.C
    return tune_in_place(estimator, X, validator, folds, may_refine=not grouping, tell=teller(options), unit=unit)
