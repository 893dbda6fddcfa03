"""The threads and memory that this process may use."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TypeVar

import psutil
from threadpoolctl import ThreadpoolController

from gramless import cgroups

Item = TypeVar("Item")
Result = TypeVar("Result")

_task = threading.local()  # `stop` is set while a thread works beside others
_blas_owner = threading.Lock()


def core_count() -> int:
    """Return the cores that this process may run on, and has a quota for."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, cgroups.core_limit() or cores)


def thread_count() -> int:
    """Return the usable cores, capped by OMP_NUM_THREADS (which Snakemake and joblib set).

    Within a task that runs beside others, it is 1.
    """
    if getattr(_task, "stop", None):
        return 1
    cores = core_count()
    cap = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return min(cores, int(cap)) if cap.isdigit() and int(cap) > 0 else cores


def threads_for(operations: float) -> int:
    """Return the threads worth starting for so many vectorised operations: one takes about 0.1 ms to wake."""
    return max(1, min(thread_count(), int(operations / 5e6)))


def run_tasks(task: Callable[[int, int], None], count: int, threads: int, *, any_thread: bool = False) -> None:
    """Call `task(index, thread)` for each index below `count`. A task must release the GIL to gain.

    Tasks are dealt out in turn, so that a thread's partial sums, and with them the rounding, are the same in
    every run. With `any_thread` they are taken from a queue, which loses nothing to a thread that starts late.
    Ctrl-C takes effect when the innermost tasks end.
    """
    outer = getattr(_task, "stop", None)
    stop, queue = outer or threading.Event(), iter(range(count))

    def work(thread: int) -> None:
        _task.stop = stop if threads > 1 else outer
        try:
            for index in queue if any_thread else range(thread, count, threads):
                if stop.is_set():
                    raise InterruptedError("Another thread has failed, or was interrupted.")
                task(index, thread)
        finally:
            _task.stop = outer

    others = [_pool(os.getpid()).submit(work, thread) for thread in range(1, threads)]
    try:
        work(0)
        for thread, other in enumerate(others, 1):
            work(thread) if other.cancel() else other.result()
    except BaseException:
        stop.set()
        wait([other for other in others if not other.cancel()])
        raise


def map_tasks(work: Callable[[Item], Result], items: Sequence[Item], threads: int | None = None) -> list[Result]:
    """Return the work's result for each item. By default all threads take items from one queue."""
    found: dict[int, Result] = {}
    threads = min(threads or thread_count(), max(len(items), 1))
    run_tasks(lambda index, _: found.update({index: work(items[index])}), len(items), threads, any_thread=True)
    return [found[index] for index in range(len(items))]


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """Return this process's own pool, since a pool's threads do not survive a fork."""
    return ThreadPoolExecutor(os.cpu_count(), "gramless")


def run_strips(task: Callable[[slice], None], count: int, operations: float) -> None:
    """Call `task` on slices that cover `count` items of so many `operations` each. None runs for long."""
    threads = threads_for(count * operations)
    strips = max(3 * threads - 2, min(int(count * operations / 2e8), count // 128))
    step = max(1, -(-count // strips))
    slices = [slice(start, min(start + step, count)) for start in range(0, count, step)]
    map_tasks(task, slices, threads)


@contextmanager
def serial_blas() -> Iterator[None]:
    """Keep BLAS to one thread, for code that runs threads of its own.

    BLAS has one setting for the whole process. A second thread that lowered it would take 1 for the original, and
    put that back for good. So only the first to come changes it, and restores it.
    """
    with ExitStack() as stack:
        if _blas_owner.acquire(blocking=False):
            stack.callback(_blas_owner.release)
            if any(library.num_threads != 1 for library in _blas().lib_controllers):
                stack.enter_context(_blas().limit(limits=1))
        yield


@cache
def _blas() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401 (it brings a BLAS of its own, and only loaded libraries are found)

    return ThreadpoolController().select(user_api="blas")


def available_memory() -> int:
    """Return the bytes that this process can still take, within the limits of its control groups."""
    return min([psutil.virtual_memory().available, *cgroups.memory_left()])


def require_memory(size: float, purpose: str, advice: str) -> None:
    """Refuse an allocation of `size` bytes that would not fit, before the system kills the process."""
    if size > 1e7 and size > (available := available_memory()):
        raise MemoryError(f"{purpose} needs {size / 1e9:,.1f} GB and {available / 1e9:,.1f} GB are free. {advice}")
