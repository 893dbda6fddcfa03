"""One job's training and test rows. Every method gets the same ones for the same seed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.study.data.manifest import FRAME, prepared_folder
from gramless.study.errors import StudyError
from gramless.study.seeds import generator

_PCA_ROWS = 20_000


@dataclass(frozen=True)
class Split:
    """Training and test rows."""

    X: Array
    y: Array
    X_test: Array
    y_test: Array
    classes: int  # labels are codes below this; 0 for a regression target, which `load_split` standardises

    def sizes(self) -> dict[str, int]:
        """Return the sizes as columns of the results table."""
        return {
            "train": len(self.X),
            "test": len(self.X_test),
            "features": self.X.shape[1],
            "classes": self.classes,
        }


def load_split(data: dict[str, Any], seed: int) -> Split:
    """Load the rows of this seed, scaled and projected as the entry asks."""
    folder = prepared_folder(data["name"])
    X, labels = np.load(folder / "X.npy", mmap_mode="r"), np.load(folder / "y.npy")
    columns = np.arange(X.shape[1])
    if data["target"] is not None:
        labels, columns = X[:, data["target"]].astype(float), np.delete(columns, data["target"])
    y, classes = (labels, 0) if data["regression"] else _codes(labels, data)
    train, test = _rows(y, data, seed)
    if data["regression"]:
        y = _standardised(y, train, data)
    if data["components"] and data["components"] < len(columns):
        # Only a sample is ever held at full width.
        sample = _gather(X, train[:_PCA_ROWS], columns, "float64")
        scale = _scaler(sample, data["scaling"])
        project = principal_components(scale(sample), data["components"], data["precision"])
        parts = ([rows[block] for block in row_blocks(len(rows), len(columns))] for rows in (train, test))
        X_train, X_test = (
            np.concatenate([project(scale(_gather(X, rows, columns, data["precision"]))) for rows in part])
            for part in parts
        )
    else:
        X_train, X_test = (_gather(X, rows, columns, data["precision"]) for rows in (train, test))
        X_train, X_test = map(_scaler(X_train, data["scaling"]), (X_train, X_test))
    return Split(X_train, y[train], X_test, y[test], classes)


def load_frame(data: dict[str, Any], seed: int) -> Split:
    """Load the same rows as data frames. The kind "frame" keeps its categories, missing values and units."""
    import pandas as pd  # slow to import, and few jobs need it

    folder = prepared_folder(data["name"])
    if not (folder / FRAME).is_file() or data["target"] is not None:
        split = load_split(data, seed)
        X, X_test = (pd.DataFrame(part).add_prefix("x") for part in (split.X, split.X_test))
        return Split(X, split.y, X_test, split.y_test, split.classes)
    table, labels = pd.read_parquet(folder / FRAME).iloc[:, :-1], np.load(folder / "y.npy")
    table.columns = [f"x{place}" for place in range(table.shape[1])]  # LightGBM refuses some characters in a name
    y, classes = (labels, 0) if data["regression"] else _codes(labels, data)
    train, test = _rows(y, data, seed)
    return Split(table.iloc[train], y[train], table.iloc[test], y[test], classes)


def _rows(y: Array, data: dict[str, Any], seed: int) -> tuple[Array, Array]:
    return balanced_rows(y, data, seed) if data["balanced"] else split_rows(len(y), data, seed)


def principal_components(X: Array, count: int, dtype: str) -> Callable[[Array], Array]:
    """Return the projection on the leading components of the first rows of X, without whitening."""
    from scipy.linalg import eigh  # slow to import, and few jobs need it

    sample = X[:_PCA_ROWS].astype(np.float64)
    mean = sample.mean(axis=0)
    sample -= mean
    features = sample.shape[1]
    leading = max(features - count, 0), features - 1
    basis = eigh(sample.T @ sample, subset_by_index=leading)[1][:, ::-1].astype(dtype)
    offset = (mean @ basis).astype(dtype)
    return lambda rows: rows @ basis - offset


def split_rows(rows: int, data: dict[str, Any], seed: int) -> tuple[Array, Array]:
    """Return the training and the test indices.

    The seed draws the split, unless that is fixed, and always the order of the training rows.
    """
    rng, boundary = generator("split", data["name"], 0 if data["one_split"] else seed), data["boundary"]
    if boundary is None:
        order = rng.permutation(rows)
    else:
        order = np.concatenate([rng.permutation(boundary), boundary + rng.permutation(rows - boundary)])
    train = generator("order", data["name"], seed).permutation(order[: data["train"]])
    return train, np.sort(order[rows - data["test"] :])


def balanced_rows(y: Array, data: dict[str, Any], seed: int) -> tuple[Array, Array]:
    """Return `train` indices for training and as many for testing, with each class equally often in both."""
    rng, classes = generator("split", data["name"], seed), int(y.max()) + 1
    each, fewest = data["train"] // classes, int(np.bincount(y).min())
    if 2 * each > fewest:
        most = classes * (fewest // 2)
        raise StudyError(f"balanced, {data['name']!r} has rows for a training size of {most:,}, not {data['train']:,}.")
    drawn = np.array([rng.permutation(np.flatnonzero(y == code))[: 2 * each] for code in range(classes)])
    return rng.permutation(drawn[:, ::2].ravel()), np.sort(drawn[:, 1::2].ravel())


def _codes(labels: Array, data: dict[str, Any]) -> tuple[Array, int]:
    classes, codes = np.unique(labels, return_inverse=True)
    if data["positive"] is None:
        return codes, len(classes)
    known = classes.tolist()
    if missing := [label for label in data["positive"] if label not in known]:
        raise StudyError(f"the data set {data['name']!r} has no label {missing[0]!r}. It has {known[:30]}.")
    return np.isin(codes, [known.index(label) for label in data["positive"]]).astype(int), 2


def _standardised(targets: Array, train: Array, data: dict[str, Any]) -> Array:
    if targets.dtype.kind != "f":
        raise StudyError(f"the data set {data['name']!r} is marked as a regression, and its labels are text.")
    return (targets - targets[train].mean()) / (targets[train].std() or 1)


def _gather(X: Array, rows: Array, columns: Array, dtype: str) -> Array:
    out = np.empty((len(rows), len(columns)), dtype)
    for block in row_blocks(*out.shape):
        out[block] = X[rows[block]] if len(columns) == X.shape[1] else X[np.ix_(rows[block], columns)]
    return out


def _scaler(train: Array, rule: dict[str, Any] | None) -> Callable[[Array], Array]:
    """Return a function that scales rows in place. When standardising, a missing value becomes the training mean."""
    means = None
    if rule and "standardise" in rule:
        means = np.nansum(train, axis=0, dtype=float) / np.maximum(len(train) - np.isnan(train).sum(axis=0), 1)
        np.copyto(train, means, where=np.isnan(train), casting="same_kind")
    shift, divisor, offset = _scaling(train, rule or {})

    def scale_in_place(X: Array) -> Array:
        if means is not None:
            np.copyto(X, means, where=np.isnan(X), casting="same_kind")
        if rule:
            X -= shift
            X /= divisor
            X += offset
        return X

    return scale_in_place


def _scaling(X: Array, rule: dict[str, Any]) -> tuple[Any, Any, float]:
    """Return the terms of (x - shift) / divisor + offset for these rows. A constant column is not stretched."""
    if "range" in rule:
        (low, high), least, span = rule["range"], X.min(axis=0), np.ptp(X, axis=0)
        return least, np.where(span > 0, span / (high - low), 1), low
    if "standardise" in rule:
        deviation = X.std(axis=0, dtype=float)
        return X.mean(axis=0, dtype=float), np.where(np.ptp(X, axis=0) > 0, deviation, 1), 0
    return 0, rule.get("divide", 1), 0
