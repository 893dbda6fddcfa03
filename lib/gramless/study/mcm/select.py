"""Choose sigma and lambda by cross-validation within the training rows."""

import itertools

import numpy as np

from gramless.arrays import Array
from gramless.solvers.models import KernelExpansion
from gramless.study.data.split import load_split
from gramless.study.mcm.protocol import pose, score
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec, make_solver, start_run


def run(spec: Spec) -> Outcome:
    rules, split = spec["selection"], load_split(spec["data"], spec["seed"])
    X, y = split.X[: rules["most_rows"]], split.y[: rules["most_rows"]]
    folds = np.array_split(np.arange(len(X)), rules["folds"])  # the rows are in random order already
    scores = np.mean([_fold_scores(spec, X, y, split.classes, fold) for fold in folds], axis=0)
    accuracy, log_loss = scores.reshape(-1, 2).T
    sigmas, lambdas = np.array(list(itertools.product(rules["log2_sigma"], rules["log10_lambda"]))).T
    grid = {"log2_sigma": sigmas, "log10_lambda": lambdas, "accuracy": accuracy, "log_loss": log_loss}
    # With a narrow kernel lambda changes no label, so the log-loss breaks ties.
    best = np.lexsort((log_loss, -accuracy.round(9)))[0]
    chosen = {name: column[best] for name, column in grid.items()}
    return Outcome([chosen | {"train": len(X), "folds": rules["folds"]}], {"grid": grid})


def _fold_scores(spec: Spec, X: Array, y: Array, classes: int, fold: Array) -> Array:
    """Accuracy and log-loss, of shape (sigmas, lambdas, 2)."""
    rules = spec["selection"]
    X_fit, y_fit, held = np.delete(X, fold, axis=0), np.delete(y, fold), fold[: rules["validation_rows"]]
    solver, table = make_solver(spec, X_fit), []
    for sigma in rules["log2_sigma"]:
        problems = [
            pose(X_fit, y_fit, classes, {"log2_sigma": sigma, "log10_lambda": value}) for value in rules["log10_lambda"]
        ]
        # One product serves every lambda.
        alphas = np.hstack([solver.solve(problem, start_run(spec)).dual for problem in problems])
        f = KernelExpansion(problems[0].kernel, X_fit, alphas, np.zeros(1)).decision(X[held])
        scores = [score(part, y[held], classes) for part in np.hsplit(f, len(problems))]
        table.append([[each["accuracy"], each["log_loss"]] for each in scores])
    return np.array(table)
