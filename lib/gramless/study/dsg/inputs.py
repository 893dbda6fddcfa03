"""What a method sees of a data set: its rows, a stream of their deformations, or a network's features."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np
from joblib import Memory

from gramless.arrays import Array
from gramless.solvers.base import Solver
from gramless.study.data.deformed import DeformedImages
from gramless.study.data.manifest import prepared_folder
from gramless.study.data.split import Split, load_split, principal_components
from gramless.study.errors import NotRun, StudyError
from gramless.study.planning.digest import code_digest
from gramless.study.running.fitting import Spec
from gramless.study.seeds import generator

_PROJECTIONS = Path("data", "projections")
_WORTH_KEEPING = 3e7  # numbers in the training rows


def load_inputs(spec: Spec, solver: Solver) -> Split:
    """A solver that has a `trunk` is handed the pre-trained layers, and gets images where the others get features."""
    data, rules = spec["data"], spec["shared"]
    if "deformed_rows" in rules:
        return _deformed(spec)
    if not rules.get("pretraining_steps") or not data["image"]:
        if hasattr(solver, "trunk"):
            raise NotRun("it trains on images, and this data set holds features.")
        return _shared_split(data if data["image"] or "pretraining_steps" not in rules else _whole(data), spec["seed"])

    from gramless.study.dsg import networks  # it imports PyTorch

    if not hasattr(solver, "trunk"):
        features = _kept(_network_features, data, networks.version())
        return features(data, spec["seed"], rules["pretraining_steps"])
    split, solver.trunk = _images_and_trunk(data, spec["seed"], rules["pretraining_steps"])
    return split


def _images_and_trunk(data: Spec, seed: int, steps: int) -> tuple[Split, Any]:
    from gramless.study.dsg import networks

    split = load_split(_whole(data), seed)
    own_seed = int(generator("pretrain", data["name"], seed).integers(2**31))
    return split, networks.shared_trunk(split.X, split.y, split.classes, data["image"], steps, own_seed)


def _network_features(data: Spec, seed: int, steps: int) -> Split:
    from gramless.study.dsg import networks

    split, trunk = _images_and_trunk(data, seed, steps)
    return replace(split, X=networks.outputs(trunk, split.X), X_test=networks.outputs(trunk, split.X_test))


def _shared_split(data: Spec, seed: int) -> Split:
    return (_kept(load_split, data) if data["components"] else load_split)(data, seed)


def _kept(project: Callable[..., Split], data: Spec, version: str = "") -> Callable[..., Split]:
    """To project wide rows takes longer than a short run, so all methods of a seed share the result on disk."""
    source = prepared_folder(data["name"]) / "X.npy"
    if data["train"] * np.load(source, mmap_mode="r").shape[1] < _WORTH_KEEPING:
        return project
    folder = f"{code_digest(project.__module__)}{version}-{source.stat().st_mtime_ns}"
    return Memory(_PROJECTIONS / folder, verbose=0).cache(project)


def _whole(data: Spec) -> Spec:
    return data | {"components": None}


def _deformed(spec: Spec) -> Split:
    data, rows = spec["data"], spec["shared"]["deformed_rows"]
    if not data["image"]:
        raise StudyError(f"to be deformed, the data set {data['name']!r} needs the key `image`.")
    split = load_split(_whole(data), spec["seed"])
    project = principal_components(split.X, data["components"] or split.X.shape[1], "float32")
    rng = generator("deform", data["name"], spec["seed"])
    stream = DeformedImages(split.X.reshape(-1, *data["image"]), rows, project, rng)
    return Split(cast(Array, stream), np.resize(split.y, rows), project(split.X_test), split.y_test, split.classes)
