"""A fit within a budget, with its loss and errors along the way. It serves every exhibit of the paper."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gramless.solvers.base import Model, Problem, Solver, solve_in_turn
from gramless.study.dsg.budget import Budget, cpu_seconds, load_compiled_code, race, select_step
from gramless.study.dsg.inputs import load_inputs
from gramless.study.dsg.monitor import Monitor, decisions
from gramless.study.dsg.protocol import configured_solver, pose
from gramless.study.planning.budgets import SECONDS, measure, pace_column
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec, start_run, timed_decision
from gramless.study.running.meter import Meter

_CHECKPOINTS = 14  # enough for a smooth curve
_EARLY_DENSITY = 1.5  # a power above 1 puts more checkpoints early, where the loss falls fastest
_CONVERGED = 0.99  # of the fall in the training loss

Point = dict[str, float]  # of a trace


@dataclass(frozen=True)
class _Course:
    """A run's checkpoints."""

    points: list[Point]  # their seconds, and any counted work
    models: list[Model]
    facts: dict[str, Any]  # columns for the results table


def run(spec: Spec) -> Outcome:
    """Fit the method, and score it at each checkpoint."""
    rules, solver = spec["shared"], configured_solver(spec)
    split = load_inputs(spec, solver)
    problem = pose(spec, split)
    monitor = Monitor(problem, split, rules["monitored_rows"])
    has_budget = "step" in solver.get_params() and (solver.counts_work or measure(rules) == SECONDS)
    course = _within_budget(spec, solver, problem, monitor) if has_budget else _to_the_end(spec, solver, problem)
    trace = [point | score for point, score in zip(course.points, monitor.training(course.models), strict=True)]

    pace = spec["parameters"].get(pace_column(rules)) or _converged(trace, monitor).get(measure(rules))
    by_then = [place for place, point in enumerate(trace) if pace and point.get(measure(rules), math.inf) <= pace]
    places = range(len(trace)) if rules.get("test_curve", True) else by_then[-1:]
    predict_seconds = _add_test_errors(trace, course.models, [*places], monitor)

    row = {**split.sizes(), **spec["parameters"], **course.facts, **trace[-1], pace_column(rules): pace}
    row |= {f"paced_{name}": trace[by_then[-1]][name] for name in ("train_error", "test_error") if by_then}
    row |= {"fit_seconds": row.pop(SECONDS), "predict_seconds": predict_seconds}
    return Outcome([row], {"progress": {name: [point.get(name) for point in trace] for name in trace[-1]}})


def _within_budget(spec: Spec, solver: Any, problem: Problem, monitor: Monitor) -> _Course:
    rules, budget = spec["shared"], Budget.of(spec, problem)
    load_compiled_code(spec, solver, problem)
    began = cpu_seconds()
    if solver.step is None:
        pilot = budget.for_a_pilot(rules["pilot_share"])
        solver.step = select_step(spec, solver, problem, pilot, lambda model: monitor.training([model])[0]["loss"])
    facts = {"step": solver.step, "selection_seconds": cpu_seconds() - began}

    pace = spec["parameters"].get(pace_column(rules))
    if "block" not in solver.get_params():
        budget = budget.for_a_network(rules.get("network_seconds"))
    shares = np.linspace(0, 1, rules.get("checkpoints", _CHECKPOINTS) + 1)[1:] ** _EARLY_DENSITY
    with Meter() as meter:
        fit, found = race(spec, solver, problem, budget, [*(budget.amount * shares).tolist(), pace or budget.amount])

    last = found[max(found)].entry
    facts |= {"iterations": last["iteration"], "peak_mb": meter.peak_mb, "clocked": int(budget.max_seconds < math.inf)}
    if "blocks" in last:
        facts |= {"steps": last["iteration"], "blocks": last["blocks"], "reused": last["iteration"] - last["blocks"]}
    else:
        facts |= fit.notes | {"stop": _stops(fit.stops)}
    points = [{SECONDS: checkpoint.entry[SECONDS], budget.measure: mark} for mark, checkpoint in found.items()]
    return _Course(points, [checkpoint.model for checkpoint in found.values()], facts)


def _to_the_end(spec: Spec, solver: Solver, problem: Problem) -> _Course:
    """Run a solver that converges by itself: LIBSVM, or the one that finds the optimum."""
    log = replace(start_run(spec), clock=cpu_seconds)
    with Meter() as meter:
        fit = solve_in_turn(solver, problem, log).fit
    point = {SECONDS: log.seconds()}
    model = fit.model.as_expansion(problem.kernel) if hasattr(fit.model, "as_expansion") else fit.model
    facts = fit.notes | {"iterations": max(fit.iterations), "peak_mb": meter.peak_mb, "stop": _stops(fit.stops)}
    return _Course([point], [model], facts)


def _stops(stops: list[str]) -> str:
    return "; ".join(sorted(set(stops)))


def _converged(trace: list[Point], monitor: Monitor) -> Point:
    """Return the first point at which the training loss had made 99 % of its fall from that of f = 0."""
    start = monitor.loss(np.zeros((len(monitor.rows), monitor.problem.columns)))
    goal = start - _CONVERGED * max(start - trace[-1]["loss"], 0)
    return next((point for point in trace if point["loss"] <= goal), trace[-1])


def _add_test_errors(trace: list[Point], models: list[Model], places: list[int], monitor: Monitor) -> float:
    """Score these points of the trace and its last, and return the seconds that the last model took to predict."""
    X, earlier = monitor.split.X_test, [place for place in places if place < len(trace) - 1]
    f, seconds = timed_decision(models[-1], X)
    for place, values in zip([*earlier, -1], [*decisions([models[place] for place in earlier], X), f], strict=True):
        trace[place]["test_error"] = monitor.test_error(values)
    return seconds
