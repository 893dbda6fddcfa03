"""A fit to points in the plane, with the points and a grid of probabilities for Figure 1."""

from gramless.losses import sigmoid
from gramless.study.data.split import load_split
from gramless.study.mcm.fit import fit_and_score
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec, plane_grid


def run(spec: Spec) -> Outcome:
    """Fit the method. The first seed also records what the figure draws."""
    split = load_split(spec["data"], spec["seed"])
    grid = plane_grid(spec, split)
    outcome, model = fit_and_score(spec, split)
    if spec["seed"] > 0:
        return outcome
    surface = {"x": grid[:, 0], "y": grid[:, 1], "p": sigmoid(model.decision(grid)[:, 0]).round(5)}
    points = {"x": split.X[:, 0].round(4), "y": split.X[:, 1].round(4), "p": split.y}
    return Outcome(outcome.rows, outcome.traces | {"surface": surface, "points": points})
