"""How a doubly stochastic fit's time grows with its steps: python benchmarks/steps.py

It reads data/prepared/cifar10, which `snakemake --cores 1 data/prepared/cifar10 --config publishers=true` makes.
"""

from functools import partial
from pathlib import Path

import numpy as np

from gramless.arrays import Array
from gramless.kernels.gaussian import Gaussian
from gramless.kernels.rules import resolve_gamma
from gramless.losses import Softmax, one_versus_all
from gramless.solvers import DSG
from gramless.solvers.base import Problem, Run, Solver
from gramless.study.data.split import principal_components
from timing import best_seconds, print_header, print_row

FOLDER = Path("data/prepared/cifar10")
ROWS, COMPONENTS, BATCH, BLOCK, PENALTY = 50_000, 100, 4096, 256, 1e-5  # as in the paper's Figure 1
FEW, MANY = 200, 2000


def cifar10() -> Problem:
    images: Array = np.load(FOLDER / "X.npy")[:ROWS] / np.float32(255)
    X = principal_components(images, COMPONENTS, "float32")(images)
    targets = one_versus_all(np.load(FOLDER / "y.npy")[:ROWS].astype(int), 10)
    kernel = Gaussian(resolve_gamma("median", X))
    return Problem(X, targets, np.ones(ROWS), kernel, Softmax(), ROWS * PENALTY, fit_intercept=False)


def fit(solver: Solver, problem: Problem, steps: int, keep_values: bool | None = None) -> None:
    solver.solve(problem, Run(np.random.default_rng(0), max_iter=steps, keep_values=keep_values))


if __name__ == "__main__":
    problem = cifar10()
    steps = partial(fit, DSG(batch=BATCH, block=BLOCK), problem)
    few = best_seconds(partial(steps, FEW), 2)
    printed = best_seconds(partial(steps, FEW, keep_values=False), 1)
    many = best_seconds(partial(steps, MANY), 1)
    print_header(f"{FEW} steps as printed (s)", f"{FEW} steps (s)", f"{MANY:,} steps (s)", "ratio")
    print_row(f"{printed:.1f}", f"{few:.1f}", f"{many:.1f}", f"{many / few:.1f}")
