"""A timed fit, as the tasks of every study make it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numba.core.event import TimingListener, install_listener

from gramless.arrays import Array
from gramless.solvers.base import CONVERGED, Fit, Model, Problem, Run, Solver, solve_in_turn
from gramless.study.data.split import Split
from gramless.study.errors import StudyError
from gramless.study.methods import method_class
from gramless.study.running.meter import Meter
from gramless.study.seeds import generator

Spec = dict[str, Any]
T = TypeVar("T")

_LOADING_SHARE = 0.03


@dataclass(frozen=True)
class TimedFit:
    """A fit with its measurements."""

    fit: Fit
    facts: dict[str, Any]  # columns for the results table
    history: dict[str, list[float]]  # by column
    loss: str  # the one that was minimised


def make_solver(spec: Spec, X: Array) -> Solver:
    """Make the job's solver. A rank such as "sqrt n" is worked out for these rows."""
    settings = dict(spec["settings"])
    if isinstance(rank := settings.get("rank"), str):
        settings["rank"] = round(math.sqrt(len(X))) if rank == "sqrt n" else int(rank.split()[0]) * X.shape[1]
    return method_class(spec["solver"])(**settings)


def start_run(spec: Spec) -> Run:
    """Return a run with the job's own random numbers and limits."""
    rng = generator("fit", spec["data"]["name"], spec["method"], spec["seed"])
    return Run(rng, spec["shared"].get("tol"), spec["shared"].get("max_iter"))


def timed_fit(spec: Spec, problem: Problem, *, settled: bool = False) -> TimedFit:
    """Fit and measure.

    With `settled` it runs as in an estimator: "auto" chooses, and classes share a softmax where they can.
    """
    solver = make_solver(spec, problem.X)
    warm_up(spec, problem)

    def work() -> tuple[Run, Solver, Problem, Fit]:
        run = start_run(spec)
        if settled:
            return run, *solve_in_turn(solver, problem, run)
        return run, solver, problem, solver.solve(problem, run)

    (run, chosen, posed, fit), meter = metered(work)
    setup = run.history[0]["seconds"] if run.history else meter.seconds
    facts = {
        **fit.notes,
        **({} if chosen is solver else {"chose": chosen.name}),
        "fit_seconds": meter.seconds,
        "setup_seconds": setup,
        "step_seconds": (meter.seconds - setup) / max(sum(fit.iterations), 1),
        "peak_mb": meter.peak_mb,
        "iterations": max(fit.iterations),
        "stop": next((stop for stop in fit.stops if stop != CONVERGED), CONVERGED),
    }
    history = {key: [entry[key] for entry in run.history] for key in (run.history[0] if run.history else ())}
    return TimedFit(fit, facts, history, posed.loss.name)


def timed_decision(model: Model, X: Array) -> tuple[Array, float]:
    """Return the decision values, and the seconds that they took."""
    model.decision(X[:1])  # loads compiled code
    f, meter = metered(lambda: model.decision(X))
    return f, meter.seconds


def metered(work: Callable[[], T]) -> tuple[T, Meter]:
    """Do and measure the work.

    Many rows can take a path that a warm-up does not. If loading its code showed in the time, work again.
    """
    for _ in range(2):
        with install_listener("numba:compiler_lock", TimingListener()) as loading, Meter() as meter:
            result = work()
        if not loading.done or loading.duration < _LOADING_SHARE * meter.seconds:
            break
    return result, meter


def plane_grid(spec: Spec, split: Split, margin: float = 0.0) -> Array:
    """Return points that cover a two-dimensional set, to draw contours from."""
    if split.X.shape[1] != 2 or split.classes != 2:
        raise StudyError(f"to be drawn, {spec['data']['name']!r} would need two features and two classes.")
    room = margin * np.ptp(split.X, axis=0)
    axes = np.linspace(split.X.min(axis=0) - room, split.X.max(axis=0) + room, 90).T.round(4)
    return np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)])


def warm_up(spec: Spec, problem: Problem) -> None:
    """Fit a few rows first, so that loading and compiling code stay out of the time and the memory."""
    rows = np.unique([*range(min(24, len(problem.X))), problem.targets[:, 0].argmin(), problem.targets[:, 0].argmax()])
    few = replace(problem, X=problem.X[rows], targets=problem.targets[rows, :1], weights=problem.weights[rows])
    solver = make_solver(spec, few.X)
    if solver.get_params().get("rank"):
        solver.set_params(rank=4)
    solver.solve(few, replace(start_run(spec), max_iter=2))
