"""Work under a time limit. Compiled code cannot be interrupted, so the work runs in a process of its own."""

import multiprocessing
import signal
from collections.abc import Callable, Iterator
from multiprocessing.connection import Connection
from typing import Any

from gramless.study.running.supervise import die_with_parent

TIMED_OUT = "timed out"
Stages = Callable[[], Iterator[dict[str, Any]]]


def limited_fit(seconds: float, stages: Stages) -> dict[str, Any]:
    """Return a row of results from a fit's stages. A fit that passes the limit has the limit as its time."""
    found, finished = within(seconds, stages)
    return {"fit_seconds": seconds, "stop": TIMED_OUT} | found | {"timed_out": int(not finished)}


def within(seconds: float, stages: Stages) -> tuple[dict[str, Any], bool]:
    """Give each step of the generator `seconds`. Returns all that it yielded, merged, and whether it finished."""
    context = multiprocessing.get_context("fork")  # the child shares the data and the loaded code
    reader, writer = context.Pipe(duplex=False)
    child = context.Process(target=_work, args=(seconds, stages, writer))
    child.start()
    writer.close()
    found: dict[str, Any] = {}
    with reader:
        try:
            while True:
                message = reader.recv()
                if isinstance(message, Exception):
                    raise message
                found |= message
        except EOFError:
            pass
        finally:
            child.join()
    if child.exitcode == -signal.SIGKILL:
        raise MemoryError("the fit's process was killed")
    if child.exitcode not in (0, -signal.SIGALRM):
        raise RuntimeError(f"The fit's process ended with status {child.exitcode}.")
    return found, child.exitcode == 0


def _work(seconds: float, stages: Stages, writer: Connection) -> None:
    # The alarm ends the child by itself, so it cannot run on if its parent is killed.
    die_with_parent()
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        for message in stages():
            signal.setitimer(signal.ITIMER_REAL, seconds)
            writer.send(message)
    except Exception as error:
        writer.send(error)
        raise
