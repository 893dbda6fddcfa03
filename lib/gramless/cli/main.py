"""The entry point, which runs a subcommand and turns its errors into one line each."""

import argparse
import gc
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from types import ModuleType

from gramless.cli.arguments import parse
from gramless.cli.utf8 import use_utf8_for_ascii


def say(message: str) -> None:
    """Print a line on standard error."""
    print(message, file=sys.stderr, flush=True)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command `gramless`."""
    options = parse(sys.argv[1:] if arguments is None else arguments)
    with _exit_on_sigterm():
        run_command(lambda options: _subcommand(options.command).run(options), options)


def _subcommand(name: str) -> ModuleType:
    """Import a subcommand with the garbage collector off, since that would take a tenth of the start."""
    gc.disable()
    module = import_module(f"gramless.cli.{name}")
    gc.freeze()
    gc.enable()
    return module


@contextmanager
def _exit_on_sigterm() -> Iterator[None]:
    """Turn SIGTERM into an exception, so that an unfinished output is removed as it is after Ctrl-C."""
    if threading.current_thread() is not threading.main_thread():  # no other may set a handler
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def run_command(command: Callable[[argparse.Namespace], None], options: argparse.Namespace) -> None:
    """Run a subcommand. An error that a user can mend ends the process with one line."""
    from gramless.columns.reading import ColumnWarning
    from gramless.study.errors import StudyError

    use_utf8_for_ascii()
    try:
        with warnings.catch_warnings():
            say_once = cache(say)  # each block of a table may draw the same warning
            warnings.showwarning = lambda message, *_, **__: say_once(f"Warning: {message}")
            warnings.simplefilter("ignore", ColumnWarning)  # the reading of the file has said it, with the line
            command(options)
    except KeyboardInterrupt:
        say("gramless: interrupted.")
        sys.exit(130)
    except BrokenPipeError:  # the reader, such as `head`, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        sys.exit(f"gramless: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}.")
    except (ValueError, ArithmeticError, MemoryError, StudyError) as error:
        sys.exit(f"gramless: {error or 'there is not enough memory.'}")
