"""Timing shared by the benchmarks. Run them on an otherwise idle machine."""

import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

from gramless.machine import thread_count
from gramless.study.results import cpu_name


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least of several times, which leaves out compilation and other processes."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_a_process(*arguments: object, library: str | None = None) -> dict[str, Any]:
    """What the running script prints as JSON for `--fit ARGUMENTS`. `library` is the folder of another gramless."""
    environment = os.environ | ({"PYTHONPATH": library} if library else {})
    command = [sys.executable, sys.argv[0], "--fit", *map(str, arguments)]
    return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)


def peak_mb() -> int:
    """Of the whole process so far, on Linux."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 // 10**6


def print_header(*columns: str) -> None:
    print(f"{cpu_name()}, {thread_count()} threads\n")
    print_row(*columns)
    print_row(*["---"] * len(columns))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
