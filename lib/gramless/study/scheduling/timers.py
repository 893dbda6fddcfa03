"""One wake-up timer for Snakemake's scheduler, in place of hundreds.

To keep to --max-jobs-per-timespan, Snakemake 9.27 starts a timer after each pass of its scheduler, and each timer
causes another pass. So every job that ends adds a chain of timers for good. After some hundred jobs they take a
core from the fits, and spoil their times. No setting turns that limit off, so this replaces a private method.
"""

import threading
from typing import Any


def keep_one_timer(scheduler: Any) -> None:
    """Let the scheduler have one timer at most.

    The limit on starts still holds, since a pending timer wakes the scheduler as well as a new one would.
    """
    if not hasattr(scheduler, "_schedule_reevalutation"):  # Snakemake's spelling; other versions may lack it
        return
    wake_scheduler = scheduler._open_jobs.release
    pending = threading.Lock()

    def wake() -> None:
        pending.release()
        wake_scheduler()

    def wake_after(seconds: float) -> None:
        if pending.acquire(blocking=False):
            timer = threading.Timer(seconds, wake)
            timer.daemon = True  # a finished run need not wait for it
            timer.start()

    scheduler._schedule_reevalutation = wake_after
