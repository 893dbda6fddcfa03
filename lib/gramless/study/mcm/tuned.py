"""A method that is not in the paper, with an intercept and parameters of its own.

Each job selects them by cross-validation within its own training rows. The time of that search is reported apart.
"""

import math
import time
from dataclasses import replace
from functools import partial

import numpy as np

from gramless.arrays import Array
from gramless.kernels.rules import resolve_gamma
from gramless.learning.neighbourhoods import refine
from gramless.learning.tuning import Setting, resolved, select
from gramless.solvers.base import Problem, solve_in_turn
from gramless.study.data.split import Split, load_split
from gramless.study.mcm.protocol import pose, score
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec, make_solver, start_run, timed_decision, timed_fit

_FIRST_C = 10.0


def run(spec: Spec) -> Outcome:
    spec = spec | {"shared": {"tuning": spec["shared"]["tuning"]}}  # the paper's tolerance belongs to its own methods
    split = load_split(spec["data"], spec["seed"])
    start = time.perf_counter()
    rules = spec["shared"]["tuning"]
    rows = np.arange(min(len(split.X), rules["most_rows"]))  # they are in random order already
    folds = np.array_split(rows, rules["folds"])

    def log_loss_on(setting: Setting, kept: Array, held: Array) -> float:
        problem = _pose(split, kept, _as_in_the_paper(setting, len(kept)))
        _, problem, fit = solve_in_turn(make_solver(spec, problem.X), problem, start_run(spec))
        return score(fit.model.decision(split.X[held]), split.y[held], split.classes, problem.loss.name)["log_loss"]

    def log_loss(setting: Setting) -> float:
        losses = [log_loss_on(setting, np.setdiff1d(rows, fold), fold) for fold in folds]
        return resolved(float(np.mean(losses)), len(rows))

    def dense_log_loss(setting: Setting, kept: Array, held: Array) -> float:
        return resolved(log_loss_on(setting, kept, held), len(held))

    first = Setting(resolve_gamma("median", split.X), _FIRST_C)
    best = select(log_loss, first, rules["trials"])
    best = refine(dense_log_loss, best, split.X, rows, partial(resolve_gamma, "median"))
    chosen = _as_in_the_paper(best, len(split.X))
    facts = {"selection_seconds": time.perf_counter() - start, **split.sizes(), **chosen}
    timed = timed_fit(spec, _pose(split, slice(None), chosen), settled=True)
    f, seconds = timed_decision(timed.fit.model, split.X_test)
    scores = score(f, split.y_test, split.classes, timed.loss)
    return Outcome([{"predictor": "kernel", **scores, "predict_seconds": seconds, **facts, **timed.facts}])


def _as_in_the_paper(setting: Setting, rows: int) -> dict[str, float]:
    return {"log2_sigma": math.log2(setting.gamma), "log10_lambda": -math.log10(rows * setting.C)}


def _pose(split: Split, rows: np.ndarray | slice, parameters: dict[str, float]) -> Problem:
    return replace(pose(split.X[rows], split.y[rows], split.classes, parameters), fit_intercept=True)
