"""The paper's conventions, in the library's terms."""

import math
from typing import Any

import numpy as np

from gramless.arrays import Array
from gramless.kernels.gaussian import Gaussian
from gramless.losses import Logistic, Loss, Squared
from gramless.solvers.base import Problem
from gramless.study.data.split import Split
from gramless.study.errors import StudyError
from gramless.study.running.fitting import Spec, timed_decision, timed_fit
from gramless.study.running.metrics import accuracy


def pose(spec: Spec, split: Split) -> Problem:
    """Pose equation (1): gamma is 1 / (2 sigma^2), lambda is the ridge, and there is no intercept."""
    n, parameters = len(split.X), spec["parameters"]
    loss: Loss = Logistic() if spec["shared"]["loss"] == "logistic" else Squared()
    if split.classes not in ((2,) if loss.name == "logistic" else (0, 2)):
        raise StudyError(f"the {loss.name} loss does not suit the labels of {spec['data']['name']!r}. Set `positive`.")
    if "neighbours" in parameters:  # section 9: a circle of radius sigma holds that many points
        variance = parameters["neighbours"] * spec["data"]["rows"] / (n * math.pi)
        ridge = parameters["lambda_times_n"] / n
    else:
        variance, ridge = parameters["sigma"] ** 2, parameters["lambda"]
    y = 2.0 * split.y - 1 if split.classes else split.y
    return Problem(split.X, y[:, None], np.ones(n), Gaussian(1 / (2 * variance)), loss, ridge, fit_intercept=False)


def fit_and_score(spec: Spec, split: Split, problem: Problem) -> tuple[dict[str, Any], dict[str, Array]]:
    """Return a row of results, and the risk at each iteration. The risk is a sum, as in the paper."""
    timed = timed_fit(spec, problem)
    f, seconds = timed_decision(timed.fit.model, split.X_test)
    if split.classes:
        score = {"accuracy": accuracy(f, split.y_test, split.classes, timed.loss)}
    else:
        score = {"rmse": np.sqrt(np.mean((f[:, 0] - split.y_test) ** 2))}
    trace = {key: np.array(timed.history[key]) for key in ("iteration", "seconds")}
    trace["risk"] = len(split.X) * np.array(timed.history["objective"])
    settings = {"gamma": problem.kernel.gaussian_gamma("the kcg study"), "ridge": problem.ridge}
    row = {"predictor": "kernel", **score, "risk": trace["risk"][-1], "predict_seconds": seconds}
    return row | split.sizes() | settings | timed.facts, trace
