"""A fit to points in the plane, with their alpha and a grid of decision values for Figure 1."""

from gramless.kernels.gaussian import Gaussian
from gramless.study.data.split import load_split
from gramless.study.nfft.protocol import pose, with_table1
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec, plane_grid, timed_fit
from gramless.study.running.metrics import accuracy


def run(spec: Spec) -> Outcome:
    """Fit the method, and record what the figure draws."""
    split, parameters = load_split(spec["data"], spec["seed"]), spec["parameters"]
    grid = plane_grid(spec, split, margin=0.1)
    timed = timed_fit(
        with_table1(spec), pose(split.X, split.y, Gaussian(parameters["length"] ** -2.0), parameters["C"])
    )
    model = timed.fit.model
    score = accuracy(model.decision(split.X_test), split.y_test, split.classes, timed.loss)
    traces = {
        "surface": {"x": grid[:, 0], "y": grid[:, 1], "f": model.decision(grid)[:, 0].round(4)},
        "points": {"x": split.X[:, 0], "y": split.X[:, 1], "f": timed.fit.dual[:, 0]},
    }
    return Outcome([{"predictor": "kernel", "accuracy": score, **split.sizes(), **parameters, **timed.facts}], traces)
