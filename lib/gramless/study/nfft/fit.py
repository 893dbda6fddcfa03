"""One fit with the ANOVA kernel at given parameters, for Figures 2 to 4."""

from gramless.kernels.anova import Anova
from gramless.kernels.rules import informative_windows
from gramless.study.data.split import load_split
from gramless.study.nfft.protocol import fit_and_score
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec


def run(spec: Spec) -> Outcome:
    """Fit and score the method, or record that it aborted."""
    split, parameters = load_split(spec["data"], spec["seed"]), spec["parameters"]
    kernel = Anova(informative_windows(split.X, split.y, classes=True), parameters["length"] ** -2.0)
    try:
        row = fit_and_score(spec, split, kernel, parameters["C"]) | {"aborted": 0}
    except (ArithmeticError, ValueError) as error:  # the paper reports such a failure; Figures 2 and 3 would show it
        row = {"aborted": 1, "timed_out": 0, "stop": f"aborted: {error}"}
    return Outcome([{"predictor": "kernel", **split.sizes(), **parameters, **row}])
