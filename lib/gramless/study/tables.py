"""The tidy tables of results and of traces. docs/architecture.md describes the format."""

from pathlib import Path
from typing import Any

import pandas as pd

from gramless.io.atomic import atomic_path
from gramless.study.errors import StudyError
from gramless.study.results import OK

FORMAT = 2  # 1 has no columns `commit` and `fingerprint`
# Claims of format 1 have no seeds, interval, accepted range or joint verdict. Those of 2 have no `apart`, and call a
# case that they set aside "not tested".
CLAIMS_FORMAT = 3
KEYS = ["study", "experiment", "row", "task", "method", "sweep", "seed"]
_TEXT = [
    "study",
    "experiment",
    "row",
    "task",
    "method",
    "data",
    "mark",
    "apart",
    "status",
    "reason",
    "predictor",
    "chose",
    "trace",
    "commit",
    "fingerprint",
    "digest",
]


def complete(results: pd.DataFrame) -> pd.Series:
    """Tell which rows belong to a cell whose seeds all ran. A mean over the others would silently have fewer."""
    cells = [results[key] for key in KEYS if key != "seed"]
    return (results["status"] == OK).groupby(cells, dropna=False).transform("all")


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Write a CSV file. The same table always gives the same bytes."""
    with atomic_path(path) as partial, partial.open("wb") as stream:
        packing = {"method": "gzip", "mtime": 0, "filename": ""} if path.suffix == ".gz" else None
        table.to_csv(stream, index=False, float_format="%.9g", compression=packing, lineterminator="\n")


def read_table(path: Path) -> pd.DataFrame:
    """Read a CSV file. Text columns come back as text, with "" for an empty cell, even if they say "NA" or "1"."""
    table = pd.read_csv(path, dtype=dict.fromkeys(_TEXT, str), keep_default_na=False, na_values=[""], low_memory=False)
    newest_format = CLAIMS_FORMAT if "claim" in table else FORMAT
    if (table["format"] > newest_format).any():
        raise StudyError(f"{path} has a newer format than this gramless reads. Upgrade gramless.")
    return table.fillna({column: "" for column in _TEXT if column in table})


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return each line as a dict of its cells that are not empty."""
    lines = table.to_dict("records")
    return [{column: cell for column, cell in line.items() if cell != "" and not pd.isna(cell)} for line in lines]
