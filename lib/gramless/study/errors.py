"""Mistakes that a user can mend, and that are reported without a traceback."""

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


@contextmanager
def logged_errors(log: str) -> Iterator[None]:
    """For a Snakemake script: send standard error to the rule's log, for the rest of the process."""
    sys.stderr = Path(log).open("w", encoding="utf-8", buffering=1)  # noqa: SIM115 (the exit message needs it)
    with plain_errors():
        yield
