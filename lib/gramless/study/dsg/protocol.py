"""The paper's conventions, in the library's terms."""

from itertools import pairwise
from typing import Any

import numpy as np

from gramless.arrays import Array
from gramless.features.blocks import SeededBlocks
from gramless.kernels.gaussian import Gaussian
from gramless.kernels.rules import resolve_gamma
from gramless.losses import Hinge, Logistic, Loss, Softmax, Squared, one_versus_all, one_versus_one
from gramless.solvers.base import Model, Problem, Solver
from gramless.solvers.models import FeatureModel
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


def decisions(models: list[Model], X: Array) -> list[Array]:
    """The models of one doubly stochastic run share their blocks of features, so one pass over those serves all.

    Each model has the blocks of the one before it, and perhaps more.
    """
    staged = [model for model in models if isinstance(model, FeatureModel) and model.coef.ndim == 3]
    features = staged[0].features if len(staged) == len(models) else None
    if not isinstance(features, SeededBlocks):
        return [model.decision(X) for model in models]
    values = [np.tile(model.intercept, (len(X), 1)) for model in staged]
    sizes = [0, *(len(model.coef) for model in staged)]
    for place, (first, stop) in enumerate(pairwise(sizes)):
        if first == stop:
            continue
        coef = np.concatenate([model.coef[first:stop] for model in staged[place:]], axis=2)
        parts = np.hsplit(features.apply(X, coef, first), len(staged) - place)
        for total, part in zip(values[place:], parts, strict=True):
            total += part
    return values


class Monitor:
    """Scores models on one fixed sample of the training rows, and on the test rows."""

    def __init__(self, problem: Problem, split: Split, most_rows: int) -> None:
        rows = np.unique(np.linspace(0, len(split.X) - 1, most_rows).astype(int))
        self.problem, self.split, self.X, self.rows = problem, split, split.X[rows], rows

    def training(self, model: Model) -> dict[str, Any]:
        return self._on_training_rows(model.decision(self.X))

    def both(self, models: list[Model]) -> list[dict[str, Any]]:
        """For the models of one run, in their order."""
        values = zip(decisions(models, self.X), decisions(models, self.split.X_test), strict=True)
        return [self._on_training_rows(f) | {"test_error": self._error(test, self.split.y_test)} for f, test in values]

    def _on_training_rows(self, f: Array) -> dict[str, Any]:
        """The mean loss leaves out the penalty: a sum of random features has no norm in the kernel's space."""
        with np.errstate(over="ignore", invalid="ignore"):
            loss = float(self.problem.loss.value(f, self.problem.targets[self.rows]).sum()) / len(f)
        return {"loss": loss, "train_error": self._error(f, self.split.y[self.rows])}

    def _error(self, f: Array, y: Array) -> float:
        """A percentage; for a regression, the squared error as one of the training targets' variance."""
        if not self.split.classes:
            return 100 * float(np.mean((f[:, 0] - y) ** 2))
        return 100 - accuracy(f, y, self.split.classes, self.problem.loss.name)
