"""A method that is not in the paper, with an intercept and parameters of its own.

Each job selects them by cross-validation within its own training rows. The time of that search is reported apart.
"""

import math
import time
from dataclasses import replace

from gramless.estimators.logistic import KernelLogisticRegression
from gramless.learning.cross_validation import own_folds, tune_in_place
from gramless.learning.folds import Grouping
from gramless.learning.trials import Validator
from gramless.study.data.split import load_split
from gramless.study.mcm.protocol import pose, score
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec, make_solver, start_run, timed_decision, timed_fit

_FIRST_C = 10.0


def run(spec: Spec) -> Outcome:
    """Select the parameters, then time and score a fit."""
    spec = spec | {"shared": {"tuning": spec["shared"]["tuning"]}}  # the paper's tolerance belongs to its own methods
    split = load_split(spec["data"], spec["seed"])
    start = time.perf_counter()
    rules, run = spec["shared"]["tuning"], start_run(spec)
    solver = make_solver(spec, split.X)
    estimator = KernelLogisticRegression(_FIRST_C, gamma="median", solver=solver, random_state=run.rng)
    folds = own_folds(split.y, Grouping(), False, rules["most_rows"], rules["folds"])  # the rows are in random order
    best = tune_in_place(
        estimator, split.X, Validator(split.X, split.y), folds, may_refine=True, trials=rules["trials"]
    )
    chosen = {"log2_sigma": math.log2(best.gamma), "log10_lambda": -math.log10(len(split.X) * best.C)}
    facts = {"selection_seconds": time.perf_counter() - start, **split.sizes(), **chosen}
    problem = replace(pose(split.X, split.y, split.classes, chosen), fit_intercept=True)
    timed = timed_fit(spec, problem, settled=True)
    f, seconds = timed_decision(timed.fit.model, split.X_test)
    scores = score(f, split.y_test, split.classes, timed.loss)
    return Outcome([{"predictor": "kernel", **scores, "predict_seconds": seconds, **facts, **timed.facts}])
