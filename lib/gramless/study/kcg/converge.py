"""A fit, measured against the optimum and the paper's lower bound, for Figure 1."""

from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import cg

from gramless.arrays import Array
from gramless.operators.dense import kernel_matrix
from gramless.solvers.base import Problem
from gramless.solvers.named.exact import Exact
from gramless.study.data.split import load_split
from gramless.study.kcg.protocol import fit_and_score, pose
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec, start_run

_BOUND_STEPS = 100


def run(spec: Spec) -> Outcome:
    """Fit the method, and count its iterations to the target."""
    split, rules = load_split(spec["data"], spec["seed"]), spec["shared"]
    problem = pose(spec, split)
    row, trace = fit_and_score(spec, split, problem)
    risk, optimum = trace["risk"], _optimum(spec, problem)
    reached = np.flatnonzero(risk - optimum <= rules["target"] * (optimum or risk[0]))
    at_checkpoint = risk[min(rules["checkpoint"], len(risk) - 1)]
    row |= {
        "optimum": optimum,
        "reached_target": int(len(reached) > 0),
        "iterations_to_target": reached[0] if len(reached) else row["iterations"],
        "checkpoint_risk": at_checkpoint,
        "checkpoint_excess": at_checkpoint - optimum,
    }
    if "products" in row:  # the first one comes before any step
        row["products_per_step"] = (row["products"] - 1) / max(row["iterations"], 1)
    traces = {"history": trace}
    if problem.loss.name == "squared" and problem.ridge:
        bounds = lower_bounds(problem)
        traces["lower"] = {"iteration": np.arange(len(bounds)), "risk": bounds}
    return Outcome([row], traces)


def _optimum(spec: Spec, problem: Problem) -> float:
    """Return the least risk. Without a penalty, distinct points can be fitted as closely as one likes."""
    if not problem.ridge:
        return 0.0
    log = replace(start_run(spec), tol=None, max_iter=None)
    Exact().solve(problem, log)
    return len(problem.X) * log.history[-1]["objective"]


def lower_bounds(problem: Problem) -> Array:
    """Return -lambda p(a) along ordinary conjugate gradients on p(a) = a' (K + lambda I) a / 2 - y' a."""
    y, matrix = problem.targets[:, 0], kernel_matrix(problem.X, problem.X, problem.kernel)
    matrix[np.diag_indices(len(y))] += problem.ridge
    iterates = [np.zeros(len(y))]
    cg(matrix, y, rtol=1e-10, maxiter=_BOUND_STEPS, callback=lambda alpha: iterates.append(alpha.copy()))
    alphas = np.array(iterates)
    return problem.ridge * np.sum(alphas * (y - alphas @ matrix / 2), axis=1)
