"""Where a study's results came from: the code, and the files of each data set."""

import json
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from gramless.io.atomic import write_text
from gramless.study.data.manifest import read_manifest

FORMAT = 1


def git(folder: Path, *arguments: str) -> bytes | None:
    """Its output, or None unless `folder` is the top of a clone and the command succeeds."""
    if (folder / ".git").exists():
        with suppress(OSError, subprocess.CalledProcessError):
            return subprocess.run(["git", "-C", folder, *arguments], capture_output=True, check=True).stdout
    return None


def write_provenance(path: Path, project: Path, datasets: Iterable[str]) -> None:
    commit = (git(project, "rev-parse", "--short=12", "HEAD") or b"").decode().strip()
    edited = git(project, "status", "--porcelain", "--", "Snakefile", "config", "lib", "workflow")
    files = {
        name: [{key: file[key] for key in ("name", "sha256")} for file in read_manifest(name).get("files", [])]
        for name in sorted(datasets)
    }
    record = {"format": FORMAT, "version": version("gramless"), "commit": commit, "edited": bool(edited), "data": files}
    write_text(path, json.dumps(record, indent=1) + "\n")
