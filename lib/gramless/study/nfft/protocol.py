"""The paper's conventions, in the library's terms."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gramless.arrays import Array
from gramless.kernels.base import Kernel
from gramless.losses import Hinge, one_versus_one
from gramless.solvers.base import Problem
from gramless.solvers.models import KernelExpansion
from gramless.study.data.split import Split
from gramless.study.errors import StudyError
from gramless.study.outside.libsvm import Libsvm
from gramless.study.running.deadline import limited_fit
from gramless.study.running.fitting import Spec, make_solver, timed_decision, timed_fit, warm_up
from gramless.study.running.metrics import accuracy


def with_table1(spec: Spec) -> Spec:
    """Give a solver the experiment's settings under its name: the paper's own has those of Table 1."""
    settings = dict(spec["shared"].get(spec["solver"], {}))
    limits = {name: settings.pop(name) for name in ("tol", "max_iter") if name in settings}
    return spec | {"settings": settings | spec["settings"], "shared": spec["shared"] | limits}


def pose(X: Array, y: Array, kernel: Kernel, C: float) -> Problem:
    """Pose an SVM for two classes."""
    if y.max() > 1:
        raise StudyError("the study 'nfft' needs two classes. Set `positive`.")
    return Problem(X, one_versus_one(y, 2), np.ones(len(X)), kernel, Hinge(), 1 / C, fit_intercept=True)


def fit_and_score(
    spec: Spec, split: Split, kernel: Kernel, C: float, *, time_prediction: bool = True
) -> dict[str, Any]:
    """Return a row of results.

    A fit or a prediction that passes the time limit has the limit as its time, and no accuracy. Without
    `time_prediction`, LIBSVM's function is evaluated by matrix products. Its own way takes as long as its fit.
    """
    spec, problem, limit = with_table1(spec), pose(split.X, split.y, kernel, C), spec["shared"]["time_limit"]

    def stages() -> Iterator[dict[str, Any]]:
        timed = timed_fit(spec, problem)
        yield timed.facts | ({"predict_seconds": limit} if time_prediction else {})
        model = timed.fit.model
        if not spec["shared"]["bias"] and isinstance(model, KernelExpansion):
            model = replace(model, intercept=np.zeros(1))
        if time_prediction:
            f, seconds = timed_decision(model, split.X_test)
            yield {"predict_seconds": seconds}
        else:
            f = getattr(model, "quick_decision", model.decision)(split.X_test)
        yield {"accuracy": accuracy(f, split.y_test, split.classes, timed.loss)}

    warm_up(spec, problem)  # here, so that no child compiles within its limit
    return {"accuracy": np.nan} | limited_fit(limit, stages)


def score_untimed(spec: Spec, split: Split, kernel: Kernel, C: float) -> dict[str, Any] | None:
    """Score LIBSVM by a fit to the Gram matrix. Return None for another solver, or if that matrix is too large."""
    solver, problem = make_solver(with_table1(spec), split.X), pose(split.X, split.y, kernel, C)
    if type(solver) is not Libsvm or not solver.has_room_for_gram(problem):
        return None
    f = solver.fit_to_gram(problem).decision(split.X_test)
    return {"accuracy": accuracy(f, split.y_test, split.classes, problem.loss.name), "timed_out": 0}
