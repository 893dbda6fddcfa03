"""What a method sees of a data set: its rows, a stream of their deformations, or a network's features."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import cast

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
    """Load a job's rows.

    A solver that has a `trunk` is handed the pre-trained layers, and gets images where the others get features.
    """
    data, rules = spec["data"], spec["shared"]
    if rules.get("pretraining_steps") and data["image"]:
        return _through_a_trunk(spec, solver)
    if hasattr(solver, "trunk"):
        raise NotRun("it trains on images, and this data set holds features.")
    if "deformed_rows" in rules:
        return _deformed(data, spec["seed"], rules["deformed_rows"], data["components"])
    return _shared_split(data if data["image"] or "pretraining_steps" not in rules else _whole(data), spec["seed"])


def _through_a_trunk(spec: Spec, solver: Solver) -> Split:
    """Load the features of a pre-trained trunk.

    The seeds share one trunk if they share their training rows. Otherwise it would have seen their test rows.
    """
    from gramless.study.dsg.trunks import shared_trunk  # it imports PyTorch

    data, rules = _whole(spec["data"]), spec["shared"]
    seed = 0 if data["boundary"] == data["train"] else spec["seed"]
    images = partial(_images, data, seed, rules.get("deformed_rows"))
    trunk, features = shared_trunk(images, data, seed, rules["pretraining_steps"], _version(_images, data))
    if not hasattr(solver, "trunk"):
        return features
    solver.trunk = trunk
    return images()


def _images(data: Spec, seed: int, deformed_rows: int | None) -> Split:
    if not deformed_rows:
        return load_split(data, seed)
    stream = _deformed(data, seed, deformed_rows, components=None)
    return replace(stream, X=stream.X[np.arange(deformed_rows)])


def _shared_split(data: Spec, seed: int) -> Split:
    """Load a split through a cache.

    To project wide rows takes longer than a short run, so all methods of a seed share the result on disk.
    """
    width = np.load(_source(data), mmap_mode="r").shape[1]
    if not data["components"] or data["train"] * width < _WORTH_KEEPING:
        return load_split(data, seed)
    return Memory(_PROJECTIONS / _version(load_split, data), verbose=0).cache(load_split)(data, seed)


def _version(load: Callable[..., Split], data: Spec) -> str:
    """Name what is kept on disk, such that the name changes with the code and the data behind it."""
    return f"{code_digest(load.__module__)}-{_source(data).stat().st_mtime_ns}"


def _source(data: Spec) -> Path:
    return prepared_folder(data["name"]) / "X.npy"


def _whole(data: Spec) -> Spec:
    return data | {"components": None}


def _deformed(data: Spec, seed: int, rows: int, components: int | None) -> Split:
    if not data["image"]:
        raise StudyError(f"to be deformed, the data set {data['name']!r} needs the key `image`.")
    split = load_split(_whole(data), seed)
    project = principal_components(split.X, components, "float32") if components else np.asarray
    rng = generator("deform", data["name"], seed)
    stream = DeformedImages(split.X.reshape(-1, *data["image"]), rows, project, rng)
    return Split(cast(Array, stream), np.resize(split.y, rows), project(split.X_test), split.y_test, split.classes)
