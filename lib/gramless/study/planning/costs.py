"""Estimates of a job's time and memory.

They set what a job asks of a scheduler. A job that outgrows them is tried again with more, so they need only be of the
right order. A committed job has its recorded time. Any other has a rough one from the size of its data and its method,
at the rates of one core with AVX2.
"""

import math
from typing import NamedTuple

from gramless.study.planning.budgets import SECONDS, measure
from gramless.study.planning.config import Section

_FLOPS, _PAIRS = 2e10, 2e10  # in float64; and features a second in kernel values
_PROCESS_SECONDS, _PROCESS_MB = 1.5, 500
_PRETRAINING_STEP_SECONDS = 0.1


class Cost(NamedTuple):
    """The time and memory that a job is expected to take."""

    seconds: float
    megabytes: float
    is_recorded: bool = False  # whether the time is that of the same job in the committed results


def preparation_cost(dataset: Section) -> Cost:
    """Estimate what it takes to prepare a data set."""
    rows, features = dataset["shape"]
    streamed = dataset.get("format", {}).get("kind") in ("delimited", "libsvm")
    return Cost(5 + rows * features / 3e6, 900 + rows * (40 if streamed else 24 * features) / 1e6)


def job_cost(spec: Section, features: int, classes: int, threads: int, recorded: float | None = None) -> Cost:
    """Estimate what a job takes. `recorded` is the core-seconds of the same job in the committed results."""
    cost = _cost_by_sizes(spec, features, classes, threads)
    return cost if recorded is None else Cost(_PROCESS_SECONDS + recorded / threads, cost.megabytes, is_recorded=True)


def _has_budget(spec: Section) -> bool:
    return spec["task"].endswith(("dsg.descend", "dsg.timing")) and spec["solver"] not in ("libsvm", "auto", "krylov")


def _budgeted_seconds(spec: Section, n: int, d: int, classes: int, threads: int) -> float:
    """Estimate a doubly stochastic run with its pilots."""
    rules = spec["shared"]
    if measure(rules) == SECONDS:
        budget = rules.get("seconds") or _fit_cost(spec | {"solver": "libsvm"}, n, d, classes)[0]
        own = rules.get("network_seconds", budget) if spec["solver"] in ("fixed", "joint") else budget
        return 1.5 * own + budget * rules["pilots"] * rules["pilot_share"]
    steps, batch, block = rules["steps"], min(spec["parameters"]["batch"], n), spec["parameters"]["block"]
    evaluated_rows = min(rules.get("deformed_rows", n), steps * batch / 2)  # with f kept on all rows, or as printed
    multiply_adds = steps * block * (evaluated_rows * (d + 50) + 2 * batch * block)
    return 1.5 * multiply_adds * (1 + rules["pilots"] * math.sqrt(rules["pilot_share"])) / _FLOPS / threads


def _draws(spec: Section) -> int:
    """Count the fits of a random search, and one more for the best draw."""
    if "searched_rows" in spec.get("parameters", {}):
        return 1
    rules = spec["shared"]
    fewer = rules.get("fewer_draws", {})
    draws = fewer["draws"] if spec["data"]["train"] > fewer.get("above_rows", math.inf) else rules["draws"]
    return draws + (draws > 1)


