"""One door to all formats."""

import itertools
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import ParseError

from gramless.io.archives import DAMAGE
from gramless.io.tables.binary import npy_source, npz_source, parquet_source
from gramless.io.tables.grid import grid_source
from gramless.io.tables.libsvm import is_libsvm, libsvm_source
from gramless.io.tables.opening import lines_of, opened
from gramless.io.tables.options import Options, TableError
from gramless.io.tables.rows import delimited_rows, workbook_rows
from gramless.io.tables.source import Block, Source


@contextmanager
def open_table(path: Path, options: Options, known: Collection[str] = ()) -> Iterator[Source]:
    """`known` are names that the table is expected to have. A `TableError` within the block gains the file's name."""
    if not path.is_file():
        raise TableError(f"{path} is {'not a regular file' if path.exists() else 'not there'}.")
    try:
        with ExitStack() as stack:
            with _unless_damaged():
                source = _source(*stack.enter_context(opened(path)), options, known)
            yield replace(source, blocks=_checked(source.blocks))
    except TableError as error:
        raise TableError(f"{path}: {error}") from error


def _source(kind: str, stream: IO[bytes], options: Options, known: Collection[str]) -> Source:
    if kind == "xlsx":
        return grid_source(workbook_rows(stream, options), None, options, known)
    if kind != "text":
        return {"parquet": parquet_source, "npy": npy_source, "npz": npz_source}[kind](stream)
    lines, head, size = lines_of(stream, options), [], 0
    for line in itertools.islice(lines, 1000):
        head.append(line)
        if (size := size + len(line)) > 1 << 20 and len(head) > 2:
            break
    if not head:
        raise TableError("it is empty.")
    if head[0].lstrip().lower().startswith(("<!doctype", "<html", "<?xml", '{"', '[{"')):
        raise TableError("it is HTML, XML or JSON, not a table in a format that gramless reads.")
    if options.delimiter is None and is_libsvm(head):
        return libsvm_source(itertools.chain(head, lines), known, options.note)
    return grid_source(*delimited_rows(head, lines, options), options, known)


def _checked(blocks: Iterator[Block]) -> Iterator[Block]:
    with _unless_damaged():
        yield from blocks


@contextmanager
def _unless_damaged() -> Iterator[None]:
    try:
        yield
    except (TableError, PermissionError):
        raise
    except (*DAMAGE, ParseError) as error:
        raise TableError(f"the file is damaged or cut short ({error}).") from error
