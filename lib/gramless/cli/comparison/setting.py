"""From a user's file to a configuration of the study `peers`, with the split as its data set."""

import hashlib
import multiprocessing
import zipfile
from argparse import Namespace
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
import yaml

from gramless.arrays import Array
from gramless.cli import common, holding, scores
from gramless.cli.comparison.contest import Contest
from gramless.cli.utf8 import as_typed
from gramless.io.atomic import atomic_path, write_text
from gramless.io.tables.opening import input_name
from gramless.io.tables.training import Training
from gramless.kernels.rules import resolve_gamma
from gramless.learning.folds import Grouping
from gramless.machine import thread_count
from gramless.study.planning.project import project_root, read_config

T = TypeVar("T")

_HELD_OUT = 0.25
_EXACT_ROWS = 5000  # beyond these the dense solve takes minutes
_FOURIER_FEATURES = 3  # the most that its grid can have
_DSG_BLOCK = 256  # frequencies: the solver's default, which a small table lowers
_ROWS_PER_FREQUENCY = 4  # so that a block has fewer features than there are rows
_ONE_THREAD_ROWS = 500  # a fit to so few gains nothing from threads, so the fits run side by side


class Setting(NamedTuple):
    """All that the fits of a comparison need."""

    configfile: Path  # within the working folder
    cores: int
    contest: Contest


def write_setting(options: Namespace, work: Path) -> Setting:
    """Split the user's table, and write it and its configuration to the working folder."""
    data = common.load_training(options)
    # Twins are sought and gamma is tuned in a child, so that this process has run no threads when it forks the fits.
    grouping = _in_a_child(_holding_ties, options, data)
    kept, held = holding.split_rows(data, grouping, _HELD_OUT, options.seed)
    if len(held) < 2:
        raise ValueError(f"{input_name(options.data)} has too few rows to hold some out.")
    fitted = data.part(kept)
    preparation = common.make_preparation(options, data).fit(fitted.features)
    X, X_test = (preparation.transform(data.features.iloc[rows]) for rows in (kept, held))
    gamma, C = resolve_gamma(options.gamma, X), options.C
    if options.tune:
        gamma, C = _in_a_child(common.tune_on, options, common.make_estimator(options, data), X, fitted, grouping[kept])
    y = data.y if data.regression else np.searchsorted(np.unique(data.y), data.y)
    dataset = {
        "title": _title(options),
        "credit": "your data",
        "shape": [len(kept) + len(held), X.shape[1]],
        "format": {"kind": "npz"},
        "regression": data.regression,
        "split": {"train": len(kept), "test": len(held), "given": True},
        "files": [
            {
                "path": "data.npz",
                "sha256": _store(work / "data.npz", X_train=X, y_train=y[kept], X_test=X_test, y_test=y[held]),
            }
        ],
    }
    cores = options.cores or thread_count()
    threads = 1 if len(kept) <= _ONE_THREAD_ROWS else cores
    config = _config(options, dataset, {"gamma": float(gamma), "C": float(C)}, threads, len(np.unique(y)))
    baseline = _baseline(fitted, y[held], holding.in_words(data, grouping))
    common.teller(options)(baseline)
    config["presets"]["compare"]["description"] += f" {baseline}"
    write_text(work / "compare.yaml", yaml.safe_dump(config, sort_keys=False))
    table = data.typed_columns().fit(fitted.features).transform(data.features)
    plain = {"gamma": float(gamma), "C": float(C), "scale": not options.no_scale}
    contest = Contest(
        table, y, kept, held, data.grouping, grouping, data.regression, plain, options.seed, options.time_limit, threads
    )
    return Setting(Path("compare.yaml"), cores, contest)


def _title(options: Namespace) -> str:
    return as_typed(Path(input_name(options.data)).name)


def _baseline(fitted: Training, truth: Array, rows: str) -> str:
    """Describe the baseline that the scores of the comparison must beat."""
    baseline = scores.learn_baseline(fitted.y, fitted.regression)
    classes = None if fitted.regression else np.unique(fitted.y)
    figures = scores.describe_baseline(baseline, truth, np.ones(len(truth)), classes, log_loss=True)
    return f"The baseline on the held-out {rows}, {figures}."


def _in_a_child(function: Callable[..., T], *arguments: Any) -> T:
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as child:
        return child.submit(function, *arguments).result()


def _holding_ties(options: Namespace, data: Training) -> Grouping:
    return holding.holding_ties(data, common.teller(options))


def _store(path: Path, **arrays: Array) -> str:
    """Write an npz file without dates, so that the same data refit nothing. Returns its hash."""
    with atomic_path(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as stream:
                np.lib.format.write_array(stream, array)
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _config(
    options: Namespace, dataset: dict[str, Any], parameters: dict[str, float], threads: int, classes: int
) -> dict[str, Any]:
    study = read_config(project_root() / "config" / "peers.yaml")["peers"]
    n = dataset["split"]["train"]
    d = dataset["shape"][1]
    methods: dict[str, Any] = {
        name: None for name, method in study["methods"].items() if "tasks" not in method["experiments"]
    }
    methods["nystroem-64"] = None  # a user's table is in float64 already
    methods["nystroem-svm"] = None  # it is slow, and tells a user little that the other two SVMs do not
    more = ["dsg", *["exact"] * (n <= _EXACT_ROWS), *["fourier"] * (d <= _FOURIER_FEATURES)]
    methods |= {name: {"label": name, "solver": name, "experiments": ["tasks"]} for name in more}
    methods["dsg"]["settings"] = {"block": min(_DSG_BLOCK, -(-n // _ROWS_PER_FREQUENCY))}
    if dataset["regression"]:
        methods |= {name: None for name, method in study["methods"].items() if method.get("task") == "svm"}
        methods |= {
            "auto": {"label": "gramless, ridge"},
            "nystroem": {"label": "Nystroem + Ridge"},
            "nystroem-cg": None,
        }
    elif classes > 2:  # its Hessian would have the rank times the classes
        methods["nystroem"] = None
    ranks = sorted({min(rank, n) for rank in (100, 400, 1600)})
    row = {"label": _title(options), "data": "yours", "parameters": parameters, "sweep": {"rank": ranks}}
    rows = dict.fromkeys(study["experiments"]["tasks"]["rows"]) | {"yours": row}
    changes = {
        "title": f"Solvers and peers on {_title(options)}",
        "exhibits": ["table1", "table2", "figure1", *["figure2"] * (not dataset["regression"])],
        "settings": {"time_limit": options.time_limit},
        "methods": methods,
        "experiments": dict.fromkeys(study["experiments"]) | {"tasks": {"seeds": 1, "threads": threads, "rows": rows}},
        "introduction": None,
        "changed_rules": [],
    }
    description = "One split with a quarter held out; gamma {gamma:.3g} and C {C:.3g} for all solvers.".format(
        **parameters
    )
    return {
        "preset": "compare",
        "mirror": ".",
        "presets": {"compare": {"description": description, "publishers": False}},
        "datasets": {"yours": dataset},
        "peers": {"presets": {"compare": changes}},
    }
