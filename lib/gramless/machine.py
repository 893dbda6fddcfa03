"""The threads and memory that this process may use."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache

import psutil
from threadpoolctl import ThreadpoolController


def thread_count() -> int:
    """The cores that this process may run on, capped by OMP_NUM_THREADS (which Snakemake and joblib set)."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    cap = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return min(cores, int(cap)) if cap.isdigit() and int(cap) > 0 else cores


def threads_for(operations: float) -> int:
    """The threads worth starting for so many vectorised operations: one costs about 0.1 ms to start."""
    return max(1, min(thread_count(), int(operations / 1e7)))


def run_tasks(task: Callable[[int, int], None], count: int, threads: int) -> None:
    """Call `task(index, thread)` for each index below `count`. A task must release the GIL to gain.

    Tasks are dealt out in turn and not taken from a queue, so that a thread's partial sums, and with
    them the rounding, are the same in every run. Ctrl-C takes effect when the running tasks end.
    """
    stop = threading.Event()

    def work(thread: int) -> None:
        for index in range(thread, count, threads):
            if stop.is_set():
                return
            task(index, thread)

    if threads == 1:
        work(0)
        return
    with ThreadPoolExecutor(threads - 1) as pool:
        try:
            others = [pool.submit(work, thread) for thread in range(1, threads)]
            work(0)
            for other in others:
                other.result()
        finally:
            stop.set()


@contextmanager
def serial_blas() -> Iterator[None]:
    """Keep BLAS to one thread, for code that runs threads of its own."""
    with _blas().limit(limits=1):
        yield


@cache
def _blas() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401 (it brings a BLAS of its own, and only loaded libraries are found)

    return ThreadpoolController().select(user_api="blas")


def require_memory(size: float, purpose: str, advice: str) -> None:
    """Refuse an allocation of `size` bytes that would not fit, before the system kills the process."""
    available = psutil.virtual_memory().available
    if size > available:
        raise MemoryError(f"{purpose} needs {size / 1e9:,.1f} GB and {available / 1e9:,.1f} GB are free. {advice}")
