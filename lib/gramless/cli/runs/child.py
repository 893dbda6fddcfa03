"""Run a module in a process of its own, and leave the signals to it."""

import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any


def run_snakemake(arguments: list[str]) -> int:
    """Run Snakemake with our progress display."""
    return run_module("snakemake", ["--logger=gramless", *arguments])


def run_module(module: str, arguments: list[str]) -> int:
    """Return its exit status. It must outlive a signal to this process, to cancel its jobs."""
    # The child needs the shell's descriptors, since its table may be one: gramless compare <(...)
    with subprocess.Popen([sys.executable, "-m", module, *arguments], close_fds=False) as child:

        def pass_on(number: int, _: Any) -> None:
            if number != signal.SIGINT or not _in_the_foreground():  # a terminal's Ctrl-C reaches it by itself
                child.send_signal(number)

        before = {number: signal.signal(number, pass_on) for number in (signal.SIGINT, signal.SIGTERM)}
        try:
            return child.wait()
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)


def _in_the_foreground() -> bool:
    try:
        with Path("/dev/tty").open() as terminal:
            return os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
    except OSError:
        return False
