"""gramless fit"""

import math
import sys
import warnings
from argparse import Namespace
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.pipeline import Pipeline

from gramless.cli import common, holding, scores
from gramless.estimators.learned.classifier import LearnedKernelClassifier
from gramless.estimators.learned.machine import LearnedMachine, TwinWarning
from gramless.estimators.learned.regressor import LearnedKernelRegressor
from gramless.io.destination import is_standard_output, open_output
from gramless.io.models import write_model
from gramless.io.tables.training import Training
from gramless.learning.kernel.clock import TimeBudget
from gramless.solvers.catalogue import solver_class

_SCORING_SHARE = 0.42  # of the time, for the fit that is scored. It has four fifths of the rows, and then predicts.
_MIN_SECONDS = 1e-3  # a fit does its least in so many


def run(options: Namespace) -> None:
    """Score a model on held-out rows, fit it to all rows, and write its file."""
    clock = TimeBudget(options.time_limit or math.inf)
    common.require_output(options.output, options.data)
    piped = is_standard_output(options.output)
    if piped and sys.stdout.isatty():
        raise ValueError("A model file is not text, and standard output is a terminal. Redirect it, or name a file.")
    results = sys.stderr if piped else sys.stdout
    _refuse_idle_flags(options)
    solver_class(options.solver)  # refuses an unknown name before the file is read
    tell, data = common.teller(options), common.load_training(options, may_stay_sparse=True)
    preparation, estimator = _steps(options, data)
    estimator.set_params(verbose=not options.quiet)
    warnings.simplefilter("ignore", TwinWarning)  # `holding_ties` says it in the shell's terms

    grouping = holding.holding_ties(data, tell)
    kept, held = holding.split_rows(data, grouping, options.holdout, options.seed)
    if len(held) or options.tune:
        fitted = data.part(kept)
        X = preparation.fit_transform(fitted.features)
        if options.tune:
            selected = common.tune_on(options, estimator, X, fitted, grouping[kept])
            print(f"Selected {selected.in_words(' and ')}", file=results)
        if len(held):
            # Any warning is about rows that the user did not choose, or is given again by the fit to all rows.
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                trial = _fit(clone(estimator), X, fitted, clock.part(_SCORING_SHARE))
                score = _score(trial, preparation, fitted, data.part(held), holding.in_words(data, grouping))
            print(f"Held-out {score}", file=results)
        del X, fitted
    if options.holdout and not len(held):
        tell("There are too few rows to hold any out for a score.")

    _fit(estimator, preparation.fit_transform(data.features), data, clock)
    preparation.baseline_ = scores.learn_baseline(data.y, data.regression, data.weights)
    for entry in estimator.history_:
        del entry["seconds"]  # the same data and seed then give the same file
    estimator.set_params(verbose=False)
    with open_output(options.output, seekable=True) as stream:
        write_model(Pipeline([("prepare", preparation), ("model", estimator)]), stream)
    written = "standard output" if piped else options.output
    tell(f"Fitted all {len(data.y):,} rows with the solver {estimator.solver_.name!r}, and wrote {written}.")


def _steps(options: Namespace, data: Training) -> tuple[Any, Any]:
    """Return the preparation and the estimator."""
    if options.balanced and data.regression:
        raise ValueError(f"--balanced is for classes, and the target {data.target!r} is a regression.")
    if options.loss and not data.regression:
        raise ValueError(f"--loss is for a regression, and the target {data.target!r} has classes. See --regression.")
    settings: dict[str, Any] = {"class_weight": "balanced"} if options.balanced else {}
    if not options.names_a_kernel and not data.indices:
        kind = LearnedKernelRegressor if data.regression else LearnedKernelClassifier
        settings |= {"loss": options.loss} if options.loss else {}
        return data.typed_columns(), kind(time_limit=options.time_limit, random_state=options.seed, **settings)
    if options.loss or options.time_limit:
        raise ValueError("--loss and --time-limit are for a learned kernel, and sparse rows get a plain one.")
    settings |= {name: value for name in ("degree", "coef0") if (value := getattr(options, name)) is not None}
    estimator = common.make_estimator(options, data, solver=options.solver, kernel=options.kernel, **settings)
    return common.make_preparation(options, data), estimator


def _refuse_idle_flags(options: Namespace) -> None:
    if options.epsilon is not None and options.model != "svr":
        raise ValueError("--epsilon is for --model svr.")
    if (options.degree is not None or options.coef0 is not None) and options.kernel != "poly":
        raise ValueError("--degree and --coef0 are for --kernel poly.")
    if (options.loss or options.time_limit) and options.names_a_kernel:
        raise ValueError("--loss and --time-limit are for a learned kernel, and the other flags ask for a plain one.")


def _fit(estimator: Any, X: Any, data: Training, clock: TimeBudget) -> Any:
    if not isinstance(estimator, LearnedMachine):  # it holds no rows out, and so has no use for the grouping
        return estimator.fit(X, data.y, sample_weight=data.weights)
    whole_limit = estimator.time_limit
    estimator.set_params(time_limit=whole_limit and max(clock.left, _MIN_SECONDS))
    estimator.fit(X, data.y, data.weights, **data.grouping.as_arguments())
    return estimator.set_params(time_limit=whole_limit)


def _score(estimator: Any, preparation: Any, fitted: Training, scored: Training, rows: str) -> str:
    classes = getattr(estimator, "classes_", None)
    truth = scored.y if classes is None else np.searchsorted(classes, scored.y)
    outcome = scores.outcome_of(estimator, preparation.transform(scored.features), truth, scored.weights)
    return scores.describe(outcome, scores.learn_baseline(fitted.y, fitted.regression, fitted.weights), classes, rows)
