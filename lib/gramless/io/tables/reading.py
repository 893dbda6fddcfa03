"""Opening a table in any of the formats."""

import itertools
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import ParseError

from gramless.io.archives import DAMAGE
from gramless.io.tables.arff import arff_source, is_arff
from gramless.io.tables.binary import npy_source, npz_source, parquet_source
from gramless.io.tables.grid import delimited_source, sheet_source
from gramless.io.tables.layout import HEAD_CHARACTERS, MIN_HEAD_ROWS
from gramless.io.tables.libsvm import is_libsvm, libsvm_source
from gramless.io.tables.opening import input_name, rereadable, unpacked
from gramless.io.tables.options import Options, TableError
from gramless.io.tables.source import Block, Expected, Source
from gramless.io.tables.text import from_line, read_passages
from gramless.io.tables.workbook import workbook_rows

_BINARY_SOURCES = {"parquet": parquet_source, "npy": npy_source, "npz": npz_source}
_MARKUP = ("<!doctype", "<html", "<?xml", '{"', '[{"')


@contextmanager
def open_table(path: Path, options: Options, expected: Expected) -> Iterator[Source]:
    """Open a table, where the path "-" is standard input. A `TableError` within the block gains the file's name."""
    with ExitStack() as stack:
        file = stack.enter_context(rereadable(path))
        try:
            with _unless_damaged():
                source = _source(*unpacked(file, stack), options, expected)
            yield replace(source, blocks=_checked(source.blocks))
        except TableError as error:
            raise TableError(f"{input_name(path)}: {error}") from error


def _source(kind: str, stream: IO[bytes], options: Options, expected: Expected) -> Source:
    if kind == "xlsx":
        return sheet_source(workbook_rows(stream, options), options, expected)
    if kind != "text":
        return _BINARY_SOURCES[kind](stream)
    passages = from_line(read_passages(stream, options), 1 + (options.skip or 0))
    first = next((passage for passage in passages if not passage.text.isspace()), None)
    if first is None:
        raise TableError("it is empty.")
    head = first.head(HEAD_CHARACTERS, MIN_HEAD_ROWS)
    if head.text.lstrip().lower().startswith(_MARKUP):
        raise TableError("it is HTML, XML or JSON, not a table in a format that gramless reads.")
    passages = itertools.chain([first], passages)
    lines = (line for passage in passages for line in passage.filled_lines())
    if is_arff(first.filled_lines()):
        return arff_source(lines, options.note)
    if options.delimiter is None and is_libsvm(head.filled_lines()):
        return libsvm_source(lines, expected, options.note)
    return delimited_source(head, passages, options, expected)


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
