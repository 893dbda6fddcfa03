"""The paper's conventions, in the library's terms."""

from typing import Any

import numpy as np

from gramless.kernels.gaussian import Gaussian
from gramless.kernels.rules import resolve_gamma
from gramless.losses import Hinge, Logistic, Loss, Softmax, Squared, one_versus_all, one_versus_one
from gramless.solvers.base import Problem, Solver
from gramless.solvers.named.dsg import DSG
from gramless.study.data.split import Split
from gramless.study.errors import StudyError
from gramless.study.methods import method_class
from gramless.study.running.fitting import Spec

_HELD_OUT_SHARE = 0.1


def first_held_out(rows: int) -> int:
    """Return the first of the training rows that pre-training leaves out, and on which a kernel is selected."""
    return rows - int(_HELD_OUT_SHARE * rows)


def pose(spec: Spec, split: Split) -> Problem:
    """Pose the paper's problem: the median trick, a mean loss plus lambda |f|^2 / 2, and no intercept."""
    n, hinge = len(split.X), spec["shared"]["loss"] == "hinge"
    loss: Loss
    if not split.classes:
        if hinge:
            raise StudyError(f"the hinge loss needs classes, and {spec['data']['name']!r} is a regression.")
        loss, targets = Squared(), split.y[:, None]
    elif hinge:
        loss, targets = Hinge(), one_versus_one(split.y, split.classes)
    else:
        loss, targets = Softmax() if split.classes > 2 else Logistic(), one_versus_all(split.y, split.classes)
    kernel = Gaussian(spec["parameters"].get("gamma_factor", 1) * resolve_gamma("median", split.X))
    ridge = n * spec["parameters"]["lambda"]
    return Problem(split.X, targets, np.broadcast_to(1.0, n), kernel, loss, ridge, fit_intercept=False)


def configured_solver(spec: Spec) -> Solver:
    """Make the solver. The method's own settings win over those of the row and the experiment."""
    solver, common = method_class(spec["solver"])(), {}
    if spec["solver"] == "svrg":  # section 5.1
        common = {"block": 4 * spec["parameters"]["block"]}
    elif "update" in solver.get_params():
        common = _stochastic_settings(spec)
    return solver.set_params(**common | spec["settings"])


def yardstick(spec: Spec) -> DSG:
    """Return the method whose `steps` are every method's budget of work."""
    return DSG(**_stochastic_settings(spec))


def _stochastic_settings(spec: Spec) -> dict[str, Any]:
    sizes = {name: spec["parameters"][name] for name in ("block", "batch")}
    return sizes | {name: spec["shared"][name] for name in ("update", "decay")}
