"""A timed fit, as the tasks of every study make it."""

import math
from dataclasses import dataclass, replace
from typing import Any

from gramless.arrays import Array
from gramless.operators.simd import compiled_versions
from gramless.solvers.base import CONVERGED, Fit, Model, Problem, Run, Solver
from gramless.solvers.catalogue import solver_class
from gramless.study.meter import Meter
from gramless.study.seeds import generator

Spec = dict[str, Any]


@dataclass(frozen=True)
class TimedFit:
    fit: Fit
    facts: dict[str, Any]  # columns for the results table
    history: dict[str, list[float]]  # by column


def make_solver(spec: Spec, X: Array) -> Solver:
    settings = dict(spec["settings"])
    if isinstance(rank := settings.get("rank"), str):
        settings["rank"] = round(math.sqrt(len(X))) if rank == "sqrt n" else int(rank.split()[0]) * X.shape[1]
    return solver_class(spec["solver"])(**settings)


def start_run(spec: Spec) -> Run:
    rng = generator("fit", spec["data"]["name"], spec["method"], spec["seed"])
    return Run(rng, spec["shared"].get("tol"), spec["shared"].get("max_iter"))


def timed_fit(spec: Spec, problem: Problem) -> TimedFit:
    solver = make_solver(spec, problem.X)
    _warm_up(spec, problem)
    with Meter() as meter:
        run = start_run(spec)
        fit = solver.solve(problem, run)
    setup = run.history[0]["seconds"] if run.history else meter.seconds
    facts = {
        **fit.notes,
        "fit_seconds": meter.seconds,
        "setup_seconds": setup,
        "step_seconds": (meter.seconds - setup) / max(sum(fit.iterations), 1),
        "peak_mb": meter.peak_mb,
        "iterations": max(fit.iterations),
        "stop": next((stop for stop in fit.stops if stop != CONVERGED), CONVERGED),
    }
    history = {key: [entry[key] for entry in run.history] for key in (run.history[0] if run.history else ())}
    return TimedFit(fit, facts, history)


def timed_decision(model: Model, X: Array) -> tuple[Array, float]:
    """The decision values, and the seconds that they took."""
    model.decision(X[:1])  # loads compiled code
    for _ in range(2):
        loaded = compiled_versions()
        with Meter() as meter:
            f = model.decision(X)
        if compiled_versions() == loaded:  # a large batch can take a path that one row does not
            break
    return f, meter.seconds


def _warm_up(spec: Spec, problem: Problem) -> None:
    """Fit a few rows first, so that loading and compiling code stay out of the time and the memory."""
    few = replace(problem, X=problem.X[:24], targets=problem.targets[:24, :1], weights=problem.weights[:24])
    solver = make_solver(spec, few.X)
    if "rank" in solver.get_params():
        solver.set_params(rank=4)
    solver.solve(few, replace(start_run(spec), max_iter=2))
