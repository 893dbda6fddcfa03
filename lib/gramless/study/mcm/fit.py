"""Fit one method to one split, and score it by the true kernel and through its own features."""

from dataclasses import replace

from gramless.solvers.base import CONVERGED, Model, Problem
from gramless.solvers.models import KernelExpansion
from gramless.study.data.split import Split, load_split
from gramless.study.mcm.protocol import Spec, make_solver, pose, score, start_run, true_kernel_model
from gramless.study.meter import Meter
from gramless.study.results import Outcome


def run(spec: Spec) -> Outcome:
    return fit_and_score(spec, load_split(spec["data"], spec["seed"]))[0]


def fit_and_score(spec: Spec, split: Split) -> tuple[Outcome, Model]:
    problem = pose(split.X, split.y, split.classes, spec["parameters"])
    solver = make_solver(spec, split.X)
    _warm_up(spec, problem)
    with Meter() as meter:
        log = start_run(spec)
        fit = solver.solve(problem, log)
    setup = log.history[0]["seconds"] if log.history else meter.seconds
    facts = {
        **split.sizes(),
        **spec["parameters"],
        **fit.notes,
        "fit_seconds": meter.seconds,
        "setup_seconds": setup,
        "step_seconds": (meter.seconds - setup) / max(sum(fit.iterations), 1),
        "peak_mb": meter.peak_mb,
        "iterations": max(fit.iterations),
        "stop": next((stop for stop in fit.stops if stop != CONVERGED), CONVERGED),
    }
    models: dict[str, Model] = {"kernel": fit.model}
    if not isinstance(fit.model, KernelExpansion):
        models = {"kernel": true_kernel_model(problem, fit), "features": fit.model}
    rows = []
    for predictor, model in models.items():
        model.decision(split.X_test[:1])  # loads compiled code
        with Meter() as timer:
            f = model.decision(split.X_test)
        scores = score(f, split.y_test, split.classes)
        rows.append({"predictor": predictor, **scores, "predict_seconds": timer.seconds, **facts})
    history = {key: [entry[key] for entry in log.history] for key in (log.history[0] if log.history else ())}
    return Outcome(rows, {"history": history} if history else {}), models["kernel"]


def _warm_up(spec: Spec, problem: Problem) -> None:
    """Fit a few rows first, so that loading and compiling code stay out of the time and the memory."""
    few = replace(problem, X=problem.X[:24], targets=problem.targets[:24, :1], weights=problem.weights[:24])
    solver = make_solver(spec, few.X)
    if "rank" in solver.get_params():
        solver.set_params(rank=4)
    solver.solve(few, start_run(spec))
