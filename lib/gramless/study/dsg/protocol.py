"""The paper's conventions, in the library's terms."""

from typing import Any

import numpy as np

from gramless.arrays import Array
from gramless.kernels.gaussian import Gaussian
from gramless.kernels.rules import resolve_gamma
from gramless.losses import Hinge, Logistic, Loss, Softmax, Squared, one_versus_all, one_versus_one
from gramless.solvers.base import Model, Problem, Solver
from gramless.study.data.split import Split
from gramless.study.errors import StudyError
from gramless.study.methods import method_class
from gramless.study.running.fitting import Spec
from gramless.study.running.metrics import accuracy


def pose(spec: Spec, split: Split) -> Problem:
    """The median trick, a mean loss plus lambda |f|^2 / 2, and no intercept."""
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
    kernel, ridge = Gaussian(resolve_gamma("median", split.X)), n * spec["parameters"]["lambda"]
    return Problem(split.X, targets, np.broadcast_to(1.0, n), kernel, loss, ridge, fit_intercept=False)


def configured_solver(spec: Spec) -> Solver:
    """The method's own settings, over those of the row and the experiment that it has a use for."""
    solver, parameters = method_class(spec["solver"])(), spec["parameters"]
    common = {"block": parameters["block"], "batch": parameters["batch"]}
    if spec["solver"] == "svrg":  # section 5.1
        common = {"block": 4 * parameters["block"]}
    elif "update" in solver.get_params():
        common |= {name: spec["shared"][name] for name in ("update", "decay")}
    else:
        common = {}
    return solver.set_params(**common | spec["settings"])


class Monitor:
    """Scores models on one fixed sample of the training rows, and on the test rows."""

    def __init__(self, problem: Problem, split: Split, most_rows: int) -> None:
        rows = np.unique(np.linspace(0, len(split.X) - 1, most_rows).astype(int))
        self.problem, self.split, self.X, self.rows = problem, split, split.X[rows], rows

    def training(self, model: Model) -> dict[str, Any]:
        """The mean loss leaves out the penalty: a sum of random features has no norm in the kernel's space."""
        f, targets = model.decision(self.X), self.problem.targets[self.rows]
        with np.errstate(over="ignore", invalid="ignore"):
            loss = float(self.problem.loss.value(f, targets).sum()) / len(f)
        return {"loss": loss, "train_error": self._error(f, self.split.y[self.rows])}

    def both(self, model: Model) -> dict[str, Any]:
        return self.training(model) | {"test_error": self._error(model.decision(self.split.X_test), self.split.y_test)}

    def _error(self, f: Array, y: Array) -> float:
        """A percentage; for a regression, the squared error as one of the training targets' variance."""
        if not self.split.classes:
            return 100 * float(np.mean((f[:, 0] - y) ** 2))
        return 100 - accuracy(f, y, self.split.classes, self.problem.loss.name)
