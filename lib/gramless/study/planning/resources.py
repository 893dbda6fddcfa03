"""What each job asks of the scheduler: on a cluster, or of this machine's memory."""

import math
from dataclasses import dataclass
from typing import Any

from gramless.machine import available_memory
from gramless.study.planning.costs import Cost
from gramless.study.running.kept import ResultBackup

BATCHES = ("short", "short_threaded")  # the groups that profiles/slurm fills

_TIME_MARGIN = 4  # on the estimates, which can be off by such factors
_MEMORY_MARGIN = 1.5
_TIME_GROWTH = 4  # with each further try
_MEMORY_GROWTH = 2
_START_SECONDS = 180  # for Snakemake and a first compilation
_STOP_SECONDS = 45  # left for a job to record that it timed out, before the scheduler ends it
_MIN_SECONDS = 15  # that a job gets, however low `most_minutes` is
_USABLE_MEMORY = 0.9  # of what is free on this machine; the rest is for Snakemake and the system
_RESTORING_MB = 500  # for Snakemake, in a job that only puts back its kept result


@dataclass(frozen=True)
class Request:
    """What one try of a job may take."""

    minutes: int
    megabytes: int


@dataclass(frozen=True)
class Requests:
    """`cluster` is the config's section of that name, and `tries` is 0 unless jobs go to a cluster."""

    cluster: dict[str, Any]
    tries: int
    time_limit: float | None

    def machine_mb(self) -> int:
        """Return the most memory that any job may have."""
        return self.cluster["most_memory_mb"] if self.tries else int(_USABLE_MEMORY * available_memory() / 1e6)

    def memory_mb(self, cost: Cost, attempt: int, most: int) -> int:
        """Return the memory to ask for in this try."""
        margin = _MEMORY_MARGIN * _MEMORY_GROWTH ** (attempt - 1) if self.tries else 1
        return min(math.ceil(margin * cost.megabytes), most)

    def minutes(self, cost: Cost, attempt: int) -> int:
        """Return the time to ask for in this try."""
        seconds = (_START_SECONDS + _TIME_MARGIN * cost.seconds) * _TIME_GROWTH ** (attempt - 1)
        return min(math.ceil(seconds / 60), self.cluster["most_minutes"])

    def request(self, cost: Cost, attempt: int, most_mb: int, kept: ResultBackup | None = None) -> Request:
        """Return what this try asks for.

        `kept` is given for a fit on a cluster. Only one that began and did not finish asks for more.
        """
        if kept and kept.finished:
            return Request(minutes=1, megabytes=min(_RESTORING_MB, most_mb))
        if kept and not kept.started:
            attempt = 1
        return Request(self.minutes(cost, attempt), self.memory_mb(cost, attempt, most_mb))

    def limits(self, granted: Request, attempt: int) -> list[str]:
        """Return the options by which a fit keeps to its request, so that it can record why it ended."""
        if not self.tries:
            return ["--seconds", str(self.time_limit or 0)]
        seconds = min(max(60 * granted.minutes - _STOP_SECONDS, _MIN_SECONDS), self.time_limit or math.inf)
        limits = {"--seconds": seconds, "--megabytes": granted.megabytes, "--tries-left": self.tries - attempt}
        return ["--keep", *(f"{option}={value}" for option, value in limits.items())]

    def batch(self, cost: Cost, threads: int) -> str | None:
        """Return the group of a job that is too short to be worth a submission of its own."""
        if cost.seconds >= self.cluster["short_seconds"]:
            return None
        return BATCHES[0] if threads == 1 else BATCHES[1]
