"""The default solver, which hands the problem to another."""

from dataclasses import dataclass

from gramless.solvers.base import Fit, Problem, Run, Solver
from gramless.solvers.named.exact import Exact
from gramless.solvers.named.ipm import IPM
from gramless.solvers.named.mehrotra import Mehrotra
from gramless.solvers.named.nystrom import Nystrom

_MOST_EXACT_ROWS = 4000


@dataclass
class Auto(Solver):
    """`Exact` up to 4,000 rows, and `Nystrom` past that. For the SVM, `Mehrotra` up to 1,000 rows, then `IPM`."""

    name = "auto"
    losses = ("logistic", "squared", "hinge")

    def choose(self, problem: Problem) -> Solver:
        if problem.loss.name == "hinge":
            return Mehrotra() if len(problem.X) <= Mehrotra.rank else IPM()
        return Exact() if len(problem.X) <= _MOST_EXACT_ROWS else Nystrom()

    def solve(self, problem: Problem, run: Run) -> Fit:
        return self.choose(problem).solve(problem, run)
