"""gramless compare"""

import fcntl
import shutil
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gramless.cli.main import say
from gramless.cli.runs.child import run_module
from gramless.io.destination import STANDARD_OUTPUT, require_writable, require_writable_folder

WORK = "gramless-work"  # under the output folder
ADVICE = "advice.txt"  # in that


def run(options: Namespace) -> None:
    """Run the comparison in a process of its own, since it forks, which is not safe once OpenMP has run threads."""
    if options.output == STANDARD_OUTPUT:
        raise ValueError("A comparison is a folder of files, and cannot go to standard output. Give -o a folder.")
    work = options.output / WORK
    page = options.output / "index.html"
    if page.exists() and not work.is_dir():
        raise ValueError(f"{page} is not from an earlier comparison, and would be overwritten. Give -o another folder.")
    require_writable_folder(options.output)
    require_writable(page)
    with _alone_in(work):
        if status := run_module("gramless.cli.comparison", options.arguments):
            sys.exit(status)
        shutil.copytree(work / "reports" / "compare" / "peers", options.output, dirs_exist_ok=True)
        if not options.quiet:
            say((work / ADVICE).read_text(encoding="utf-8"))
    print(page)


@contextmanager
def _alone_in(work: Path) -> Iterator[None]:
    """Hold the working folder's lock. It ends with the process, however that ends."""
    work.mkdir(exist_ok=True)
    with (work / "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            message = f"Another comparison is running in {work.parent}. Wait for it, or give -o another folder."
            raise ValueError(message) from error
        yield
