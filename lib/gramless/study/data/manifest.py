"""Where prepared data lie, and the record of where they came from."""

import json
from pathlib import Path
from typing import Any

FORMAT = 1
FRAME = "table.parquet"  # beside the arrays of a data set of the kind "frame"


def prepared_folder(name: str) -> Path:
    """Return the folder of a data set's arrays."""
    return Path("data", "prepared", name)


def sources_record(name: str) -> Path:
    """Return the path of the record that lists a data set's files, or gives the `reason` that one is missing."""
    return Path("data", "sources", f"{name}.json")


def read_manifest(name: str) -> dict[str, Any]:
    """Read the manifest of prepared data. It has a `reason` if the data could not be had."""
    return json.loads((prepared_folder(name) / "manifest.json").read_bytes())