def _cost_by_sizes(spec: Section, features: int, classes: int, threads: int) -> Cost:
    data, rules, task = spec["data"], spec["shared"], spec["task"].rpartition(".")[2]
    n, m, d = data["train"], data["test"], min(features, data["components"] or features)
    is_circulant = "study.mcm" in spec["task"]
    if is_circulant and task == "select":
        grid = spec["selection"]
        n = min(n, grid["most_rows"])
        m = len(grid["log2_sigma"]) * grid["folds"] * min(grid["validation_rows"], n)
    elif task == "recover":
        grid = spec["parameters"]["grid"] | {"folds": 1}
        m *= len(grid["log2_sigma"])
    seconds, size = _fit_cost(spec, n, d, classes)
    if is_circulant or "study.kcg" in spec["task"] or spec["solver"] in ("libsvm", "intelex"):
        seconds += n * m * (d + 20) / _PAIRS  # prediction from all rows
    seconds /= threads
    if is_circulant and task in ("select", "recover"):
        seconds += grid["folds"] * len(grid["log2_sigma"]) * len(grid["log10_lambda"]) * classes * n * 3e-7
    elif task == "tuned":
        tuning = rules["tuning"]
        seconds += (
            tuning["trials"] * tuning["folds"] * _fit_cost(spec, min(n, tuning["most_rows"]), d, classes)[0] / threads
        )
    elif _has_budget(spec):
        seconds = _budgeted_seconds(spec, n, d, classes, threads) + n * features * 3e-8
    if rules.get("pretraining_steps"):  # any job may have to wait for it
        seconds, d = seconds + rules["pretraining_steps"] * _PRETRAINING_STEP_SECONDS, features
    if "time_limit" in rules:
        seconds = min(seconds, 2 * rules["time_limit"]) * (_draws(spec) if task == "search" else 1)
    return Cost(
        _PROCESS_SECONDS + seconds, _PROCESS_MB + (size + 20 * (n + data["test"]) * d + 20 * data["rows"]) / 1e6
    )


def _fit_cost(spec: Section, n: int, d: int, classes: int) -> tuple[float, float]:
    """Estimate the seconds on one core, and the bytes."""
    solver, settings, rules = spec["solver"], spec["settings"], spec["shared"]
    rank = settings.get("rank", rules.get("ipm", {}).get("rank", 1000) if solver == "ipm" else 1000)
    if isinstance(rank, str):
        rank = math.sqrt(n) if rank == "sqrt n" else int(rank.split()[0]) * d
    columns, product = classes if classes > 2 else 1, n * n * (d + 20) / _PAIRS
    if solver == "exact" or spec["task"].endswith("converge"):
        steps = min(rules.get("max_iter", 0), 500) * (solver != "exact")
        return 3 * columns * n**3 / _FLOPS + steps * n * n * 2e-9, 32.0 * n * n
    if "model" in settings:  # the learned kernel, or boosted trees
        return columns * n * 2e-4, 1.5e9
    if solver == "kernel-ridge":
        return product + n**3 / 6 / _FLOPS, 12.0 * n * n
    if solver in ("libsvm", "intelex"):
        return product * (10 if solver == "libsvm" else 3), min(1e6 * settings.get("cache_mb", 8000), 4.0 * n * n)
    if solver in ("cells", "liquid"):
        return columns * n * 1e-4, 4000.0 * n
    if solver == "krylov":
        return 15 * columns * product, min(4e9, 4000.0 * columns * n)
    if solver in ("kcg", "pcg"):
        return min(rules.get("max_iter", 100), 100) * (
            n * 1e-6 if settings.get("method") == "tree" else product / 2
        ), 1000.0 * n
    if solver in ("mcm", "mcm-cg", "parzen", None):
        return columns * n * 1e-6, (200.0 + 40 * columns) * n
    if solver in ("dsg", "udsg", "cdsg", "svrg", "fixed", "joint") and "block" in spec.get("parameters", {}):
        block, batch = spec["parameters"]["block"], spec["parameters"]["batch"]
        return 3, 32.0 * block * n if solver == "svrg" else 16 * block * batch + 200 * block**2 + 400 * n + 5e8
    if solver in ("auto", "smo") or (solver == "nystrom" and not settings.get("as_printed")):
        rank = min(settings.get("rank", 8192), n / 2)
        return n * rank * (d + 200 * columns) / 4 / _PAIRS + rank**3 / _FLOPS, min(
            4e9, 6 * n * rank + 28 * rank**2
        ) + 200 * columns * n
    return 12 * columns * n * rank**2 / _FLOPS + n * d * 3e-6 * (solver == "ipm"), 16.0 * n * (
        rank + 200 * (solver == "ipm")
    )
