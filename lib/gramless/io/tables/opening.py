"""From a path to its bytes, through any compression, and from bytes to lines. Content decides, and not the name."""

import bz2
import codecs
import gzip
import io
import lzma
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from gramless.io.tables.options import MOST_LINE, MOST_WORKBOOK, Options, TableError

_PACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open}
_PACKERS |= {b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)}
_KINDS = {b"PAR1": "parquet", b"\x93NUMPY": "npy", b"PK\x03\x04": "zip", b"PK\x05\x06": "zip"}
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "it is an old or a protected Excel workbook. Save it as xlsx or CSV.",
    b"\x28\xb5\x2f\xfd": "it is packed with Zstandard. Unpack it, or use gz, bz2, xz or zip.",
    b"%PDF": "it is a PDF document, not a table.",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_MOST_LAYERS = 4


@contextmanager
def opened(path: Path) -> Iterator[tuple[str, IO[bytes]]]:
    """The kind ("text", "xlsx", "parquet", "npy" or "npz") and the innermost stream."""
    with ExitStack() as stack:
        stream: Any = stack.enter_context(path.open("rb"))
        for layer in range(_MOST_LAYERS):
            head = stream.read(16)
            stream.seek(0)
            if reason := _by_prefix(head, _REFUSED):
                raise TableError(reason)
            if unpack := _by_prefix(head, _PACKERS):
                stream = stack.enter_context(unpack(stream))
                continue
            kind = _by_prefix(head, _KINDS) or "text"
            if layer and kind in ("zip", "parquet"):  # these are read from their end
                copy = stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(stream, copy)
                stream = copy
            if kind == "zip":
                archive = stack.enter_context(zipfile.ZipFile(stream))
                kind = _archive_kind(archive)
                if kind == "zip":
                    stream = stack.enter_context(archive.open(_only_table(archive)))
                    continue
            stream.seek(0)
            yield kind, stream
            return
        raise TableError(f"it is packed more than {_MOST_LAYERS - 1} times over.")


def lines_of(stream: IO[bytes], options: Options) -> Iterator[str]:
    """Lines with their ends. Text that is not UTF-8, and has no mark of another encoding, is read as Windows-1252."""
    head = stream.read(4096)
    stream.seek(0)
    encoding = options.encoding or _by_prefix(head, _MARKS) or _unmarked_encoding(head)
    try:
        text = io.TextIOWrapper(stream, encoding, "surrogateescape", newline="")
    except LookupError as error:
        raise TableError(f"there is no encoding {encoding!r}.") from error
    with text:
        yield from _checked_lines(text, encoding, options)


def _checked_lines(text: IO[str], encoding: str, options: Options) -> Iterator[str]:
    guessed = False
    for number, line in enumerate(iter(partial(text.readline, MOST_LINE), ""), 1):
        if len(line) == MOST_LINE:
            raise TableError(f"line {number} is longer than the limit of {MOST_LINE:,} characters.")
        if "\0" in line:
            raise TableError(f"line {number} holds binary data. This is not a table in a format that gramless reads.")
        if not line.isascii():
            try:
                line.encode()
            except UnicodeEncodeError as error:
                if options.encoding or encoding != "utf-8":
                    raise TableError(f"line {number} is not valid {encoding}.") from error
                if not guessed:
                    options.note(
                        f"Line {number} is not UTF-8, so it is read as Windows-1252. --encoding names another."
                    )
                line, guessed = line.encode(errors="surrogateescape").decode("cp1252", "replace"), True
            line = line.lstrip("\ufeff")
        yield line.removesuffix("\x1a")  # DOS ends a file with it


def _unmarked_encoding(head: bytes) -> str:
    even, odd = head[::2].count(0), head[1::2].count(0)
    return (
        "utf-8"
        if max(even, odd) <= max(len(head) / 8, 10 * min(even, odd))
        else "utf-16-le"
        if odd > even
        else "utf-16-be"
    )


def _by_prefix(head: bytes, table: dict[bytes, Any]) -> Any:
    return next((value for prefix, value in table.items() if head.startswith(prefix)), None)


def _archive_kind(archive: zipfile.ZipFile) -> str:
    names = archive.namelist()
    if "xl/workbook.xml" in names:
        if sum(entry.file_size for entry in archive.infolist()) > MOST_WORKBOOK:
            raise TableError(f"the workbook unpacks to more than the limit of {MOST_WORKBOOK >> 30} GB.")
        return "xlsx"
    if "gramless.json" in names:
        raise TableError("it is a model file, not a table.")
    if "content.xml" in names:
        raise TableError("it is an OpenDocument file. Save it as xlsx or CSV.")
    return "npz" if names and all(name.endswith(".npy") for name in names) else "zip"


def _only_table(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    def is_data(entry: zipfile.ZipInfo) -> bool:
        name = PurePosixPath(entry.filename)
        extra = name.name.lower().startswith((".", "readme", "licen")) or "__MACOSX" in name.parts
        return not (entry.is_dir() or extra)

    files = list(filter(is_data, archive.infolist()))
    if len(files) != 1:
        names = ", ".join(repr(entry.filename) for entry in files[:6])
        raise TableError(f"the archive holds {len(files)} files ({names}) where one table is needed. Unpack it.")
    if files[0].flag_bits & 1:
        raise TableError("the archive is encrypted. Unpack it.")
    return files[0]
