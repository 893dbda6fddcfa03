"""A run while its jobs are under way: the display on the terminal, and everything else in a log file."""

import os
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from gramless.cli.runs.display import Display, Step


def new_log(folder: Path) -> Path:
    """Return the path of a log file that is named by the present time."""
    folder.mkdir(parents=True, exist_ok=True)
    return folder / f"run-{time.strftime('%Y-%m-%d-%H%M%S')}.log"


@contextmanager
def progress(steps: Mapping[Any, Step], log: Path, *, quiet: bool = False) -> Iterator[Display]:
    """Show a display, and meanwhile send the standard error of this process and its children to the log."""
    if not quiet:
        print(f"Running {len(steps):,} jobs. The log is {os.path.relpath(log)}", file=sys.stderr)
    with _stderr_to(log) as terminal, Display(steps, None if quiet else terminal) as display:
        yield display


@contextmanager
def _stderr_to(log: Path) -> Iterator[TextIO]:
    """Yield a stream to where standard error went before."""
    sys.stderr.flush()
    stderr = sys.stderr.fileno()
    with os.fdopen(os.dup(stderr), "w", encoding=sys.stderr.encoding) as terminal, log.open("ab") as file:
        os.dup2(file.fileno(), stderr)
        try:
            yield terminal
        finally:
            sys.stderr.flush()
            os.dup2(terminal.fileno(), stderr)
