"""The results of a batch on a cluster, kept for its next try.

When one job of a batch fails, Snakemake deletes the results of them all, and submits the batch again. So each job
leaves a copy of its result here. In the next try the finished jobs only put theirs back, and ask for next to nothing.
"""

from dataclasses import dataclass
from pathlib import Path

from gramless.io.atomic import copy_file


@dataclass(frozen=True)
class Kept:
    """One job's file. It is empty from the job's start, and holds the result once there is one."""

    path: Path

    @property
    def started(self) -> bool:
        return self.path.exists()

    @property
    def finished(self) -> bool:
        return self.started and self.path.stat().st_size > 0

    def start(self) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.touch()

    def keep(self, result: Path) -> None:
        copy_file(result, self.path)

    def restore(self, result: Path) -> None:
        copy_file(self.path, result)
