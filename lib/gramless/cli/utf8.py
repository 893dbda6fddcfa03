"""UTF-8 where the locale says only ASCII, as in many containers and cron jobs."""

import codecs
import io
import os
import sys


def use_utf8_for_ascii() -> None:
    """Switch the standard streams to UTF-8 if the locale says ASCII."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and codecs.lookup(stream.encoding).name == "ascii":
            stream.reconfigure(encoding="utf-8", errors="surrogateescape")
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")  # a score's line may name a label that the locale lacks


def as_typed(argument: str) -> str:
    """Return an argument as it was typed, reading as UTF-8 any bytes that the locale could not decode."""
    try:
        argument.encode()
    except UnicodeEncodeError:
        return os.fsencode(argument).decode(errors="replace")
    return argument
