"""Plain dense versions of what the library does fast, and the project's own configuration."""

import itertools
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from scipy import sparse
from scipy.spatial.distance import cdist
from scipy.special import expit
from sklearn.gaussian_process.kernels import Matern as GaussianProcessMatern
from sklearn.metrics import pairwise
from sklearn.preprocessing import normalize
from snakemake.utils import update_config

from gramless.kernels import Gaussian
from gramless.losses import Logistic
from gramless.solvers.base import Problem, Run

ROOT = Path(__file__).parents[1]
SCHEMAS = ROOT / "workflow" / "schemas"


def gram(X, Y, gamma):
    return np.exp(-gamma * cdist(X, Y, "sqeuclidean"))


def circulant(sides, gamma):
    """Algorithm 1 of Zhang et al., step by step."""
    cells = list(itertools.product(*map(range, sides)))
    column = {}
    for cell in cells:
        choices = [{0} if i == 0 else {i, q - i} for i, q in zip(cell, sides, strict=True)]
        column[cell] = sum(np.exp(-gamma * np.dot(j, j)) for j in itertools.product(*choices))
    return np.array([[column[tuple(np.mod(np.subtract(a, b), sides))] for b in cells] for a in cells])


def newton(K, y, ridge, weights=1.0, steps=50):
    """Equation (9) of Zhang et al. with full steps, for labels of -1 and +1."""
    alpha = np.zeros(len(y))
    for _ in range(steps):
        p = expit(K @ alpha)
        matrix = (weights * p * (1 - p))[:, None] * K + ridge * np.eye(len(y))
        alpha += np.linalg.solve(matrix, weights * ((y > 0) - p) - ridge * alpha)
    return alpha


def blobs(n, d=3, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, d))
    return X, np.where(np.sin(2 * X[:, 0]) + X[:, -1] + 0.3 * rng.normal(size=n) > 0.3, 1.0, -1.0)


def logistic_problem(X, y, gamma=0.5, ridge=0.3, intercept=False):
    return Problem(X, y[:, None], np.ones(len(y)), Gaussian(gamma), Logistic(), ridge, intercept)


def solve(solver, problem, tol=1e-12, max_iter=None):
    run = Run(np.random.default_rng(0), tol, max_iter)
    return solver.solve(problem, run), run.history


def raw_config(*changes):
    config = {}
    for file in sorted(ROOT.glob("config/**/*.yaml")):
        update_config(config, yaml.safe_load(file.read_text()))
    for change in changes:
        update_config(config, yaml.safe_load(change) if isinstance(change, str) else change)
    return config


def anova_gram(X, Y, kernel):
    terms = zip(kernel.windows, kernel.gamma, kernel.weights, strict=True)
    return sum(weight * gram(X[:, window], Y[:, window], gamma) for window, gamma, weight in terms)


def run_snakemake(folder, *arguments, under=(), **environment):
    """Its status and all that it printed. `under` is a command that it is given to."""
    done = subprocess.run(
        [*under, sys.executable, "-m", "snakemake", *arguments],
        cwd=folder,
        env=os.environ | {name: str(value) for name, value in environment.items()},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    return done.returncode, done.stdout


def matern(nu):
    return lambda X, Y, gamma: GaussianProcessMatern((2 * np.asarray(gamma)) ** -0.5, nu=nu)(X, Y)


# By name: each kernel of a distance from an outside implementation. `gamma` may have a value for each feature.
OF_A_DISTANCE = {
    "rbf": lambda X, Y, gamma: gram(X * np.sqrt(gamma), Y * np.sqrt(gamma), 1),
    "laplacian": lambda X, Y, gamma: pairwise.laplacian_kernel(X * gamma, Y * gamma, gamma=1),
    "matern12": matern(0.5),
    "matern32": matern(1.5),
    "matern52": matern(2.5),
}
FORMULAS = OF_A_DISTANCE | {
    "linear": lambda X, Y, gamma: pairwise.linear_kernel(X, Y),
    "poly": lambda X, Y, gamma: pairwise.polynomial_kernel(X, Y, degree=3, gamma=gamma, coef0=1),
    "cosine": lambda X, Y, gamma: pairwise.cosine_similarity(X, Y),
}


def documents(rows, columns=1 << 20, words=30, classes=2, seed=0):
    """Hashed text: Zipf's law, a few words that tell the classes apart, and rows of length 1."""
    rng = np.random.default_rng(seed)
    y = np.arange(rows) % classes
    ranks = np.exp(rng.uniform(0, np.log(5000), (rows, words))).astype(int)
    ranks += 5000 * y[:, None] * (rng.random(ranks.shape) < 0.25)
    places = np.repeat(np.arange(rows), words), ranks.ravel() * 2654435761 % columns
    counts = sparse.csr_array(
        (np.log1p(ranks.ravel()), tuple(side.astype(np.int32) for side in places)), (rows, columns)
    )
    return normalize(counts), y


def shop(rows):
    """An invented table with every kind of column, and a value that follows from all but `noise` and `colour`."""
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "income": rng.lognormal(10, 1.5, rows),
            "age": np.where(rng.random(rows) < 0.2, np.nan, rng.uniform(20, 80, rows)),
            "town": rng.choice(["Bonn", "Ulm", "Kiel"], rows),
            "day": pd.Timestamp("2023-01-01") + pd.to_timedelta(rng.integers(700, size=rows), "D"),
            "noise": rng.normal(size=rows),
            "colour": rng.choice(["red", "blue", None], rows),
        }
    )
    value = np.sin(np.log(table["income"])) + np.cos(table["age"] / 15).fillna(1)
    return table, (value + (table["town"] == "Ulm") + 1.5 * (table["day"].dt.day_of_week >= 5)).to_numpy()
