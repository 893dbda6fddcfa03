"""One timed fit and prediction, scored in the same way for every method."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gramless.kernels import Gaussian, resolve_gamma
from gramless.losses import Hinge, Logistic, Squared, log_probabilities, one_versus_all, one_versus_one, pair_votes
from gramless.solvers.base import Problem
from gramless.study.data.split import Split, load_split
from gramless.study.deadline import within
from gramless.study.errors import NotRun
from gramless.study.fitting import Spec, timed_decision, timed_fit, warm_up
from gramless.study.results import Outcome

_SHORT_FIT = 2  # seconds. Such a fit is timed three times, and the least counts.


def pose(spec: Spec, split: Split, *, hinge: bool) -> Problem:
    """`lambda` is the penalty on the mean loss of the smooth models, and `C` that of the SVMs."""
    n, parameters = len(split.X), spec["parameters"]
    kernel, weights = Gaussian(resolve_gamma(parameters["gamma"], split.X)), np.ones(n)
    if hinge:
        if not split.classes:
            raise NotRun("it is a classifier, and this is a regression.")
        return Problem(
            split.X, one_versus_one(split.y, split.classes), weights, kernel, Hinge(), 1 / parameters["C"], True
        )
    ridge = n * parameters["lambda"] if "lambda" in parameters else 1 / parameters["C"]
    if not split.classes:
        return Problem(split.X, split.y[:, None], weights, kernel, Squared(), ridge, True)
    return Problem(split.X, one_versus_all(split.y, split.classes), weights, kernel, Logistic(), ridge, True)


def fit_and_score(spec: Spec, *, hinge: bool) -> Outcome:
    """A fit that passes the time limit has the limit as its time, and no scores."""
    split, limit = load_split(spec["data"], spec["seed"]), spec["shared"]["time_limit"]
    problem = pose(spec, split, hinge=hinge)

    def stages() -> Iterator[dict[str, Any]]:
        warm_up(spec, problem)  # in the child: the threads of a peer would not survive the fork
        yield {}
        timed = timed_fit(spec, problem, settled=True)
        for _ in range(2 if timed.facts["fit_seconds"] < _SHORT_FIT and spec["shared"]["repeat_short"] else 0):
            again = timed_fit(spec, problem, settled=True).facts["fit_seconds"]
            timed.facts["fit_seconds"] = min(timed.facts["fit_seconds"], again)
        yield timed.facts
        f, seconds = timed_decision(timed.fit.model, split.X_test)
        if not split.classes:
            yield {
                "r2": 100 * (1 - np.mean((f[:, 0] - split.y_test) ** 2) / split.y_test.var()),
                "predict_seconds": seconds,
            }
            return
        scores = pair_votes(f, split.classes)[0] if hinge else log_probabilities(f, timed.loss)
        found = {"accuracy": 100 * np.mean(scores.argmax(axis=1) == split.y_test), "predict_seconds": seconds}
        yield found | ({} if hinge else {"log_loss": -scores[np.arange(len(f)), split.y_test].mean()})

    found, finished = within(limit, stages)
    row = {"fit_seconds": limit, "stop": "timed out"} | found | {"timed_out": int(not finished)}
    return Outcome([split.sizes() | {"gamma": problem.kernel.gamma, "ridge": problem.ridge} | row])
