"""The theorem of section 7 and the rate that follows from it, checked on a real kernel matrix."""

import numpy as np
from scipy.linalg import eigvalsh

from gramless.operators.dense import kernel_matrix
from gramless.study.data.split import load_split
from gramless.study.kcg.protocol import fit_and_score, pose
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec


def run(spec: Spec) -> Outcome:
    """Compute the three condition numbers, and hold a fit's errors against the bound."""
    split = load_split(spec["data"], spec["seed"])
    problem = pose(spec, split)
    y, K = problem.targets[:, 0], kernel_matrix(problem.X, problem.X, problem.kernel)
    hessian = K @ K + problem.ridge * K
    # Three separate eigenproblems. The last is the Hessian in the inner product of K.
    of_k, of_pcg, of_kcg = (values[-1] / values[0] for values in (eigvalsh(K), eigvalsh(hessian), eigvalsh(hessian, K)))

    row, trace = fit_and_score(spec, split, problem)
    optimum = problem.ridge * y @ np.linalg.solve(K + problem.ridge * np.eye(len(y)), y) / 2
    errors = np.sqrt(np.maximum(trace["risk"] - optimum, 0))  # in the energy norm, but for a constant
    bounds = 2 * errors[0] * ((np.sqrt(of_kcg) - 1) / (np.sqrt(of_kcg) + 1)) ** trace["iteration"]
    conditions = {"condition_k": of_k, "condition_pcg": of_pcg, "condition_kcg": of_kcg}
    # At iteration 0 the error is half of the bound by construction.
    checks = {"theorem_error": abs(of_pcg / (of_k * of_kcg) - 1), "bound_ratio": np.max(errors[1:] / bounds[1:])}
    conditions["condition_ratio"] = of_pcg / of_kcg
    return Outcome([row | conditions | checks])
