"""Faults of a source, and further tries. urllib3's `Retry` counts them and sets the pauses."""

import sys
from collections.abc import Callable
from time import sleep
from typing import TypeVar

from urllib3 import Retry
from urllib3.exceptions import MaxRetryError

T = TypeVar("T")

_MAX_PAUSE_SECONDS = 300  # If a server asks for more, the run goes on without it.


class Unreachable(Exception):
    """No source answered. The run goes on without the data set, and the next run asks again if this is `transient`."""

    def __init__(self, message: str, *, transient: bool = False) -> None:
        super().__init__(message)
        self.transient = transient


class TransientError(Exception):
    """A fault that may be gone soon. `pause` is the wait that the server asks for."""

    def __init__(self, message: str, pause: float = 0.0) -> None:
        super().__init__(message)
        self.pause = pause


def with_retries(attempt: Callable[[], T], name: str, policy: Retry, progress: Callable[[], int] = int) -> T:
    """Repeat `attempt` as `policy` allows. The count begins anew whenever `progress` passes its best.

    urllib3's own loop ends with a reply's headers, so it would cover neither a body that breaks off nor pip.
    """
    retry, furthest = policy, progress()
    while True:
        try:
            return attempt()
        except TransientError as error:
            if progress() > furthest:
                retry, furthest = policy, progress()
            try:
                retry = retry.increment()
            except MaxRetryError:
                times = f", {len(retry.history) + 1} times" if retry.history else ""
                raise Unreachable(f"{error}{times}", transient=True) from error
            if error.pause > _MAX_PAUSE_SECONDS:
                raise Unreachable(f"{error}, and asked to wait {error.pause:,.0f} s", transient=True) from error
            pause = max(retry.get_backoff_time(), error.pause)
            print(f"{name}: {error}. Trying again in {pause:.0f} s.", file=sys.stderr, flush=True)
            sleep(pause)
