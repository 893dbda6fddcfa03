"""gramless compare: the study `peers`, on one split of a user's file."""

import hashlib
import shutil
import sys
import zipfile
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from gramless.arrays import Array
from gramless.cli import common
from gramless.cli.reproduce import snakemake
from gramless.io.atomic import atomic_path, write_text
from gramless.kernels import resolve_gamma
from gramless.machine import thread_count
from gramless.study.planning.project import load_project

_WORK = "gramless-work"  # under the output folder
_EXACT_ROWS, _FOURIER_FEATURES = 5000, 3


def run(options: Namespace) -> None:
    work, page = options.output / _WORK, options.output / "index.html"
    if page.exists() and not work.is_dir():
        raise ValueError(f"{page} is not from an earlier comparison, and would be overwritten. Give -o another folder.")
    tell, data = common.teller(options), common.load_training(options)
    kept, held = common.split_rows(data, 0.25, options.seed)
    if len(held) < 2:
        raise ValueError(f"{options.data} has too few rows to hold some out.")
    preparation = common.make_preparation(options, data).fit(data.features.iloc[kept])
    X, X_test = (preparation.transform(data.features.iloc[rows]) for rows in (kept, held))
    gamma, C = resolve_gamma(options.gamma, X), options.C
    if options.tune:
        gamma, C = common.tune(common.make_estimator(options, data), X, data.y[kept], tell)
    y = data.y if data.regression else np.searchsorted(np.unique(data.y), data.y)
    dataset = {
        "title": options.data.name,
        "credit": "your data",
        "shape": [len(y), X.shape[1]],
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
    config = _config(options, dataset, {"gamma": float(gamma), "C": float(C)}, cores, len(np.unique(y)))
    write_text(work / "compare.yaml", yaml.safe_dump(config, sort_keys=False))
    if status := snakemake(["peers", "--cores", str(cores), "--configfile", "compare.yaml"], work, quiet=options.quiet):
        sys.exit(status)
    shutil.copytree(work / "reports" / "compare" / "peers", options.output, dirs_exist_ok=True)
    print(page)


def _store(path: Path, **arrays: Array) -> str:
    """Write an npz file without dates, so that the same data refit nothing. Returns its hash."""
    with atomic_path(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as stream:
                np.lib.format.write_array(stream, array)
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _config(
    options: Namespace, dataset: dict[str, Any], parameters: dict[str, float], cores: int, classes: int
) -> dict[str, Any]:
    study, (n, d) = (
        load_project(None, {"preset": "paper"}).studies["peers"],
        (dataset["split"]["train"], dataset["shape"][1]),
    )
    methods: dict[str, Any] = {
        name: None for name, method in study["methods"].items() if method.get("task") == "product"
    }
    more = ["dsg", *["exact"] * (n <= _EXACT_ROWS), *["fourier"] * (d <= _FOURIER_FEATURES)]
    methods |= {name: {"label": name, "solver": name, "experiments": ["tasks"]} for name in more}
    if dataset["regression"]:
        methods |= {name: None for name, method in study["methods"].items() if method.get("task") == "svm"}
        methods |= {"auto": {"label": "auto"}, "nystroem": {"label": "Nystroem + Ridge"}, "nystroem-cg": None}
    elif classes > 2:  # its Hessian would have the rank times the classes
        methods["nystroem"] = None
    ranks = sorted({min(rank, n) for rank in (100, 400, 1600)})
    row = {"label": options.data.name, "data": "yours", "parameters": parameters, "sweep": {"rank": ranks}}
    rows = dict.fromkeys(study["experiments"]["tasks"]["rows"]) | {"yours": row}
    changes = {
        "title": f"Solvers and peers on {options.data.name}",
        "exhibits": ["table1", "table2", "figure1", *["figure2"] * (not dataset["regression"])],
        "settings": {"time_limit": options.time_limit},
        "methods": methods,
        "experiments": {"tasks": {"seeds": 1, "threads": cores, "rows": rows}, "growth": None, "product": None},
        "claims": dict.fromkeys(study["claims"]),
    }
    description = "One split with a quarter held out; gamma {gamma:.3g} and C {C:.3g} for all methods.".format(
        **parameters
    )
    return {
        "preset": "compare",
        "mirror": ".",
        "presets": {"compare": {"description": description, "publishers": False}},
        "datasets": {"yours": dataset},
        "peers": {"presets": {"compare": changes}},
    }
