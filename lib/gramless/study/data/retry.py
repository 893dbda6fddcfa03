"""Faults of a source, and the pauses between tries."""

import sys
from collections.abc import Callable
from time import sleep
from typing import TypeVar

T = TypeVar("T")

_TRIES = 6  # in a row, without getting any further
_LONGEST_PAUSE = 300.0  # seconds. If a server asks for more, the run goes on without it.


class Unreachable(Exception):
    """No source answered. The run goes on without the data set, and the next run asks again if this is `passing`."""

    def __init__(self, message: str, *, passing: bool = False) -> None:
        super().__init__(message)
        self.passing = passing


class PassingFault(Exception):
    """A fault that may be gone soon. `pause` is the wait that the server asks for."""

    def __init__(self, message: str, pause: float = 0.0) -> None:
        super().__init__(message)
        self.pause = pause


def with_retries(attempt: Callable[[], T], name: str, first_pause: float, progress: Callable[[], int] = int) -> T:
    """The pauses double. They begin anew whenever a failed attempt has raised `progress` beyond its best."""
    failures = 0
    furthest = progress()
    while True:
        try:
            return attempt()
        except PassingFault as fault:
            failures = 1 if progress() > furthest else failures + 1
            furthest = max(furthest, progress())
            if failures == _TRIES:
                raise Unreachable(f"{fault}, {failures} times", passing=True) from fault
            if fault.pause > _LONGEST_PAUSE:
                raise Unreachable(f"{fault}, and asked to wait {fault.pause:,.0f} s", passing=True) from fault
            pause = max(first_pause * 2 ** (failures - 1), fault.pause)
            print(f"{name}: {fault}. Trying again in {pause:g} s.", file=sys.stderr, flush=True)
            sleep(pause)
