"""A run within a budget, with the models that it had along the way, and the selection of its step.

A budget is counted work: the multiply-adds that the method needs as it is printed, however we compute its iterates.
The setting `seconds` makes it CPU time instead, and the method then runs as printed.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from gramless.learning.search import LINE, Point, climb
from gramless.machine import thread_count
from gramless.solvers.base import Fit, Model, Problem, Run, Solver
from gramless.solvers.stochastic.work import keeping_fits, keeping_pays
from gramless.study.dsg.protocol import yardstick
from gramless.study.errors import StudyError
from gramless.study.planning.budgets import SECONDS, WORK, measure
from gramless.study.running.fitting import Spec, start_run

_LADDER = 3.0  # between neighbouring steps
_ENDLESS = 2**62  # iterations


class Checkpoint(NamedTuple):
    """A model that a run had along the way."""

    model: Model
    entry: dict[str, float]  # of the run's history when it had this model, with the work so far


@dataclass(frozen=True)
class Budget:
    """The limits of one run."""

    measure: str  # WORK or SECONDS
    amount: float  # the span of the checkpoints. It is also the limit of its measure, except for a network.
    max_work: float = math.inf
    max_seconds: float = math.inf
    max_iter: int = _ENDLESS
    keeps_values: bool = False

    @classmethod
    def of(cls, spec: Spec, problem: Problem) -> Self:
        """Return the budget of the kernel methods, with this solver's own limit on its iterations."""
        rules = spec["shared"]
        if measure(rules) == SECONDS:
            seconds = rules.get("seconds", spec["parameters"].get("pace_seconds"))
            if seconds is None:
                raise StudyError("a method with a step needs the setting `steps` or `seconds`, or `paced_by`.")
            return cls(SECONDS, seconds, max_seconds=seconds)
        step, (rows, features) = yardstick(spec).step_work(problem), problem.X.shape
        work = step.of_growing(rules["steps"])
        iterations = rules.get("most_iterations", {}).get(spec["solver"], _ENDLESS)
        keeps = keeping_pays(rows, step.batch, rules["steps"]) and keeping_fits(rows, features, problem.columns)
        return cls(WORK, work, max_work=work, max_iter=iterations, keeps_values=keeps)

    def for_a_network(self, seconds: float | None) -> Self:
        """Let it train on, as the paper does: for these seconds, or else to the end of its iterations."""
        if seconds:
            amount = seconds if self.measure == SECONDS else self.amount
            return replace(self, amount=amount, max_work=math.inf, max_seconds=seconds, max_iter=_ENDLESS)
        return self if self.max_iter == _ENDLESS else replace(self, max_work=math.inf)

    def for_a_pilot(self, share: float) -> Self:
        """Give it a share of the amount. That buys DSG the root of this share of its steps, and so for the others."""
        limits = {name: share * getattr(self, name) for name in ("amount", "max_work", "max_seconds")}
        iterations = self.max_iter if self.max_iter == _ENDLESS else math.ceil(self.max_iter * math.sqrt(share))
        return replace(self, **limits, max_iter=iterations)

    @property
    def is_open_ended(self) -> bool:
        return self.measure == WORK and self.max_work == math.inf

    def start(self, spec: Spec) -> Run:
        """Return a run with these limits."""
        limits = {name: getattr(self, name) for name in ("max_work", "max_seconds", "max_iter")}
        return replace(start_run(spec), **limits, tol=0, keep_values=self.keeps_values, clock=cpu_seconds)


def cpu_seconds() -> float:
    """Return this process's CPU time for each of its threads.

    Unlike the wall clock, it stands still while others run.
    """
    return time.process_time() / thread_count()


def race(
    spec: Spec, solver: Solver, problem: Problem, budget: Budget, marks: list[float]
) -> tuple[Fit, dict[float, Checkpoint]]:
    """Return the last model that was finished by each of the `marks`, in the budget's measure.

    The run's final model is added if its budget is open-ended, or if no model was finished by the last mark.
    """
    run, found = budget.start(spec), dict[float, Checkpoint]()

    def keep(entry: dict[str, float]) -> None:
        entry[WORK] = run.work
        if run.snapshot and (ahead := [mark for mark in marks if entry[budget.measure] <= mark]):
            found.update(dict.fromkeys(ahead, Checkpoint(run.snapshot(), entry)))

    run.observer = keep
    fit = solver.solve(problem, run)
    if not found or budget.is_open_ended:
        last = run.history[-1]
        found[max(last[budget.measure], *marks)] = Checkpoint(fit.model, last)
    return fit, dict(sorted(found.items()))


def select_step(spec: Spec, solver: Any, problem: Problem, pilot: Budget, loss: Callable[[Model], float]) -> float:
    """Climb a ladder of steps from the solver's default, towards the least training loss after a short run."""
    first = solver.default_step(problem)

    def cost(rung: Point) -> float:
        try:
            found = race(spec, replace(solver, step=first * _LADDER ** rung[0]), problem, pilot, [pilot.amount])[1]
        except FloatingPointError:
            return math.inf
        return loss(found[max(found)].model)

    return first * _LADDER ** climb(cost, LINE, spec["shared"]["pilots"])[0]


def load_compiled_code(spec: Spec, solver: Solver, problem: Problem) -> None:
    """Take a step on a few rows, so that loading stays out of the times."""
    few = problem.on_rows(np.arange(min(64, len(problem.X))))
    solver.solve(few, replace(start_run(spec), max_iter=2))
