"""A random search over the kernel's parameters and C, for Figures 5 and 6.

The authors' protocol draws uniformly and keeps the best test accuracy. The fair one draws log-uniformly, on
a scale that suits the number of features, ranks the draws on a part of the training rows, and fits the best again.
A job that follows the search at a smaller size fits only the draw that won there.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from gramless.study.data.split import Split, load_split
from gramless.study.nfft.draws import Draw, random_draws
from gramless.study.nfft.protocol import fit_and_score, score_untimed
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec

_TRACED = ("accuracy", "fit_seconds", "predict_seconds", "timed_out", "duality_gap")

Line = dict[str, Any]  # of results


def run(spec: Spec) -> Outcome:
    """Search, or follow the search at a smaller size."""
    split = load_split(spec["data"], spec["seed"])
    return _follow(spec, split) if "best_draw" in spec.get("parameters", {}) else _search(spec, split)


def _search(spec: Spec, split: Split) -> Outcome:
    count = _draw_count(spec["shared"], len(split.X))
    trial = _trial_split(spec["shared"], split, count)
    draws = random_draws(spec, trial, count)
    tried = [_try_draw(spec, trial, index, draw) for index, draw in enumerate(draws)]
    best = int(np.nan_to_num([line["accuracy"] for line in tried], nan=-1).argmax())
    final = tried[best]
    if trial is not split:
        final = fit_and_score(spec, split, *draws[best])
    elif "fit_seconds" not in final:
        final = fit_and_score(spec, split, *draws[best], time_prediction=False)
    search = {"draws": count, "best_draw": best, "searched_rows": len(split.X), "C": draws[best].C}
    return _outcome(split, final | search | _tighter_fit(spec, split, draws[best]), draws, tried)


def _follow(spec: Spec, split: Split) -> Outcome:
    """Fit the draw that won there.

    The smaller search's training rows are among these, and none of them is among these test rows.
    """
    rules, rows, best = spec["shared"], spec["parameters"]["searched_rows"], int(spec["parameters"]["best_draw"])
    count = _draw_count(rules, rows)
    trial = _trial_split(rules, load_split(spec["data"] | {"train": rows}, spec["seed"]), count)
    draw = random_draws(spec, trial, count)[best]
    final = fit_and_score(spec, split, *draw)
    search = {"draws": count, "best_draw": best, "searched_rows": rows, "C": draw.C}
    return _outcome(split, final | search | _tighter_fit(spec, split, draw), [draw], [final])


def _tighter_fit(spec: Spec, split: Split, draw: Draw) -> Line:
    """Fit the paper's method again at a tighter tolerance, in case it needs that to match LIBSVM's accuracy."""
    rules = spec["shared"]
    if spec["solver"] != "ipm" or "tighter_tol" not in rules:
        return {}
    tighter = rules | {"ipm": rules["ipm"] | {"tol": rules["tighter_tol"]}}
    line = fit_and_score(spec | {"shared": tighter}, split, *draw, time_prediction=False)
    return {"tighter_accuracy": line["accuracy"], "tighter_seconds": line["fit_seconds"]}


def _outcome(split: Split, final: Line, draws: list[Draw], tried: list[Line]) -> Outcome:
    trace = {name: [line.get(name, np.nan) for line in tried] for name in _TRACED}
    trace |= {"C": [draw.C for draw in draws], "gamma": [np.mean(draw.kernel.gamma) for draw in draws]}
    summary = {"draws_timed_out": sum(trace["timed_out"])}
    for name in ("fit_seconds", "predict_seconds"):
        known = [seconds for seconds in trace[name] if not np.isnan(seconds)]
        summary[f"mean_{name}"] = np.mean(known) if known else np.nan
    return Outcome([{"predictor": "kernel", **split.sizes(), **final, **summary}], {"draws": trace})


def _draw_count(rules: Spec, rows: int) -> int:
    fewer = rules.get("fewer_draws", {})
    return fewer["draws"] if rows > fewer.get("above_rows", math.inf) else rules["draws"]


def _trial_split(rules: Spec, split: Split, draws: int) -> Split:
    """Return the rows on which draws are fitted and ranked. A single draw needs no ranking."""
    if rules["protocol"] != "fair" or draws == 1:
        return split
    held = max(1, round(rules["validation"] * len(split.X)))  # the rows are in random order already
    return replace(split, X=split.X[held:], y=split.y[held:], X_test=split.X[:held], y_test=split.y[:held])


def _try_draw(spec: Spec, split: Split, index: int, draw: Draw) -> Line:
    rules = spec["shared"]
    if index >= rules.get("timed_libsvm_fits", math.inf) and (line := score_untimed(spec, split, *draw)):
        return line
    return fit_and_score(spec, split, *draw, time_prediction=index < rules.get("timed_predictions", math.inf))
