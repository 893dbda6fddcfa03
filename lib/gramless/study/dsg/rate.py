"""Theorems 3 and 4: with steps theta / t, the squared distance from the exact solution falls as 1 / t."""

from dataclasses import replace

import numpy as np

from gramless.solvers.named.exact import Exact
from gramless.study.data.split import load_split
from gramless.study.dsg.protocol import configured_solver, pose
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec, start_run

_THETA_LAMBDA = 1.5  # the theorems ask for a value between 1 and 2


def run(spec: Spec) -> Outcome:
    """Measure the distance from the exact solution along a run, and fit its exponent."""
    split, steps, decay = load_split(spec["data"], spec["seed"]), spec["shared"]["steps"], spec["shared"]["decay"]
    problem = pose(spec, split)
    exact = Exact().solve(problem, start_run(spec)).model.decision(split.X_test)
    watched = np.unique(np.geomspace(min(decay, steps / 4), steps, 40).astype(int))
    errors: list[float] = []

    def watch(entry: dict[str, float]) -> None:
        if log.snapshot and entry["iteration"] in watched:
            errors.append(np.mean((log.snapshot().decision(split.X_test) - exact) ** 2))

    log = replace(start_run(spec), max_iter=steps, observer=watch)
    step = _THETA_LAMBDA / spec["parameters"]["lambda"] / decay
    configured_solver(spec).set_params(step=step).solve(problem, log)
    slope = np.polyfit(np.log(watched + decay), np.log(errors), 1)[0]
    return Outcome([split.sizes() | {"rate_exponent": slope}], {"error": {"iteration": watched, "error": errors}})
