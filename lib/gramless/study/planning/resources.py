"""What each job asks of the scheduler: on a cluster, or of this machine's memory."""

import math
from dataclasses import dataclass
from typing import Any

from gramless.machine import available_memory
from gramless.study.planning.costs import Cost

_MARGIN = 4  # on the estimate of a job's time
_START_SECONDS = 180  # for Snakemake and a first compilation
_STOP_SECONDS = 45  # left for a job to record that it timed out, before the scheduler ends it
_GROWTH = {"time": 4, "memory": 2}  # with each further try


@dataclass(frozen=True)
class Requests:
    """`cluster` is the config's section of that name, and `tries` is 0 unless jobs go to a cluster."""

    cluster: dict[str, Any]
    tries: int
    time_limit: float | None

    def machine_mb(self) -> int:
        return self.cluster["most_memory_mb"] if self.tries else int(0.9 * available_memory() / 1e6)

    def memory_mb(self, cost: Cost, attempt: int, most: int) -> int:
        wanted = cost.megabytes * (1.5 * _GROWTH["memory"] ** (attempt - 1) if self.tries else 1)
        return min(math.ceil(wanted), most)

    def minutes(self, cost: Cost, attempt: int) -> int:
        seconds = (_START_SECONDS + _MARGIN * cost.seconds) * _GROWTH["time"] ** (attempt - 1)
        return min(math.ceil(seconds / 60), self.cluster["most_minutes"])

    def seconds_allowed(self, cost: Cost, attempt: int) -> float:
        """The limit that a job keeps to by itself, or 0 for none."""
        limits = [self.time_limit, max(60 * self.minutes(cost, attempt) - _STOP_SECONDS, 15) if self.tries else None]
        return min((limit for limit in limits if limit), default=0)

    def is_last_try(self, attempt: int) -> int:
        return int(attempt >= self.tries)

    def batch(self, cost: Cost, threads: int) -> str | None:
        """The group of a job that is too short to be worth a submission of its own."""
        return ("short" if threads == 1 else "short_threaded") if cost.seconds < self.cluster["short_seconds"] else None
