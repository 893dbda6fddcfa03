"""A user's own table as a data set of the studies: one entry under `own_data` in the config."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from gramless.arrays import Array
from gramless.io.atomic import write_text
from gramless.study.errors import StudyError

Section = dict[str, Any]

_READING = ("target", "regression", "categorical", "ignore", "header", "delimiter", "decimal", "encoding", "sheet")
_TRAINING_SHARE = 0.75


def read_own(path: Path, rules: Section) -> tuple[Array, Array, bool]:
    """Features, with NaN where a number is missing; labels; and whether those are a regression's."""
    from gramless.estimators.preparation import TablePreparation  # slow to import, and seldom needed
    from gramless.io.tables.options import Options
    from gramless.io.tables.training import read_training

    options = Options(
        **{key: rules[key] for key in ("header", "delimiter", "decimal", "encoding", "sheet") if key in rules}
    )
    columns = {key: rules[key] for key in ("target", "regression", "categorical", "ignore") if key in rules}
    try:
        data = read_training(path, options, **columns)
        X = TablePreparation(scale=False).fit(data.features).transform(data.features, fill=False)
    except (ValueError, OSError, MemoryError) as error:
        raise StudyError(str(error)) from error
    return X, data.y.astype(str if data.y.dtype == object else float), data.regression


def own_dataset(name: str, entry: Section) -> Section:
    """Its entry in the registry."""
    path, rules = Path(entry["file"]).expanduser(), {key: entry[key] for key in _READING if key in entry}
    if not path.is_file():
        raise StudyError(f"own_data.{name}.file: there is no file {entry['file']!r}.")
    facts = _facts(name, path, rules)
    train = max(1, int(_TRAINING_SHARE * facts["shape"][0]))
    return {
        "title": entry.get("title", name),
        "credit": entry.get("credit", "your data"),
        "shape": facts["shape"],
        "format": {"kind": "table", "file": str(path), "sha256": facts["sha256"], **rules},
        "regression": facts["regression"],
        "scaling": {"standardise": True},
        "split": {"train": train, "test": facts["shape"][0] - train},
        "balanced_rows": facts["balanced_rows"],
        **({"positive": entry["positive"]} if "positive" in entry else {}),
    }


def _facts(name: str, path: Path, rules: Section) -> Section:
    """The plan needs the table's size. It is read only when the file or the rules have changed."""
    record, stamp = (
        Path("data", "own", f"{name}.json"),
        [str(path), path.stat().st_size, path.stat().st_mtime_ns, rules],
    )
    with suppress(OSError, ValueError, KeyError):
        if (facts := json.loads(record.read_bytes()))["stamp"] == stamp:
            return facts
    X, y, regression = read_own(path, rules)
    with path.open("rb") as stream:
        sha256 = hashlib.file_digest(stream, "sha256").hexdigest()
    fewest = int(np.unique(y, return_counts=True)[1].min())
    facts = {
        "stamp": stamp,
        "shape": list(X.shape),
        "regression": regression,
        "sha256": sha256,
        "balanced_rows": max(fewest // 2 * 2, 2),
    }
    write_text(record, json.dumps(facts))
    return facts
