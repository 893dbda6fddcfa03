"""One job's training and test rows. Every method gets the same ones for the same seed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.study.data.manifest import prepared_folder
from gramless.study.errors import StudyError
from gramless.study.seeds import generator


@dataclass(frozen=True)
class Split:
    X: Array
    y: Array
    X_test: Array
    y_test: Array
    classes: int  # labels are codes below this; 0 for a regression target, which is standardised

    def sizes(self) -> dict[str, int]:
        return {
            "train": len(self.X),
            "test": len(self.X_test),
            "features": self.X.shape[1],
            "classes": self.classes,
        }


def load_split(data: dict[str, Any], seed: int) -> Split:
    folder = prepared_folder(data["name"])
    X, labels = np.load(folder / "X.npy", mmap_mode="r"), np.load(folder / "y.npy")
    y, classes = (labels, 0) if data["regression"] else _codes(labels, data)
    train, test = balanced_rows(y, data, seed) if data["balanced"] else split_rows(len(X), data, seed)
    if data["regression"]:
        y = _standardised(y, train, data)
    X_train, X_test = (_gather(X, rows, data["precision"]) for rows in (train, test))
    shift, divisor, offset = _scaling(X_train, data["scaling"] or {})
    for part in (X_train, X_test) if data["scaling"] else ():
        part -= shift
        part /= divisor
        part += offset
    return Split(X_train, y[train], X_test, y[test], classes)


def split_rows(rows: int, data: dict[str, Any], seed: int) -> tuple[Array, Array]:
    """The seed draws the split, unless that is fixed, and always the order of the training rows."""
    rng, boundary = generator("split", data["name"], 0 if data["one_split"] else seed), data["boundary"]
    if boundary is None:
        order = rng.permutation(rows)
    else:
        order = np.concatenate([rng.permutation(boundary), boundary + rng.permutation(rows - boundary)])
    train = generator("order", data["name"], seed).permutation(order[: data["train"]])
    return train, np.sort(order[rows - data["test"] :])


def balanced_rows(y: Array, data: dict[str, Any], seed: int) -> tuple[Array, Array]:
    """A half split: `train` rows for training and as many for testing, with each class equally often in both."""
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


def _gather(X: Array, rows: Array, dtype: str) -> Array:
    out = np.empty((len(rows), X.shape[1]), dtype)
    for block in row_blocks(*out.shape):
        out[block] = X[rows[block]]
    return out


def _scaling(X: Array, rule: dict[str, Any]) -> tuple[Any, Any, float]:
    """(x - shift) / divisor + offset, from the training rows alone. A constant column is not stretched."""
    if "range" in rule:
        (low, high), least, span = rule["range"], X.min(axis=0), np.ptp(X, axis=0)
        return least, np.where(span > 0, span / (high - low), 1), low
    if "standardise" in rule:
        deviation = X.std(axis=0, dtype=float)
        return X.mean(axis=0, dtype=float), np.where(np.ptp(X, axis=0) > 0, deviation, 1), 0
    return 0, rule.get("divide", 1), 0
