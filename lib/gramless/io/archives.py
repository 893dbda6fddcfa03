"""Compressed files and archive members, as streams."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from unlzw3 import unlzw

# What a stream raises if its bytes are not what its name says. gzip and bz2 raise OSError.
DAMAGE = (OSError, EOFError, KeyError, ValueError, lzma.LZMAError, zipfile.BadZipFile, zlib.error)

_OPENERS: dict[str, Any] = {
    "gz": gzip.open,
    "bz2": bz2.open,
    "xz": lzma.open,
    "Z": lambda stream: io.BytesIO(unlzw(stream.read())),
}


@contextmanager
def unpacked(path: Path, steps: Sequence[str]) -> Iterator[IO[bytes]]:
    """Open `path` through each of `steps` in turn: "gz", "bz2", "xz", "Z" or "zip:MEMBER"."""
    with ExitStack() as stack:
        stream: IO[bytes] = stack.enter_context(path.open("rb"))
        for step in steps:
            if step.startswith("zip:"):
                archive = stack.enter_context(zipfile.ZipFile(stream))
                stream = stack.enter_context(archive.open(step.removeprefix("zip:")))
            else:
                stream = stack.enter_context(_OPENERS[step](stream))
        yield stream


def steps_by_suffix(path: Path) -> list[str]:
    """Return the steps that undo the compression suffixes of a name: ["xz", "gz"] for "a.gz.xz"."""
    suffix = path.suffix.removeprefix(".")
    return [suffix, *steps_by_suffix(path.with_suffix(""))] if suffix in _OPENERS else []
