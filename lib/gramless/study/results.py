"""The result file of one job. docs/architecture.md describes the format."""

import json
import os
import platform
import sys
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_info

from gramless.io.atomic import write_text
from gramless.machine import thread_count
from gramless.study.errors import StudyError

FORMAT = 2  # 1 has no `commit` in its provenance
COMMIT = "GRAMLESS_COMMIT"  # the environment variable by which the workflow tells its jobs
OK, NOT_RUN, FAILED = "ok", "not run", "failed"
_LIBRARIES = ("numpy", "scipy", "numba", "sklearn", "finufft", "torch", "lightgbm", "catboost")


@dataclass(frozen=True)
class Outcome:
    """What a task found: rows of the results table, and named tables of curves."""

    rows: list[dict[str, Any]]
    traces: dict[str, dict[str, Any]] = field(default_factory=dict)


def write_result(
    path: Path, spec: dict[str, Any], outcome: Outcome, status: str = OK, reason: str | None = None
) -> None:
    """Write a job's result, with its spec and provenance."""
    result = {
        "format": FORMAT,
        "status": status,
        "reason": reason,
        "spec": spec,
        "rows": outcome.rows,
        "traces": outcome.traces,
        "provenance": provenance(),
    }
    write_text(path, json.dumps(result, default=lambda number: number.tolist()))


def read_result(path: Path) -> dict[str, Any]:
    """Read a job's result. A damaged file reads as a failure, so that it costs one cell and not the report."""
    try:
        result = json.loads(path.read_bytes())
        version = int(result["format"])
        if version <= FORMAT and not result.keys() >= {"status", "reason", "spec", "rows", "traces", "provenance"}:
            raise KeyError(path)
    except (ValueError, KeyError, TypeError):
        return {
            "status": FAILED,
            "reason": f"{path} is not a whole result file. Delete it, and its job will run again.",
        }
    if version > FORMAT:
        raise StudyError(f"{path} has format {version}, and this gramless reads up to {FORMAT}. Upgrade gramless.")
    return result


def provenance() -> dict[str, Any]:
    """Describe the code, the machine, and the versions of the numerical libraries that this process has loaded."""
    loaded = tuple(name for name in _LIBRARIES if name in sys.modules)
    versions = [f"python {platform.python_version()}", *(f"{n} {sys.modules[n].__version__}" for n in loaded)]
    return {
        "commit": os.environ.get(COMMIT, ""),
        "cpu": cpu_name(),
        "threads": thread_count(),
        "blas": _blas_versions(loaded),
        "versions": ", ".join(versions),
    }


@cache
def _blas_versions(loaded: tuple[str, ...]) -> str:
    """Name the loaded BLAS libraries. The search is slow, so it is repeated only when `loaded` changes."""
    found = {f"{lib['internal_api']} {lib['version']}" for lib in threadpool_info() if lib["user_api"] == "blas"}
    return ", ".join(sorted(found))


def cpu_name(listing: Path = Path("/proc/cpuinfo")) -> str:
    """Name the CPU. A virtual machine may give several generations one name, so family and model are then added."""
    lines = listing.read_text().splitlines() if listing.exists() else []
    fields = {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in lines)}
    name = fields.get("model name") or platform.processor() or platform.machine()
    if any(map(str.isdigit, name)) or not fields.keys() >= {"cpu family", "model"}:
        return name
    return f"{name} (family {fields['cpu family']} model {fields['model']})"
