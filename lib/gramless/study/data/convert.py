"""From what a source sends to the file that the registry names."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import IO, Any

from gramless.io.archives import DAMAGE, unpacked
from gramless.study.errors import StudyError

REMEDY = "Replace the file, or correct its entry in the data registry."
CONVERSIONS = ("unpack", "tidy", "labels", "first_lines")  # the keys of a source that change its bytes

_BLOCK_BYTES = 1 << 20


def converted(path: Path, source: dict[str, Any], name: str, labels: Path | None = None) -> Iterator[bytes]:
    """Yield the file's bytes in blocks. `labels` is the download of the source's key of that name."""
    try:
        with unpacked(path, source.get("unpack", [])) as stream:
            if "tidy" in source:
                yield _tidied(stream.read(), source["tidy"], name)
            elif "first_lines" in source:
                yield from _first_lines(stream, source["first_lines"])
            elif labels:
                yield from _labelled(stream, labels.read_bytes().split())
            else:
                yield from iter(partial(stream.read, _BLOCK_BYTES), b"")
    except DAMAGE as error:
        raise StudyError(f"{name} cannot be unpacked ({error}). {REMEDY}") from error


def _tidied(content: bytes, recipe: str, name: str) -> bytes:
    from gramless.study.data.tidy import RECIPES, tidied  # pandas is slow to import

    if recipe not in RECIPES:
        raise StudyError(f"{name} names the unknown recipe {recipe!r}. Choose from {', '.join(RECIPES)}.")
    try:
        return tidied(recipe, content)
    except DAMAGE as error:
        raise StudyError(f"{name} does not have the layout that the recipe {recipe!r} expects ({error}).") from error


def _first_lines(stream: IO[bytes], count: int) -> Iterator[bytes]:
    for found in range(count):
        line = stream.readline()
        if not line.endswith(b"\n"):
            raise ValueError(f"it has {found:,} whole lines, not {count:,}")
        yield line


def _labelled(stream: IO[bytes], labels: list[bytes]) -> Iterator[bytes]:
    rows = stream.readlines()
    if len(rows) != len(labels):
        raise ValueError(f"it has {len(labels):,} labels for {len(rows):,} rows")
    return (label + b"," + row for label, row in zip(labels, rows, strict=True))
