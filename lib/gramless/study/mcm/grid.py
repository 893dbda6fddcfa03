"""The scores of a method at every point of a grid of sigma and lambda."""

import numpy as np

from gramless.arrays import Array
from gramless.solvers.models import KernelExpansion
from gramless.study.data.split import Split
from gramless.study.mcm.protocol import pose, score
from gramless.study.running.fitting import Spec, make_solver, start_run


def grid_scores(spec: Spec, grid: Spec, split: Split) -> dict[str, Array]:
    """Return both parameters and each score on the split's test rows, with one entry for each point."""
    solver, points = make_solver(spec, split.X), []
    for sigma in grid["log2_sigma"]:
        settings = [{"log2_sigma": sigma, "log10_lambda": value} for value in grid["log10_lambda"]]
        problems = [pose(split.X, split.y, split.classes, setting) for setting in settings]
        # One product serves every lambda.
        alphas = np.hstack([solver.solve(problem, start_run(spec)).dual for problem in problems])
        f = KernelExpansion(problems[0].kernel, split.X, alphas, np.zeros(1)).decision(split.X_test)
        for setting, part in zip(settings, np.hsplit(f, len(settings)), strict=True):
            points.append(setting | score(part, split.y_test, split.classes))
    return {name: np.array([point[name] for point in points]) for name in points[0]}
