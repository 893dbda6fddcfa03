"""Whether a model file's description is the one that was written. Each check raises ValueError.

A zip archive's checksums see only accidents. An editor or a script that repacks the file writes new ones.
Since format 2 the description carries a digest of its own. Format 1 has none, so it is held to what its writer wrote.
"""

import hashlib
import json
import zipfile
from collections.abc import Iterator
from typing import Any

from sklearn.pipeline import Pipeline

from gramless.estimators.preparation import TablePreparation

# The keys of format 1. They describe files that exist, so they never change.
_SHARED_SETTINGS = {"fit_intercept", "gamma", "kernel", "max_iter", "random_state", "solver", "tol", "verbose"}
_SHARED_STATE = {"n_features_in_", "solver_", "kernel_", "history_", "n_iter_", "model"}
_CLASSIFIER = {"settings": _SHARED_SETTINGS | {"C", "class_weight"}, "state": _SHARED_STATE | {"classes_"}}
_KEYS: dict[str, dict[str, set[str]]] = {
    "klr": _CLASSIFIER,
    "svc": _CLASSIFIER,
    "ridge": {"settings": _SHARED_SETTINGS | {"alpha"}, "state": _SHARED_STATE | {"flat"}},
    "preparation": {
        "settings": {"columns", "scale", "target"},
        "state": {"names_", "categories_", "mean_", "shift_", "divisor_", "gaps_"},
    },
    "gaussian": {"fields": {"gamma"}},
    "anova": {"fields": {"windows", "gamma", "weights"}},
    "kernel expansion": {"fields": {"kernel", "centres", "coef", "intercept", "method", "tol"}},
    "feature model": {"fields": {"features", "coef", "intercept"}},
    "nystrom features": {"fields": {"kernel", "centres", "factor"}},
    "random fourier": {"fields": {"phases", "amplitudes", "frequencies"}},
    "signed circulant": {"fields": {"phases", "amplitudes", "columns", "scales", "signs"}},
    "seeded blocks": {"fields": {"kernel", "centre", "size", "seed"}},
    "fourier series": {"fields": {"centre", "periods", "tol"}},
}
_OPTIONAL_KEYS = {"feature_names_in_", "duality_gap_"}


def digest(model: Any, archive: zipfile.ZipFile) -> str:
    """Hash a model's description, and which array lies under which name."""
    arrays = {entry.filename: entry.CRC for entry in archive.infolist() if entry.filename.endswith(".npy")}
    return hashlib.sha256(json.dumps([model, arrays], sort_keys=True).encode()).hexdigest()


def check_description(description: dict[str, Any], archive: zipfile.ZipFile) -> None:
    """Check a description against its digest or, in format 1, against the keys that its writer wrote."""
    if description["format"] != 1 or "digest" in description:
        _require(description["digest"] == digest(description["model"], archive), "its digest differs")
        return
    nodes = list(_nodes(description["model"]))
    for node in nodes:
        for section, keys in _KEYS.get(node["is"], {}).items():
            _require(set(node[section]) - _OPTIONAL_KEYS == keys, f"the keys of its {node['is']} differ")
    used = {f"{node['number']}.npy" for node in nodes if node["is"] == "array"}
    _require(used == {name for name in archive.namelist() if name.endswith(".npy")}, "its arrays differ")


def check_sizes(model: Any) -> None:
    """Check that each list of names in a model of format 1 is as long as the arrays that go with it."""
    steps = [step for _, step in model.steps] if isinstance(model, Pipeline) else [model]
    width = None  # of what the step before gives
    for step in steps:
        if isinstance(step, TablePreparation):
            _check_preparation(step)
            width = len(step.mean_) + len(step.gaps_) + sum(map(len, step.categories_.values()))
        else:
            _require(width in (None, step.n_features_in_), "its features differ in number")
            _check_estimator(step)


def _check_preparation(preparation: TablePreparation) -> None:
    names = set(preparation.names_)
    _require(names.issuperset(preparation.categories_), "categories lack their column")
    _require(len(preparation.numeric) == len(preparation.mean_), "its columns differ in number")
    if preparation.columns and preparation.target:
        _require({*names, preparation.target}.issubset(preparation.columns), "a column is not the training file's")


def _check_estimator(estimator: Any) -> None:
    if hasattr(estimator, "feature_names_in_"):
        _require(len(estimator.feature_names_in_) == estimator.n_features_in_, "its names differ in number")
    if hasattr(estimator, "classes_"):
        classes = len(estimator.classes_)
        pairs = classes * (classes - 1) // 2
        functions = len(estimator._model.intercept)
        _require(classes > 1 and functions in (classes, pairs), "its classes differ in number")


def _nodes(value: Any) -> Iterator[dict[str, Any]]:
    """Yield everything in a description that says what it is."""
    if isinstance(value, dict):
        if "is" in value:
            yield value
        value = list(value.values())
    if isinstance(value, list):
        for entry in value:
            yield from _nodes(entry)


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise ValueError(fault)
