"""Where prepared data lie, and the record of where they came from."""

import json
from pathlib import Path
from typing import Any

FORMAT = 1
FRAME = "table.parquet"  # beside the arrays of a data set of the kind "frame"


def prepared_folder(name: str) -> Path:
    return Path("data", "prepared", name)


def sources_record(name: str) -> Path:
    """It lists the data set's files as they were found, or has the `reason` that one was not."""
    return Path("data", "sources", f"{name}.json")


def read_manifest(name: str) -> dict[str, Any]:
    """It has a `reason` if the data could not be had."""
    return json.loads((prepared_folder(name) / "manifest.json").read_bytes())
