"""A fit to points in the plane, with the points and a grid of probabilities for Figure 1."""

import numpy as np

from gramless.losses import sigmoid
from gramless.study.data.split import load_split
from gramless.study.errors import StudyError
from gramless.study.fitting import Spec
from gramless.study.mcm.fit import fit_and_score
from gramless.study.results import Outcome

_GRID = 90


def run(spec: Spec) -> Outcome:
    split = load_split(spec["data"], spec["seed"])
    if split.X.shape[1] != 2 or split.classes != 2:
        raise StudyError(f"the task 'boundary' needs two features and two classes; {spec['data']['name']!r} has not.")
    outcome, model = fit_and_score(spec, split)
    if spec["seed"] > 0:
        return outcome
    x, y = (axis.ravel() for axis in np.meshgrid(*np.linspace(split.X.min(axis=0), split.X.max(axis=0), _GRID).T))
    p = sigmoid(model.decision(np.column_stack([x, y]))[:, 0])
    surface = {"x": x.round(4), "y": y.round(4), "p": p.round(5)}
    points = {"x": split.X[:, 0].round(4), "y": split.X[:, 1].round(4), "p": split.y}
    return Outcome(outcome.rows, outcome.traces | {"surface": surface, "points": points})
