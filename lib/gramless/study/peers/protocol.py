"""One timed fit and prediction, scored in the same way for every method."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gramless.arrays import Array
from gramless.kernels.gaussian import Gaussian
from gramless.kernels.rules import resolve_gamma
from gramless.losses import Hinge, Insensitive, Logistic, Squared, one_versus_all, one_versus_one
from gramless.solvers.base import Problem
from gramless.study.data.split import Split, load_split
from gramless.study.errors import StudyError
from gramless.study.results import Outcome
from gramless.study.running.deadline import limited_fit
from gramless.study.running.fitting import Spec, timed_decision, timed_fit, warm_up
from gramless.study.running.metrics import accuracy, log_loss

_SHORT_FIT = 2  # seconds. Such a fit is timed three times, and the least counts.
_EPSILON = 0.1  # scikit-learn's default for an SVR. The target is standardised.


def pose(spec: Spec, split: Split, *, hinge: bool) -> Problem:
    """Pose the task. `lambda` is the penalty on the mean loss of the smooth models, and `C` that of the SVMs."""
    n, parameters = len(split.X), spec["parameters"]
    if not isinstance(parameters, dict):
        raise StudyError(f"this task needs gamma and C, and the parameters of {spec['data']['name']!r} name neither.")
    kernel, weights = Gaussian(resolve_gamma(parameters["gamma"], split.X)), np.ones(n)
    if hinge and not split.classes:
        loss = Insensitive(parameters.get("epsilon", _EPSILON))
        return Problem(split.X, split.y[:, None], weights, kernel, loss, 1 / parameters["C"], True)
    if hinge:
        pairs = one_versus_one(split.y, split.classes)
        return Problem(split.X, pairs, weights, kernel, Hinge(), 1 / parameters["C"], True)
    ridge = n * parameters["lambda"] if "lambda" in parameters else 1 / parameters["C"]
    if not split.classes:
        return Problem(split.X, split.y[:, None], weights, kernel, Squared(), ridge, True)
    return Problem(split.X, one_versus_all(split.y, split.classes), weights, kernel, Logistic(), ridge, True)


def fit_and_score(spec: Spec, *, hinge: bool) -> Outcome:
    """Time and score one fit. A fit that passes the time limit has the limit as its time, and no scores."""
    split = load_split(spec["data"], spec["seed"])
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
        yield _scores(f, split, timed.loss) | {"predict_seconds": seconds}

    row = limited_fit(spec["shared"]["time_limit"], stages)
    return Outcome(
        [split.sizes() | {"gamma": problem.kernel.gaussian_gamma("The study"), "ridge": problem.ridge} | row]
    )


def _scores(f: Array, split: Split, loss: str) -> dict[str, float]:
    if not split.classes:
        return {"r2": 100 * (1 - np.mean((f[:, 0] - split.y_test) ** 2) / split.y_test.var())}
    scores = {"accuracy": accuracy(f, split.y_test, split.classes, loss)}
    return scores if loss == "hinge" else scores | {"log_loss": log_loss(f, split.y_test, loss)}
