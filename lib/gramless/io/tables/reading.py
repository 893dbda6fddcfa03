"""One door to all formats."""

import itertools
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import ParseError

from gramless.io.archives import DAMAGE
from gramless.io.tables.arff import arff_source, is_arff
from gramless.io.tables.binary import npy_source, npz_source
from gramless.io.tables.grid import delimited_source, sheet_source
from gramless.io.tables.libsvm import is_libsvm, libsvm_source
from gramless.io.tables.opening import Content, input_name, opened, rereadable
from gramless.io.tables.options import Options, TableError
from gramless.io.tables.parquet import parquet_source
from gramless.io.tables.source import Block, Expected, Source
from gramless.io.tables.text import Line, Text, lines_of
from gramless.io.tables.workbook import workbook_rows

_BINARY_SOURCES = {"parquet": parquet_source, "npy": npy_source, "npz": npz_source}
_MARKUP = ("<!doctype", "<html", "<?xml", '{"', '[{"')
# The format and the delimiter are judged by the first lines. Of very long lines, a few are enough.
_MOST_HEAD_LINES = 1000
_LEAST_HEAD_LINES = 3
_HEAD_CHARACTERS = 1 << 20


@contextmanager
def open_table(path: Path, options: Options, expected: Expected) -> Iterator[Source]:
    """The path "-" is standard input. A `TableError` within the block gains the file's name."""
    with open_file(path) as file, table_in(file, options, expected) as source:
        yield source


@contextmanager
def open_file(path: Path) -> Iterator[IO[bytes]]:
    """A stream that `table_in` can read more than once. A `TableError` within the block gains the file's name."""
    with rereadable(path) as file:
        try:
            yield file
        except TableError as error:
            raise TableError(f"{input_name(path)}: {error}") from error


@contextmanager
def table_in(file: IO[bytes], options: Options, expected: Expected) -> Iterator[Source]:
    with ExitStack() as stack:
        with _unless_damaged():
            source = _source(stack.enter_context(opened(file)), options, expected)
        yield replace(source, blocks=_checked(source.blocks))


def _source(content: Content, options: Options, expected: Expected) -> Source:
    if content.kind == "text":
        return _text_source(Text(content.stream, options), options, expected)
    if content.kind == "xlsx":
        return sheet_source(workbook_rows(content.stream, options), options, expected)
    return _BINARY_SOURCES[content.kind](content.stream)


def _text_source(text: Text, options: Options, expected: Expected) -> Source:
    first_line = 1 + (options.skip or 0)
    head = _head(lines_of(text.peek(first_line)))
    if not head:
        raise TableError("it is empty.")
    if head[0].lstrip().lower().startswith(_MARKUP):
        raise TableError("it is HTML, XML or JSON, not a table in a format that gramless reads.")
    if is_arff(lines_of(text.peek(first_line))):
        return arff_source(lines_of(text.read(first_line)), options.note)
    if options.delimiter is None and is_libsvm(head):
        return libsvm_source(lines_of(text.read(first_line)), expected, options.note)
    return delimited_source(text, head, options, expected)


def _head(lines: Iterator[Line]) -> list[str]:
    head = []
    characters = 0
    for line in itertools.islice(lines, _MOST_HEAD_LINES):
        head.append(line.text)
        characters += len(line.text)
        if characters > _HEAD_CHARACTERS and len(head) >= _LEAST_HEAD_LINES:
            break
    return head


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
