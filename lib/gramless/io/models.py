"""Model files: a zip archive of one JSON description and NumPy arrays. Nothing in one is ever executed."""

import json
import math
import os
import zipfile
from collections.abc import Callable
from dataclasses import fields
from functools import cache, partial
from io import BytesIO
from pathlib import Path
from typing import IO, Any

import numpy as np
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import MaxAbsScaler, MinMaxScaler, RobustScaler, StandardScaler
from sklearn.utils.validation import check_is_fitted

from gramless.columns.categories import Spelling
from gramless.columns.types import ColumnType
from gramless.estimators.base import KernelMachine
from gramless.estimators.learned.classifier import LearnedKernelClassifier
from gramless.estimators.learned.features import TableFeatures
from gramless.estimators.learned.machine import LearnedMachine
from gramless.estimators.learned.regressor import LearnedKernelRegressor
from gramless.estimators.learned.typed_columns import TypedColumns
from gramless.estimators.logistic import KernelLogisticRegression
from gramless.estimators.preparation import TablePreparation
from gramless.estimators.ridge import KernelRidge
from gramless.estimators.sparse_preparation import SparsePreparation
from gramless.estimators.svc import KernelSVC
from gramless.estimators.svr import KernelSVR
from gramless.features.blocks import SeededBlocks
from gramless.features.box import Series
from gramless.features.fourier import RandomFourier, SignedCirculant
from gramless.features.nystrom import NystromFeatures
from gramless.io.archives import DAMAGE
from gramless.io.destination import open_output
from gramless.io.integrity import check_description, check_sizes, digest
from gramless.kernels.anova import Anova
from gramless.kernels.gaussian import Gaussian
from gramless.kernels.given import Precomputed
from gramless.kernels.inner import Cosine, Linear, Polynomial
from gramless.kernels.laplacian import Laplacian
from gramless.kernels.learned import LearnedKernel
from gramless.kernels.matern import Matern
from gramless.learning.kernel.borrowing import Borrowing
from gramless.learning.kernel.categories import CategoryFeatures
from gramless.learning.kernel.embedding import Embedding
from gramless.learning.kernel.ensemble import Ensemble, EnsembleMember
from gramless.learning.kernel.forest import Forest
from gramless.learning.kernel.intervals import Errors, TargetScale
from gramless.learning.kernel.novelty import Novelty
from gramless.learning.kernel.stumps import Stumps
from gramless.learning.kernel.twins import Twins
from gramless.learning.kernel.warps import Warps
from gramless.machine import require_memory
from gramless.solvers.base import Solver, Support
from gramless.solvers.catalogue import solver_class
from gramless.solvers.models import BlendedSplit, FeatureModel, KernelExpansion, PairExpansion, SideBySide, SomeColumns
from gramless.sparse import SparseRows

FORMAT = 4
_DESCRIPTION = "gramless.json"
# The keys and the classes' fields are part of the format. To rename one needs a migration.
_PARTS: dict[str, Any] = {
    "gaussian": Gaussian,
    "anova": Anova,
    "matern": Matern,
    "laplacian": Laplacian,
    "linear": Linear,
    "polynomial": Polynomial,
    "cosine": Cosine,
    "precomputed": Precomputed,
    "sparse rows": SparseRows,
    "support": Support,
    "side by side": SideBySide,
    "kernel expansion": KernelExpansion,
    "feature model": FeatureModel,
    "pair expansion": PairExpansion,
    "nystrom features": NystromFeatures,
    "random fourier": RandomFourier,
    "signed circulant": SignedCirculant,
    "seeded blocks": SeededBlocks,
    "fourier series": Series,
    "spelling": Spelling,
    "learned kernel": LearnedKernel,
    "warps": Warps,
    "embedding": Embedding,
    "halves": BlendedSplit,
    "some columns": SomeColumns,
    "member": EnsembleMember,
    "committee": Ensemble,
    "target scale": TargetScale,
    "errors": Errors,
    "column type": ColumnType,
    "stumps": Stumps,
    "novelty": Novelty,
    "twins": Twins,
    "borrowing": Borrowing,
    "category features": CategoryFeatures,
    "forest": Forest,
}
_ESTIMATORS: dict[str, Any] = {
    "klr": KernelLogisticRegression,
    "ridge": KernelRidge,
    "svc": KernelSVC,
    "svr": KernelSVR,
    "learned classifier": LearnedKernelClassifier,
    "learned regressor": LearnedKernelRegressor,
    "preparation": TablePreparation,
    "typed columns": TypedColumns,
    "learned features": TableFeatures,
    "sparse preparation": SparsePreparation,
    "standard scaler": StandardScaler,
    "min-max scaler": MinMaxScaler,
    "max-abs scaler": MaxAbsScaler,
    "robust scaler": RobustScaler,
}
# The fitted state beside the attributes that end in "_".
_PRIVATE = {
    "model": "_model",
    "flat": "_flat",
    "weighted": "_weighted",
    "support": "_support",
    "slope": "_slope",
    "is precomputed": "_is_precomputed",
    "features": "_features",
    "target scale": "_scale",
    "errors": "_errors",
    "shifts": "_shifts",
    "baseline": "_baseline",
    "novelty": "_novelty",
    "borrowing": "_borrowing",
    "twin errors": "_twin_errors",
    "background": "_background",
    "categories": "_categories",
    "periods": "_periods",
    "output": "_sklearn_output_config",
}


