"""The time and memory that a block of code takes."""

import ctypes
import resource
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Self


class Meter:
    """After the `with` block: `seconds`, and `peak_mb`, the most that resident memory rose during it.

    Only Linux can reset the peak. Elsewhere `peak_mb` misses what lies under an earlier peak of the process.
    """

    seconds: float
    peak_mb: float

    def __enter__(self) -> Self:
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).malloc_trim(0)  # freed pages that are still resident would hide their reuse
        with suppress(OSError):
            Path("/proc/self/clear_refs").write_text("5")
        self._base, self._start = _peak_bytes(), time.perf_counter()
        return self

    def __exit__(self, *_: object) -> None:
        self.seconds = time.perf_counter() - self._start
        self.peak_mb = max(_peak_bytes() - self._base, 0) / 1e6


def _peak_bytes() -> int:
    with suppress(OSError, IndexError):
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
