"""From a path to its bytes, through any compression. Content decides, and not the name."""

import bz2
import gzip
import lzma
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any

from gramless.io.tables.options import TableError

STANDARD_INPUT = Path("-")

_PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open}
_PACKERS |= {b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)}
_KINDS = {b"PAR1": "parquet", b"\x93NUMPY": "npy", b"PK\x03\x04": "zip", b"PK\x05\x06": "zip"}
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "it is an old or a protected Excel workbook. Save it as xlsx or CSV.",
    b"\x28\xb5\x2f\xfd": "it is packed with Zstandard. Unpack it, or use gz, bz2, xz or zip.",
    b"%PDF": "it is a PDF document, not a table.",
}
_MARKED_ARCHIVES = {  # by a member that they have
    "gramless.json": "it is a model file, not a table.",
    "content.xml": "it is an OpenDocument file. Save it as xlsx or CSV.",
}
_SIGNATURE_BYTES = 16  # more than the longest above
_MAX_LAYERS = 4  # an archive can be made to hold itself
_ENCRYPTED = 1  # the flag of a zip entry
_LISTED_FILES = 6  # in a message


def input_name(path: Path) -> str:
    """Name a path for a message."""
    return "standard input" if path == STANDARD_INPUT else str(path)


@contextmanager
def rereadable(path: Path) -> Iterator[IO[bytes]]:
    """Open the file as a stream that can seek. Standard input and pipes are copied to a temporary file."""
    if path != STANDARD_INPUT and not path.exists():
        raise TableError(f"{path} is not there.")
    with ExitStack() as stack:
        if path == STANDARD_INPUT:
            if sys.stdin is None:
                raise TableError("standard input is closed.")
            yield _copied(sys.stdin.buffer, stack)
        elif path.is_file():
            yield stack.enter_context(path.open("rb"))
        elif path.is_fifo():
            yield _copied(stack.enter_context(path.open("rb")), stack)
        else:
            raise TableError(f"{path} is not a regular file.")


def unpacked(file: IO[bytes], stack: ExitStack) -> tuple[str, IO[bytes]]:
    """Return the kind of what lies innermost in the file, and its stream, which the stack closes."""
    stream: Any = file
    for _ in range(_MAX_LAYERS):
        signature = stream.read(_SIGNATURE_BYTES)
        stream.seek(0)
        if reason := _by_prefix(signature, _REFUSED):
            raise TableError(reason)
        if unpack := _by_prefix(signature, _PACKERS):
            stream = stack.enter_context(unpack(stream))
            continue
        kind = _by_prefix(signature, _KINDS) or "text"
        if stream is not file and kind != "text":  # only text is read from its start to its end
            stream = _copied(stream, stack)
        if kind != "zip":
            return kind, stream
        archive = stack.enter_context(zipfile.ZipFile(stream))
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            return "xlsx", stream
        if names and all(name.endswith(".npy") for name in names):
            return "npz", stream
        stream = stack.enter_context(archive.open(_only_table(archive)))
    raise TableError(f"it is packed more than {_MAX_LAYERS - 1} times over.")


def _by_prefix(head: bytes, table: dict[bytes, Any]) -> Any:
    return next((value for prefix, value in table.items() if head.startswith(prefix)), None)


def _copied(stream: IO[bytes], stack: ExitStack) -> IO[bytes]:
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115 (the caller's stack closes it)
    shutil.copyfileobj(stream, copy)
    copy.seek(0)
    return copy


def _only_table(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    for name in _MARKED_ARCHIVES.keys() & archive.namelist():
        raise TableError(_MARKED_ARCHIVES[name])
    files = [entry for entry in archive.infolist() if _is_data(entry)]
    if len(files) != 1:
        names = ", ".join(repr(entry.filename) for entry in files[:_LISTED_FILES])
        raise TableError(f"the archive holds {len(files)} files ({names}) where one table is needed. Unpack it.")
    if files[0].flag_bits & _ENCRYPTED:
        raise TableError("the archive is encrypted. Unpack it.")
    return files[0]


def _is_data(entry: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(entry.filename)
    if entry.is_dir() or "__MACOSX" in path.parts:
        return False
    return not path.name.lower().startswith((".", "readme", "licen"))
