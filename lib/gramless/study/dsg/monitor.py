"""The loss and the errors of the models along a run."""

from itertools import pairwise

import numpy as np

from gramless.arrays import Array
from gramless.solvers.base import Model, Problem
from gramless.solvers.stochastic.iterate import Iterate
from gramless.study.data.split import Split
from gramless.study.running.metrics import accuracy


class Monitor:
    """Scores models on one fixed sample of the training rows, and on the test rows."""

    def __init__(self, problem: Problem, split: Split, max_rows: int) -> None:
        rows = np.unique(np.linspace(0, len(split.X) - 1, max_rows).astype(int))
        self.problem, self.split, self.X, self.rows = problem, split, split.X[rows], rows

    def training(self, models: list[Model]) -> list[dict[str, float]]:
        """Score the models of one run, given in their order."""
        kept = [m.kept[self.rows] + m.intercept for m in models if isinstance(m, Iterate) and m.kept is not None]
        values = kept if len(kept) == len(models) else decisions(models, self.X)
        return [{"loss": self.loss(f), "train_error": self._error(f, self.split.y[self.rows])} for f in values]

    def loss(self, f: Array) -> float:
        """Return the mean loss. It has no penalty, since a sum of random features has no norm in the kernel's space."""
        with np.errstate(over="ignore", invalid="ignore"):
            return float(self.problem.loss.value(f, self.problem.targets[self.rows]).sum()) / len(f)

    def test_error(self, f: Array) -> float:
        """Return the error of these decision values on the test rows."""
        return self._error(f, self.split.y_test)

    def _error(self, f: Array, y: Array) -> float:
        """Return the error in percent. For a regression, that is the squared error over the training variance."""
        if not self.split.classes:
            return 100 * float(np.mean((f[:, 0] - y) ** 2))
        return 100 - accuracy(f, y, self.split.classes, self.problem.loss.name)


def decisions(models: list[Model], X: Array) -> list[Array]:
    """Return the decision values of the models of one run. A model that stands there twice is evaluated once."""
    distinct = {id(model): model for model in models}
    iterates = [model for model in distinct.values() if isinstance(model, Iterate)]
    values = _in_one_pass(iterates, X) if iterates else [model.decision(X) for model in distinct.values()]
    by_identity = dict(zip(distinct, values, strict=True))
    return [by_identity[id(model)] for model in models]


def _in_one_pass(iterates: list[Iterate], X: Array) -> list[Array]:
    """Evaluate the iterates.

    Each iterate has the blocks of the one before it, and perhaps more, so one pass over those serves all.
    """
    coefs = [iterate.coef for iterate in iterates]
    values = [np.tile(iterate.intercept, (len(X), 1)) for iterate in iterates]
    for place, (first, stop) in enumerate(pairwise([0, *map(len, coefs)])):
        if first == stop:
            continue
        side_by_side = np.concatenate([coef[first:stop] for coef in coefs[place:]], axis=2)
        parts = np.hsplit(iterates[0].features.apply(X, side_by_side, first), len(coefs) - place)
        for total, part in zip(values[place:], parts, strict=True):
            total += part
    return values
