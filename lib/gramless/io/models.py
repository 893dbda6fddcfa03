"""Model files: a zip archive of one JSON description and NumPy arrays. Nothing in one is ever executed."""

import json
import math
import os
import zipfile
from dataclasses import fields
from io import BytesIO
from pathlib import Path
from typing import IO, Any

import numpy as np
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

from gramless.estimators.base import KernelMachine
from gramless.estimators.categories import Spelling
from gramless.estimators.logistic import KernelLogisticRegression
from gramless.estimators.preparation import TablePreparation
from gramless.estimators.ridge import KernelRidge
from gramless.estimators.svc import KernelSVC
from gramless.features.blocks import SeededBlocks
from gramless.features.box import Series
from gramless.features.fourier import RandomFourier, SignedCirculant
from gramless.features.nystrom import NystromFeatures
from gramless.io.archives import DAMAGE
from gramless.io.destination import open_output
from gramless.io.integrity import check_description, check_sizes, digest
from gramless.kernels.anova import Anova
from gramless.kernels.gaussian import Gaussian
from gramless.machine import require_memory
from gramless.solvers.base import Solver
from gramless.solvers.catalogue import solver_class
from gramless.solvers.models import FeatureModel, KernelExpansion, PairExpansion

FORMAT = 2
_DESCRIPTION = "gramless.json"
# The keys and the classes' fields are part of the format. To rename one needs a migration.
_PARTS: dict[str, Any] = {
    "gaussian": Gaussian,
    "anova": Anova,
    "kernel expansion": KernelExpansion,
    "feature model": FeatureModel,
    "pair expansion": PairExpansion,
    "nystrom features": NystromFeatures,
    "random fourier": RandomFourier,
    "signed circulant": SignedCirculant,
    "seeded blocks": SeededBlocks,
    "fourier series": Series,
    "spelling": Spelling,
}
_ESTIMATORS: dict[str, Any] = {
    "klr": KernelLogisticRegression,
    "ridge": KernelRidge,
    "svc": KernelSVC,
    "preparation": TablePreparation,
}
_PRIVATE = {
    "model": "_model",
    "flat": "_flat",
    "weighted": "_weighted",
}  # fitted state beside the attributes that end in "_"


def save_model(model: KernelMachine | Pipeline, path: str | os.PathLike[str]) -> None:
    """Write a fitted estimator, or a pipeline that `load_model` returned. The file appears whole or not at all."""
    with open_output(Path(path).absolute(), seekable=True) as stream:
        write_model(model, stream)


def load_model(path: str | os.PathLike[str]) -> Any:
    """The estimator in a model file. That of `gramless fit` is a pipeline, which takes a data frame."""
    with Path(path).open("rb") as stream:
        return read_model(stream, str(path))


def write_model(model: KernelMachine | Pipeline, stream: IO[bytes]) -> None:
    """`stream` must be able to seek."""
    arrays: list[np.ndarray] = []
    encoded = _encode(model, arrays)
    with zipfile.ZipFile(stream, "w") as archive:
        for index, array in enumerate(arrays):
            with archive.open(zipfile.ZipInfo(f"{index}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)
        description = {"format": FORMAT, "model": encoded, "digest": digest(encoded, archive)}
        archive.writestr(zipfile.ZipInfo(_DESCRIPTION), json.dumps(description))


def read_model(stream: IO[bytes], name: str) -> Any:
    """`stream` must be able to seek. `name` is for messages."""
    try:
        archive = zipfile.ZipFile(stream)
        require_memory(2 * sum(entry.file_size for entry in archive.infolist()), name, "Is it a model?")
        description = json.loads(archive.read(_DESCRIPTION))
        if description["format"] <= FORMAT:
            check_description(description, archive)
            model = _decode(description["model"], archive)
            if description["format"] == 1:
                check_sizes(model)
            return model
    except (*DAMAGE, TypeError, AttributeError, IndexError, RuntimeError) as error:
        raise ValueError(
            f"{name} is not a whole gramless model file: it is cut short, damaged or of another kind."
        ) from error
    raise ValueError(
        f"{name} has format {description['format']}, and this gramless reads up to {FORMAT}. Upgrade gramless."
    )


def _encode(value: Any, arrays: list[np.ndarray]) -> Any:
    def mapping(entries: dict[str, Any]) -> dict[str, Any]:
        return {name: _encode(entry, arrays) for name, entry in entries.items()}

    if isinstance(value, np.random.RandomState | np.random.Generator):
        return None  # its state has moved on since the fit
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else {"is": "float", "text": str(value)}
    if isinstance(value, list | tuple):
        return [_encode(entry, arrays) for entry in value]
    if isinstance(value, dict):
        return {"is": "dict", "items": _encode(list(value.items()), arrays)}
    if isinstance(value, np.ndarray):
        if value.dtype == object:
            return {"is": "objects", "items": _encode(value.tolist(), arrays)}
        arrays.append(value)
        return {"is": "array", "number": len(arrays) - 1}
    if type(value) is Pipeline:
        return {"is": "pipeline", "steps": _encode(value.steps, arrays)}
    if isinstance(value, Solver) and solver_class(value.name) is type(value):
        return {"is": "solver", "name": value.name, "settings": mapping(value.get_params())}
    for name, kind in _PARTS.items():
        if type(value) is kind:
            public = {field.name: getattr(value, field.name) for field in fields(kind) if field.name[0] != "_"}
            return {"is": name, "fields": mapping(public)}
    for name, kind in _ESTIMATORS.items():
        if type(value) is kind:
            check_is_fitted(value, "n_iter_" if isinstance(value, KernelMachine) else None)
            state = {key: entry for key, entry in vars(value).items() if key[-1] == "_" and key[0] != "_"}
            state |= {key: vars(value)[private] for key, private in _PRIVATE.items() if private in vars(value)}
            return {"is": name, "settings": mapping(value.get_params(deep=False)), "state": mapping(state)}
    raise TypeError(f"A model file cannot hold a {type(value).__name__}. It holds gramless's own estimators.")


def _decode(value: Any, archive: zipfile.ZipFile) -> Any:
    if not isinstance(value, dict):
        return [_decode(entry, archive) for entry in value] if isinstance(value, list) else value

    def mapping(key: str) -> dict[str, Any]:
        return {name: _decode(entry, archive) for name, entry in value[key].items()}

    match value["is"]:
        case "float":
            return float(value["text"])
        case "dict":
            return dict(_decode(value["items"], archive))
        case "objects":
            return np.array(_decode(value["items"], archive), object)
        case "array":  # read whole, so that its checksum is verified
            return np.load(BytesIO(archive.read(f"{value['number']}.npy")), allow_pickle=False)
        case "pipeline":
            return Pipeline([tuple(step) for step in _decode(value["steps"], archive)])
        case "solver":
            return solver_class(value["name"])(**mapping("settings"))
        case name if name in _PARTS:
            return _PARTS[name](**mapping("fields"))
    estimator = _ESTIMATORS[value["is"]](**mapping("settings"))
    vars(estimator).update({_PRIVATE.get(key, key): entry for key, entry in mapping("state").items()})
    return estimator
