"""A user's own table as a data set of the studies: one entry under `own_data` in the config."""

import hashlib
import json
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from gramless.arrays import Array
from gramless.io.atomic import write_text
from gramless.study.errors import StudyError

Section = dict[str, Any]

_FILE_RULES = ("header", "delimiter", "decimal", "encoding", "sheet", "skip", "day_first", "missing")
_COLUMN_RULES = ("target", "regression", "categorical", "ignore", "numeric", "match_case", "all_rows")
_READING = (*_COLUMN_RULES, *_FILE_RULES)
_READER = 3  # raised when the same file and rules may give another table, so that its recorded shape is not trusted
_TRAINING_SHARE = 0.75


def read_own(path: Path, rules: Section, note: Callable[[str], None] | None = None) -> tuple[Array, Array, bool]:
    """Return the features, with NaN where a number is missing, the labels, and whether those are a regression's."""
    from gramless.io.tables.options import Options, no_note
    from gramless.io.tables.training import read_training  # slow to import, and seldom needed

    options = Options(note=note or no_note, **{key: rules[key] for key in _FILE_RULES if key in rules})
    columns = {key: rules[key] for key in _COLUMN_RULES if key in rules}
    try:
        data = read_training(path, options, **columns)
        X = data.preparation(scale=False).fit(data.features).transform(data.features, fill=False)
    except (ValueError, OSError, MemoryError) as error:
        raise StudyError(str(error)) from error
    return X, data.y.astype(str if data.y.dtype == object else float), data.regression


def own_dataset(name: str, entry: Section) -> Section:
    """Return the registry entry of a user's table."""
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
    """Return the table's size and kind for the plan. The file is read only if it or the rules have changed."""
    record, stamp = (
        Path("data", "own", f"{name}.json"),
        [str(path), path.stat().st_size, path.stat().st_mtime_ns, rules, _READER],
    )
    with suppress(OSError, ValueError, KeyError):
        if (facts := json.loads(record.read_bytes()))["stamp"] == stamp:
            return facts
    X, y, regression = read_own(path, rules, lambda note: print(f"gramless: own_data.{name}: {note}", file=sys.stderr))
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
