"""Mistakes that a user can mend, and that are reported without a traceback."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class StudyError(Exception):
    """Its message names the cause and, where there is one, the remedy."""


class NotRun(Exception):
    """A method does not apply to a data set. Its cells give this message, and the run goes on."""


@contextmanager
def plain_errors() -> Iterator[None]:
    """End the process with the message alone."""
    try:
        yield
    except StudyError as error:
        sys.exit(f"gramless: {error}")
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        sys.exit(
            f"gramless: the disk is full ({error.strerror}). Free some space and run again: finished jobs are kept."
        )


@contextmanager
def logged_errors(log: str) -> Iterator[None]:
    """Send the standard error of a Snakemake script to its rule's log, for the rest of the process."""
    sys.stderr = Path(log).open("w", encoding="utf-8", buffering=1)  # noqa: SIM115 (the exit message needs it)
    with plain_errors():
        yield
