"""Choose sigma and lambda by cross-validation within the training rows."""

import numpy as np

from gramless.study.data.split import Split, load_split
from gramless.study.mcm.grid import grid_scores
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec


def run(spec: Spec) -> Outcome:
    """Cross-validate the grid, and report its best point."""
    rules, split = spec["selection"], load_split(spec["data"], spec["seed"])
    X, y = split.X[: rules["most_rows"]], split.y[: rules["most_rows"]]
    scores = []
    for fold in np.array_split(np.arange(len(X)), rules["folds"]):  # the rows are in random order already
        held = fold[: rules["validation_rows"]]
        trial = Split(np.delete(X, fold, axis=0), np.delete(y, fold), X[held], y[held], split.classes)
        scores.append(grid_scores(spec, rules, trial))
    grid = {name: scores[0][name] for name in ("log2_sigma", "log10_lambda")}
    grid |= {name: np.mean([each[name] for each in scores], axis=0) for name in ("accuracy", "log_loss")}
    # With a narrow kernel lambda changes no label, so the log-loss breaks ties.
    best = np.lexsort((grid["log_loss"], -grid["accuracy"].round(9)))[0]
    chosen = {name: column[best] for name, column in grid.items()}
    return Outcome([chosen | {"train": len(X), "folds": rules["folds"]}], {"grid": grid})
