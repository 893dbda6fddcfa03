"""gramless fit"""

from argparse import Namespace
from typing import Any

import numpy as np
from sklearn.pipeline import Pipeline

from gramless.arrays import Array
from gramless.cli import common
from gramless.io.models import save_model
from gramless.solvers.catalogue import solver_class


def run(options: Namespace) -> None:
    common.require_output(options.output, options.data)
    solver_class(options.solver)  # refuses an unknown name before the file is read
    tell, data = common.teller(options), common.load_training(options)
    if options.balanced and data.regression:
        raise ValueError(f"--balanced is for classes, and the target {data.target!r} is a regression.")
    settings = {"class_weight": "balanced"} if options.balanced else {}
    estimator = common.make_estimator(options, data, solver=options.solver, kernel=options.kernel, **settings)
    estimator.set_params(verbose=not options.quiet)
    preparation = common.make_preparation(options, data)

    kept, held = common.split_rows(data, options.holdout, options.seed)
    if len(held) or options.tune:
        X = preparation.fit_transform(data.features.iloc[kept])
        if options.tune:
            print("Selected gamma {:g} and C {:g}".format(*common.tune(estimator, X, data.y[kept], tell)))
        if len(held):
            estimator.fit(X, data.y[kept])
            print(_score(estimator, preparation.transform(data.features.iloc[held]), data.y[held], data.regression))
        del X
    if options.holdout and not len(held):
        tell("There are too few rows to hold any out for a score.")

    model = Pipeline([("prepare", preparation), ("model", estimator)]).fit(data.features, data.y)
    for entry in estimator.history_:
        del entry["seconds"]  # the same data and seed then give the same file
    estimator.set_params(verbose=False)
    save_model(model, options.output)
    tell(f"Fitted all {len(data.y):,} rows with the solver {estimator.solver_.name!r}, and wrote {options.output}.")


def _score(estimator: Any, X: Array, y: Array, regression: bool) -> str:
    losses = common.row_losses(estimator, X, y)
    if regression:
        explained = f"R2 {1 - losses.mean() / y.var():.4f}, " if y.var() else ""
        return f"Held-out {explained}root mean squared error {np.sqrt(losses.mean()):.4g} ({len(y):,} rows)"
    log_loss = f", log-loss {losses.mean():.4f}" if hasattr(estimator, "predict_proba") else ""
    return f"Held-out accuracy {estimator.score(X, y):.4f}{log_loss} ({len(y):,} rows)"
