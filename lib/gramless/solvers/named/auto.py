"""The default solver, which hands the problem to another."""

from dataclasses import dataclass

from gramless.solvers.base import Fit, Problem, Run, Solver
from gramless.solvers.named.exact import Exact
from gramless.solvers.named.nystrom import Nystrom

_MOST_EXACT_ROWS = 4000


@dataclass
class Auto(Solver):
    """`Exact` up to 4,000 rows, and `Nystrom` past that."""

    name = "auto"
    losses = ("logistic", "squared")

    def choose(self, problem: Problem) -> Solver:
        return Exact() if len(problem.X) <= _MOST_EXACT_ROWS else Nystrom()

    def solve(self, problem: Problem, run: Run) -> Fit:
        return self.choose(problem).solve(problem, run)
