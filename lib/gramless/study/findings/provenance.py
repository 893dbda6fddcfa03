"""Where a study's results came from: the code, and the files of each data set."""

import json
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from importlib.metadata import distribution, version
from pathlib import Path

from gramless.io.atomic import write_text
from gramless.study.data.manifest import read_manifest

FORMAT = 1
_COMMIT_DIGITS = 12


def git(folder: Path, *arguments: str) -> bytes | None:
    """Run git and return its output. Return None if it fails, or if `folder` is not the top of a clone."""
    if (folder / ".git").exists():
        with suppress(OSError, subprocess.CalledProcessError):
            return subprocess.run(["git", "-C", folder, *arguments], capture_output=True, check=True).stdout
    return None


def code_version(project: Path) -> str:
    """Return the commit, with "-edited" if the code differs. Outside a clone, return what the installer recorded."""
    commit, edited = _commit(project)
    if not commit:
        origin = json.loads(distribution("gramless").read_text("direct_url.json") or "{}")
        return origin.get("vcs_info", {}).get("commit_id", "")[:_COMMIT_DIGITS] or f"v{version('gramless')}"
    return f"{commit}-edited" if edited else commit


def _commit(project: Path) -> tuple[str, bool]:
    commit = git(project, "rev-parse", f"--short={_COMMIT_DIGITS}", "HEAD") or b""
    edits = git(project, "--no-optional-locks", "status", "--porcelain", "--", "Snakefile", "config", "lib", "workflow")
    return commit.decode().strip(), bool(edits)


def write_provenance(path: Path, project: Path, datasets: Iterable[str], earlier: Path | None = None) -> None:
    """Record the code and the data. `earlier` is the record of the results that the run started from."""
    known = json.loads(earlier.read_bytes())["data"] if earlier else {}  # with data that never came here
    files = {name: _files(name) or known.get(name, []) for name in sorted(datasets)}
    commit, edited = _commit(project)
    record = {"format": FORMAT, "version": version("gramless"), "commit": commit, "edited": edited, "data": files}
    write_text(path, json.dumps(record, indent=1) + "\n")


def _files(dataset: str) -> list[dict[str, str]]:
    try:
        files = read_manifest(dataset).get("files", [])
    except FileNotFoundError:
        return []
    return [{"name": file["name"], "sha256": file["sha256"]} for file in files]
