"""Run a job's work in a child process, so that even a crash or a kill leaves a reason behind."""

import ctypes
import os
import select
import signal
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import psutil

from gramless.study.errors import plain_errors

_ENDED_BY_THE_USER = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class Failure(NamedTuple):
    """Why a job's work did not end well."""

    reason: str
    wants_more: bool = False  # time or memory


def supervised(work: Callable[[], None], seconds: float | None, megabytes: float | None) -> Failure | None:
    """Do the work, and return its failure, if any. A mistake in the configuration or a full disk ends this process."""
    reader, writer = os.pipe()
    if (child := os.fork()) == 0:
        os.close(reader)
        _work(work, writer)
    os.close(writer)
    start, failure = time.monotonic(), None
    try:
        while not failure and not select.select([reader], [], [], 0.2)[0]:
            if seconds and time.monotonic() > start + seconds:
                failure = Failure(f"it timed out after {seconds:,g} s", wants_more=True)
            elif megabytes and _megabytes(child) > megabytes:
                failure = Failure(f"it ran out of its {megabytes:,.0f} MB of memory", wants_more=True)
    except BaseException:
        os.kill(child, signal.SIGKILL)
        raise
    if failure:
        os.kill(child, signal.SIGKILL)
    message = "" if failure else os.read(reader, 4096).decode(errors="replace")
    os.close(reader)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if failure or message:
        return failure or Failure(message, wants_more=message.startswith("it ran out of memory"))
    if status > 0 or -status in _ENDED_BY_THE_USER:
        sys.exit(abs(status))
    if status == -signal.SIGKILL:
        return Failure("it was killed, most likely for lack of memory", wants_more=True)
    return Failure(f"it crashed with {signal.Signals(-status).name}") if status else None


def die_with_parent() -> None:
    """Ask Linux to kill this process with its parent. An orphan would hold its cores for a result that nobody wants."""
    with suppress(OSError, AttributeError):
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG


def _work(work: Callable[[], None], writer: int) -> None:
    status = 0
    try:
        die_with_parent()
        with plain_errors():
            work()
    except SystemExit as stop:
        print(stop, file=sys.stderr)
        status = 1
    except KeyboardInterrupt:
        status = 130
    except Exception as error:
        traceback.print_exc()
        kinds = {MemoryError: "it ran out of memory", FloatingPointError: "it diverged"}
        kind = next(
            (text for cause, text in kinds.items() if isinstance(error, cause)), f"it raised {type(error).__name__}"
        )
        os.write(writer, f"{kind} ({' '.join(str(error).split())[:300].rstrip('.') or 'no message'})".encode())
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status)  # to unload the compiler would take another 0.1 s


def _megabytes(process: int) -> float:
    """Return the memory of the job's largest process, less mapped files, which the system can drop."""
    with suppress(psutil.Error):
        uses = [
            each.memory_info() for each in (psutil.Process(process), *psutil.Process(process).children(recursive=True))
        ]
        return max(use.rss - getattr(use, "shared", 0) for use in uses) / 1e6
    return 0.0
