"""A random search over the kernel's parameters and C, for Figure 5.

The authors' protocol draws uniformly and keeps the best test accuracy. The fair one draws log-uniformly, on
a scale that suits the number of features, ranks the draws on a part of the training rows, and fits the best again.
A single draw needs no ranking, and is fitted once to all rows.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from gramless.kernels.anova import Anova
from gramless.kernels.gaussian import Gaussian
from gramless.kernels.rules import informative_windows
from gramless.study.data.split import Split, load_split
from gramless.study.nfft.protocol import fit_and_score, score_untimed
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec
from gramless.study.seeds import generator

_TRACED = ("accuracy", "fit_seconds", "predict_seconds", "timed_out", "duality_gap")


def run(spec: Spec) -> Outcome:
    split, rules = load_split(spec["data"], spec["seed"]), spec["shared"]
    fewer = rules.get("fewer_draws", {})
    count = fewer["draws"] if len(split.X) > fewer.get("above_rows", math.inf) else rules["draws"]
    has_ranking = rules["protocol"] == "fair" and count > 1
    trial = _validation_split(split, rules["validation"]) if has_ranking else split
    windows = None if spec["solver"] == "libsvm" else informative_windows(trial.X, trial.y, classes=True)
    draws = [_draw(spec, index, windows, split.X.shape[1]) for index in range(count)]
    tried = [_try_draw(spec, trial, index, *draw) for index, draw in enumerate(draws)]
    best = int(np.nan_to_num([row["accuracy"] for row in tried], nan=-1).argmax())
    final = tried[best]
    if has_ranking:
        final = fit_and_score(spec, split, *draws[best])
    elif "fit_seconds" not in final:
        final = fit_and_score(spec, split, *draws[best], time_prediction=False)

    trace = {name: [row.get(name, np.nan) for row in tried] for name in _TRACED}
    trace |= {"C": [C for _, C in draws], "gamma": [np.mean(kernel.gamma) for kernel, _ in draws]}
    summary = {"draws": len(draws), "draws_timed_out": sum(trace["timed_out"]), "C": draws[best][1]}
    for name in ("fit_seconds", "predict_seconds"):
        known = [seconds for seconds in trace[name] if not np.isnan(seconds)]
        summary[f"mean_{name}"] = np.mean(known) if known else np.nan
    return Outcome([{"predictor": "kernel", **split.sizes(), **final, **summary}], {"draws": trace})


def _try_draw(spec: Spec, split: Split, index: int, kernel: Gaussian | Anova, C: float) -> dict[str, Any]:
    rules = spec["shared"]
    if index >= rules.get("timed_libsvm_fits", math.inf) and (row := score_untimed(spec, split, kernel, C)):
        return row
    return fit_and_score(spec, split, kernel, C, time_prediction=index < rules.get("timed_predictions", math.inf))


def _validation_split(split: Split, share: float) -> Split:
    held = max(1, round(share * len(split.X)))  # the rows are in random order already
    return replace(split, X=split.X[held:], y=split.y[held:], X_test=split.X[:held], y_test=split.y[:held])


def _draw(spec: Spec, index: int, windows: list[list[int]] | None, features: int) -> tuple[Gaussian | Anova, float]:
    """Every method and size gets the same random numbers."""
    rng, bounds = generator("draw", spec["data"]["name"], spec["seed"], index), spec["shared"]["bounds"]
    widths = np.array([features] if windows is None else [len(window) for window in windows])
    if spec["shared"]["protocol"] == "fair":
        C = np.exp(rng.uniform(*np.log(bounds["fair_C"])))
        low, high = np.log(bounds["fair_gamma"])
        gammas = np.exp(rng.uniform(low, high, len(widths))) / widths
    else:
        C = rng.uniform(*bounds["C"])
        low, high = bounds["gamma" if windows is None else "length"]
        gammas = rng.uniform(low, high, len(widths)) ** (1 if windows is None else -2)
    return Gaussian(gammas[0]) if windows is None else Anova(windows, gammas.tolist()), float(C)
