"""gramless fit"""

import sys
from argparse import Namespace
from typing import Any

import numpy as np
from sklearn.pipeline import Pipeline

from gramless.arrays import Array
from gramless.cli import common, scores
from gramless.estimators.learned.logit import LearnedKernelClassifier
from gramless.estimators.learned.regressor import LearnedKernelRegressor
from gramless.io.destination import is_standard_output, open_output
from gramless.io.models import write_model
from gramless.io.tables.training import Training
from gramless.learning.cross_validation import tune_in_place
from gramless.solvers.catalogue import solver_class


def run(options: Namespace) -> None:
    common.require_output(options.output, options.data)
    piped = is_standard_output(options.output)
    if piped and sys.stdout.isatty():
        raise ValueError("A model file is not text, and standard output is a terminal. Redirect it, or name a file.")
    results = sys.stderr if piped else sys.stdout
    _refuse_idle_flags(options)
    solver_class(options.solver)  # refuses an unknown name before the file is read
    tell, data = common.teller(options), common.load_training(options, may_stay_sparse=True)
    if options.balanced and data.regression:
        raise ValueError(f"--balanced is for classes, and the target {data.target!r} is a regression.")
    preparation, estimator = _steps(options, data)
    estimator.set_params(verbose=not options.quiet)

    kept, held = common.split_rows(data, options.holdout, options.seed)
    if len(held) or options.tune:
        X = preparation.fit_transform(data.rows(kept))
        if options.tune:
            selected = tune_in_place(estimator, X, data.y[kept], tell, common.unit_of_C(options, data))
            print(f"Selected {selected.in_words(' and ')}", file=results)
        if len(held):
            estimator.fit(X, data.y[kept])
            baseline = scores.learn_baseline(data.y[kept], data.regression)
            X_held = preparation.transform(data.rows(held))
            print(f"Held-out {_score(estimator, X_held, data.y[held], baseline)}", file=results)
        del X
    if options.holdout and not len(held):
        tell("There are too few rows to hold any out for a score.")

    model = Pipeline([("prepare", preparation), ("model", estimator)]).fit(data.features, data.y)
    preparation.baseline_ = scores.learn_baseline(data.y, data.regression)
    for entry in estimator.history_:
        del entry["seconds"]  # the same data and seed then give the same file
    estimator.set_params(verbose=False)
    with open_output(options.output, seekable=True) as stream:
        write_model(model, stream)
    written = "standard output" if piped else options.output
    tell(f"Fitted all {len(data.y):,} rows with the solver {estimator.solver_.name!r}, and wrote {written}.")


def _steps(options: Namespace, data: Training) -> tuple[Any, Any]:
    """The preparation and the estimator."""
    settings: dict[str, Any] = {"class_weight": "balanced"} if options.balanced else {}
    if not options.names_a_kernel and not data.indices:
        kind = LearnedKernelRegressor if data.regression else LearnedKernelClassifier
        return data.typed_columns(), kind(random_state=options.seed, **settings)
    settings |= {name: value for name in ("degree", "coef0") if (value := getattr(options, name)) is not None}
    estimator = common.make_estimator(options, data, solver=options.solver, kernel=options.kernel, **settings)
    return common.make_preparation(options, data), estimator


def _refuse_idle_flags(options: Namespace) -> None:
    if options.epsilon is not None and options.model != "svr":
        raise ValueError("--epsilon is for --model svr.")
    if (options.degree is not None or options.coef0 is not None) and options.kernel != "poly":
        raise ValueError("--degree and --coef0 are for --kernel poly.")


def _score(estimator: Any, X: Array, y: Array, baseline: scores.Baseline) -> str:
    classes = getattr(estimator, "classes_", None)
    truth = y if classes is None else np.searchsorted(classes, y)
    return scores.describe(scores.outcome_of(estimator, X, truth), baseline, classes)
