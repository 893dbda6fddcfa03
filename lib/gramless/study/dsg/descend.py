"""A fit within a budget of CPU time, with its loss and errors along the way. It serves every exhibit of the paper."""

import math
import time
from dataclasses import replace
from typing import Any

import numpy as np

from gramless.learning.search import LINE, Point, climb
from gramless.machine import thread_count
from gramless.solvers.base import Fit, Model, Problem, Solver, solve_in_turn
from gramless.study.dsg.inputs import load_inputs
from gramless.study.dsg.protocol import Monitor, configured_solver, pose
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec, start_run, timed_decision
from gramless.study.running.meter import Meter

_CHECKPOINTS = 14  # enough for a smooth curve
_EARLY_DENSITY = 1.5  # a power above 1 puts more checkpoints early, where the loss falls fastest
_LADDER = 3.0  # between neighbouring steps
_CONVERGED = 0.99  # of the fall in the training loss

Checkpoints = dict[float, Model]  # by seconds


def run(spec: Spec) -> Outcome:
    solver = configured_solver(spec)
    split = load_inputs(spec, solver)
    problem = pose(spec, split)
    monitor = Monitor(problem, split, spec["shared"]["monitored_rows"])
    if "step" in solver.get_params():
        fit, models, meter = _within_budget(spec, solver, problem, monitor)
    else:
        fit, models, meter = _to_the_end(spec, solver, problem)
    scores = monitor.both(list(models.values()))
    trace = [{"seconds": seconds} | score for seconds, score in zip(models, scores, strict=True)]

    pace = spec["parameters"].get("pace_seconds") or _convergence_time(trace, problem, monitor)
    by_then = [point for point in trace if point["seconds"] <= pace]
    row: dict[str, Any] = {**split.sizes(), **spec["parameters"], **fit.notes, **trace[-1], "pace_seconds": pace}
    row |= {f"paced_{name}": by_then[-1][name] for name in ("train_error", "test_error") if by_then}
    row |= {"step": solver.get_params().get("step"), "iterations": max(fit.iterations), "peak_mb": meter.peak_mb}
    row |= {"steps": row["iterations"]} if "blocks" in fit.notes else {"stop": "; ".join(sorted(set(fit.stops)))}
    row |= {"fit_seconds": row.pop("seconds"), "predict_seconds": timed_decision(fit.model, split.X_test)[1]}
    return Outcome([row], {"progress": {name: [point[name] for point in trace] for name in trace[0]}})


def cpu_seconds() -> float:
    """This process's CPU time for each of its threads. Unlike the wall clock, it stands still while others run."""
    return time.process_time() / thread_count()


def _within_budget(spec: Spec, solver: Solver, problem: Problem, monitor: Monitor) -> tuple[Fit, Checkpoints, Meter]:
    rules, pace = spec["shared"], spec["parameters"].get("pace_seconds")
    seconds = rules.get("seconds", pace)
    if seconds is None:
        raise ValueError("A method with a step needs `seconds` in its settings, or `paced_by` in its experiment.")
    _race(spec, solver, _first_rows(problem), [1e-9])  # loads compiled code
    if solver.get_params()["step"] is None:
        solver.set_params(step=_select_step(spec, solver, problem, monitor, rules["pilot_share"] * seconds))
    if "block" not in solver.get_params():
        seconds = rules.get("network_seconds", seconds)
    shares = np.linspace(0, 1, rules.get("checkpoints", _CHECKPOINTS) + 1)[1:] ** _EARLY_DENSITY
    times = sorted({*(seconds * shares).tolist(), pace or seconds})
    with Meter() as meter:
        fit, models = _race(spec, solver, problem, times)
    return fit, models, meter


def _to_the_end(spec: Spec, solver: Solver, problem: Problem) -> tuple[Fit, Checkpoints, Meter]:
    """For a solver that converges by itself: LIBSVM, or the one that finds the optimum."""
    log = replace(start_run(spec), clock=cpu_seconds)
    with Meter() as meter:
        fit = solve_in_turn(solver, problem, log).fit
    model = fit.model.as_expansion(problem.kernel) if hasattr(fit.model, "as_expansion") else fit.model
    return fit, {log.seconds(): model}, meter


def _race(spec: Spec, solver: Solver, problem: Problem, times: list[float]) -> tuple[Fit, Checkpoints]:
    """The last model that was finished by each of `times`. If none was by the last, the first that came after."""
    models: Checkpoints = {}

    def keep(entry: dict[str, float]) -> None:
        if log.snapshot:
            models.update(dict.fromkeys((limit for limit in times if entry["seconds"] <= limit), log.snapshot()))

    log = replace(start_run(spec), tol=0, max_iter=2**62, max_seconds=times[-1], observer=keep, clock=cpu_seconds)
    fit = solver.solve(problem, log)
    return fit, dict(sorted(models.items())) or {log.history[-1]["seconds"]: fit.model}


def _select_step(spec: Spec, solver: Any, problem: Problem, monitor: Monitor, seconds: float) -> float:
    """Climb a ladder of steps from the solver's default, towards the least training loss after a short run."""
    first = solver.default_step(problem)

    def loss(rung: Point) -> float:
        try:
            fit = _race(spec, replace(solver, step=first * _LADDER ** rung[0]), problem, [seconds])[0]
        except FloatingPointError:
            return math.inf
        return monitor.training(fit.model)["loss"]

    return first * _LADDER ** climb(loss, LINE, spec["shared"]["pilots"])[0][0]


def _convergence_time(trace: list[dict[str, Any]], problem: Problem, monitor: Monitor) -> float:
    """When the training loss had made 99 % of its fall from that of f = 0."""
    targets = problem.targets[monitor.rows]
    start = float(problem.loss.value(np.zeros(targets.shape), targets).sum()) / len(targets)
    goal = start - _CONVERGED * max(start - trace[-1]["loss"], 0)
    return next((point["seconds"] for point in trace if point["loss"] <= goal), trace[-1]["seconds"])


def _first_rows(problem: Problem) -> Problem:
    rows = np.arange(min(64, len(problem.X)))
    return replace(problem, X=problem.X[rows], targets=problem.targets[rows], weights=problem.weights[rows])
