"""Copies of the results of a run on a cluster, kept until their study has been collected.

Snakemake deletes every result that it has not seen finish: those of a whole batch when one of its jobs fails, and all
that were under way when Snakemake itself was killed. So each job leaves a copy here. When it is submitted again, in
this run or a later one, it only puts that copy back.
"""

import hashlib
import json
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from gramless.io.atomic import copy_file
from gramless.study.data.manifest import prepared_folder

_FOLDER = Path(".snakemake", "kept")


@dataclass(frozen=True)
class ResultBackup:
    """One job's copy. It is empty from the job's start, and holds the result once there is one."""

    path: Path
    inputs: list[Path]

    @classmethod
    def of(cls, result: Path, spec: dict[str, Any], selection: Path | None) -> Self:
        """Locate a job's copy. The copy is named after the spec, so that other code or settings never find it."""
        name = hashlib.sha256(json.dumps(spec, sort_keys=True).encode()).hexdigest()[:16]
        manifest = prepared_folder(spec["data"]["name"]) / "manifest.json"
        return cls(_FOLDER / result / name, [manifest, *filter(None, [selection])])

    @property
    def started(self) -> bool:
        return self.path.exists()

    @property
    def finished(self) -> bool:
        """Whether it holds a result that is no older than the job's inputs, as Snakemake asks of an output."""
        try:
            copy = self.path.stat()
            return copy.st_size > 0 and all(path.stat().st_mtime <= copy.st_mtime for path in self.inputs)
        except FileNotFoundError:
            return False

    def start(self) -> None:
        """Record that the job has begun."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.write_bytes(b"")

    def keep(self, result: Path) -> None:
        """Copy the finished result."""
        copy_file(result, self.path)

    def restore(self, result: Path) -> None:
        """Put the result back."""
        copy_file(self.path, result)


def forget_kept(results: Path) -> None:
    """Delete the copies of one result, or of all in a folder of results."""
    shutil.rmtree(_FOLDER / results, ignore_errors=True)