def save_model(model: KernelMachine | LearnedMachine | Pipeline, path: str | os.PathLike[str]) -> None:
    """Write a fitted estimator, or a pipeline that `load_model` returned.

    The file appears whole or not at all.

    A pipeline may have a `StandardScaler`, `MinMaxScaler`, `MaxAbsScaler` or `RobustScaler` before
    the estimator.
    """
    with open_output(Path(path).absolute(), seekable=True) as stream:
        write_model(model, stream)


def load_model(path: str | os.PathLike[str]) -> Any:
    """Return the estimator in a model file."""
    with Path(path).open("rb") as stream:
        return read_model(stream, str(path))


def write_model(model: KernelMachine | LearnedMachine | Pipeline, stream: IO[bytes]) -> None:
    """Write a model file to a stream that can seek."""
    arrays: list[np.ndarray] = []
    encoded = _encode(model, arrays)
    with zipfile.ZipFile(stream, "w") as archive:
        for index, array in enumerate(arrays):
            with archive.open(zipfile.ZipInfo(f"{index}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)
        description = {"format": FORMAT, "model": encoded, "digest": digest(encoded, archive)}
        archive.writestr(zipfile.ZipInfo(_DESCRIPTION), json.dumps(description))


def read_model(stream: IO[bytes], name: str) -> Any:
    """Read a model file from a stream that can seek. `name` is for messages."""
    try:
        archive = zipfile.ZipFile(stream)
        require_memory(2 * sum(entry.file_size for entry in archive.infolist()), name, "Is it a model?")
        description = json.loads(archive.read(_DESCRIPTION))
        if description["format"] <= FORMAT:
            check_description(description, archive)
            model = _decode(description["model"], cache(partial(_read_array, archive)))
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
        number = next((number for number, known in enumerate(arrays) if known is value), len(arrays))
        arrays[number : number + 1] = [value]  # an array that two parts share is written once
        return {"is": "array", "number": number}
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
    if callable(value):
        raise TypeError("A model file holds no code, so its kernel cannot be a function. Use pickle, or 'precomputed'.")
    raise TypeError(
        f"A model file cannot hold a {type(value).__name__}. "
        "It holds gramless's own estimators, and scikit-learn's scalers before them. Use pickle."
    )


def _read_array(archive: zipfile.ZipFile, number: int) -> np.ndarray:
    """Read an array whole, so that its checksum is verified."""
    return np.load(BytesIO(archive.read(f"{number}.npy")), allow_pickle=False)


def _decode(value: Any, arrays: Callable[[int], np.ndarray]) -> Any:
    if not isinstance(value, dict):
        return [_decode(entry, arrays) for entry in value] if isinstance(value, list) else value

    def mapping(key: str) -> dict[str, Any]:
        return {name: _decode(entry, arrays) for name, entry in value[key].items()}

    match value["is"]:
        case "float":
            return float(value["text"])
        case "dict":
            return dict(_decode(value["items"], arrays))
        case "objects":
            return np.array(_decode(value["items"], arrays), object)
        case "array":
            return arrays(value["number"])
        case "pipeline":
            return Pipeline([tuple(step) for step in _decode(value["steps"], arrays)])
        case "solver":
            return solver_class(value["name"])(**mapping("settings"))
        case "table features":  # of format 3
            return TableFeatures.from_parts(**mapping("fields"))
        case name if name in _PARTS:
            return _PARTS[name](**mapping("fields"))
    # A scaler's range must be a tuple, of which JSON has made a list.
    settings = {name: tuple(entry) if name.endswith("_range") else entry for name, entry in mapping("settings").items()}
    estimator = _ESTIMATORS[value["is"]](**settings)
    vars(estimator).update({_PRIVATE.get(key, key): entry for key, entry in mapping("state").items()})
    return estimator
