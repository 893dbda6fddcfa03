"""liquidSVM (Steinwart and Thomann, 2017), which cuts a long table into cells and fits an SVM in each."""

import sysconfig
from dataclasses import dataclass
from typing import Any

import numpy as np

from gramless.arrays import Array
from gramless.machine import thread_count
from gramless.solvers.base import CONVERGED, Fit, Problem, Run, Solver
from gramless.study.errors import StudyError

_RECURSIVE_CELLS = 6  # its `partition_choice` for long tables: separate cells of up to 2,000 rows
_FOLDS = 2  # the fewest that it takes. Its model is the mean of the folds' models.


@dataclass(frozen=True)
class LiquidModel:
    """A fitted liquidSVM, with the interface of our models."""

    machine: Any

    def decision(self, X: Array) -> Array:
        """Return the decision values. Its `predict` fails on its own labels of 0, so `test` gets made-up ones."""
        values, _ = self.machine.test(X, np.resize([1, -1], len(X)))
        return values[:, :1]


@dataclass
class Liquid(Solver):
    """Its SVM for two classes, at the one gamma and C that it is given."""

    name = "liquid"
    losses = ("hinge",)

    def solve(self, problem: Problem, run: Run) -> Fit:
        if problem.columns > 1:
            raise StudyError("liquidSVM is run on two classes only.")
        # Its release 1.0.1 finds its library by a name that Python 3.11 no longer defines.
        sysconfig.get_config_vars().setdefault("SO", sysconfig.get_config_var("EXT_SUFFIX"))
        from liquidSVM import mcSVM  # the plan reads this class where the package is absent

        width = problem.kernel.gaussian_gamma("liquidSVM") ** -0.5  # which it calls gamma
        search = {"gammas": [width], "c_values": [1 / problem.ridge], "folds": _FOLDS}
        labels = problem.targets[:, 0]
        machine = mcSVM(problem.X, labels, threads=thread_count(), partition_choice=_RECURSIVE_CELLS, **search)
        return Fit(LiquidModel(machine), np.empty((0, 1)), [0], [CONVERGED])
