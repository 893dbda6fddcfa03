"""What the workflow tells a program that shows its progress: lines of JSON among Snakemake's own output."""

import json
import os
import sys
from typing import Any

WATCHED = "GRAMLESS_WATCHED"  # the environment variable by which that program asks for them
_PREFIX = "gramless-progress "


def announce(**facts: Any) -> None:
    if os.environ.get(WATCHED):
        sys.stderr.write(f"{_PREFIX}{json.dumps(facts)}\n")
        sys.stderr.flush()


def announced(line: str) -> dict[str, Any] | None:
    """The facts in a line of output, or None if it is no announcement."""
    return json.loads(line.removeprefix(_PREFIX)) if line.startswith(_PREFIX) else None
