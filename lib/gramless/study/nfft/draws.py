"""The random kernels and values of C that a search tries."""

from typing import NamedTuple

import numpy as np

from gramless.kernels.anova import Anova
from gramless.kernels.gaussian import Gaussian
from gramless.kernels.rules import informative_windows
from gramless.study.data.split import Split
from gramless.study.running.fitting import Spec
from gramless.study.seeds import generator


class Draw(NamedTuple):
    """One candidate of a search."""

    kernel: Gaussian | Anova
    C: float


def random_draws(spec: Spec, split: Split, count: int) -> list[Draw]:
    """Draw the candidates.

    LIBSVM gets the Gaussian kernel, and any other solver the ANOVA kernel on windows that it ranks on the split.
    """
    windows = None if spec["solver"] == "libsvm" else informative_windows(split.X, split.y, classes=True)
    return [_draw(spec, index, windows, split.X.shape[1]) for index in range(count)]


def _draw(spec: Spec, index: int, windows: list[list[int]] | None, features: int) -> Draw:
    """Draw one candidate. Every method and size gets the same random numbers."""
    rules, rng = spec["shared"], generator("draw", spec["data"]["name"], spec["seed"], index)
    widths, bounds = np.array([features] if windows is None else [len(window) for window in windows]), rules["bounds"]
    if rules["protocol"] == "fair":
        C = np.exp(rng.uniform(*np.log(bounds["fair_C"])))
        low, high = np.log(bounds["fair_gamma"])
        gammas = np.exp(rng.uniform(low, high, len(widths))) / widths
    else:
        C = rng.uniform(*bounds["C"])
        low, high = bounds["gamma" if windows is None else "length"]
        gammas = rng.uniform(low, high, len(widths)) ** (1 if windows is None else -2)
    if windows is None:
        return Draw(Gaussian(gammas[0]), float(C))
    weight = 1 / len(windows) if rules.get("averaged_windows") else 1.0
    return Draw(Anova(windows, gammas.tolist(), weight), float(C))
