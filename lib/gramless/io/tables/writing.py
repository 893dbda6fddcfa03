"""A table to a file, in the format that the file's name asks for. Text stays text in each."""

import bz2
import csv
import gzip
import lzma
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

import pandas as pd
import pyarrow as pa

from gramless.columns.reading import shown
from gramless.io.destination import open_output
from gramless.io.tables.options import Note, only_once

Columns = Sequence[Sequence[Any]]  # of text, numbers, and None for an empty cell
Write = Callable[[Columns], None]

_PACKED = (".gz", ".bz2", ".xz", ".zip")
_NOT_WRITTEN = (".xls", ".ods", ".json", ".jsonl", ".npy", ".npz", ".feather", ".arff", ".zst", ".7z", ".tar")
_FORMULA = re.compile(r"[=+\-@\t\r]")
_NUMBER = re.compile(r"[-+]?(\d++[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?|[-+]")
_NOT_XML = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Excel's limits
_SHEET_ROWS = 1_048_576
_SHEET_COLUMNS = 16_384
_CELL_CHARACTERS = 32_767


@contextmanager
def table_writer(path: Path, names: list[str], note: Note) -> Iterator[Write]:
    """Yield a function that appends rows, given as columns. A regular file appears whole or not at all."""
    with ExitStack() as stack:
        stream = stack.enter_context(open_output(path))
        inner = Path(path.name)
        if inner.suffix.lower() in _PACKED:
            stream = _packing(stream, inner, stack)
            inner = inner.with_suffix("")
        suffix = inner.suffix.lower()
        if suffix == ".xlsx":
            yield stack.enter_context(_sheet_writer(stream, names))
        elif suffix == ".parquet":
            yield stack.enter_context(_parquet_writer(stream, names))
        else:
            if suffix in _NOT_WRITTEN:
                note(f"{path} is written as CSV. Other formats are .tsv, .xlsx and .parquet.")
            yield _text_writer(stream, names, "\t" if suffix == ".tsv" else ",", note)


def _packing(stream: IO[bytes], name: Path, stack: ExitStack) -> Any:
    match name.suffix.lower():
        case ".gz":  # without a date, so that the same rows give the same file
            return stack.enter_context(gzip.GzipFile("", "wb", fileobj=stream, mtime=0))
        case ".bz2":
            return stack.enter_context(bz2.BZ2File(stream, "wb"))
        case ".xz":
            return stack.enter_context(lzma.LZMAFile(stream, "wb"))
    archive = stack.enter_context(zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED))
    member = name.stem if Path(name.stem).suffix else f"{name.stem}.csv"
    return stack.enter_context(archive.open(member, "w", force_zip64=True))


def _text_writer(stream: IO[bytes], names: list[str], delimiter: str, note: Note) -> Write:
    note_formula = only_once(note)
    header = [names]  # it waits for the first rows, so that a file which is refused at once prints nothing

    def inert(cell: Any) -> Any:
        if not isinstance(cell, str) or not _FORMULA.match(cell) or _NUMBER.fullmatch(cell):
            return cell
        note_formula(f"A spreadsheet would run {shown(cell)}, so such text is written with an apostrophe before it.")
        return f"'{cell}"

    def write(columns: Columns) -> None:
        frame = pd.DataFrame({place: map(inert, cells) for place, cells in enumerate(columns)}, dtype=object)
        titles = [inert(name) for name in header.pop()] if header else False
        write_csv = partial(frame.to_csv, sep=delimiter, header=titles, index=False, lineterminator="\n")
        text = write_csv()
        if "\r" in text:  # it is not quoted, and readers take it for the end of a line
            text = write_csv(quoting=csv.QUOTE_NONNUMERIC)
        stream.write(text.encode())

    return write


@contextmanager
def _sheet_writer(stream: IO[bytes], names: list[str]) -> Iterator[Write]:
    import openpyxl  # slow to import
    from openpyxl.cell.cell import WriteOnlyCell

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    rows = 0

    def inert(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if len(value) > _CELL_CHARACTERS or _NOT_XML.search(value):
            raise ValueError(f"A cell of a workbook cannot hold the text {shown(value)}. Write a CSV file.")
        cell = WriteOnlyCell(sheet, value)
        cell.data_type = "s"  # or else "=1+1" is stored as a formula
        return cell

    def write(columns: Columns) -> None:
        nonlocal rows
        rows += len(columns[0])
        if rows > _SHEET_ROWS or len(columns) > _SHEET_COLUMNS:
            raise ValueError(f"A sheet holds {_SHEET_ROWS:,} rows of {_SHEET_COLUMNS:,} cells. Write a CSV file.")
        for row in zip(*columns, strict=True):
            sheet.append([inert(value) for value in row])

    try:
        write([[name] for name in names])
        yield write
    except BaseException:
        sheet.close()
        raise
    book.save(stream)


@contextmanager
def _parquet_writer(stream: IO[bytes], names: list[str]) -> Iterator[Write]:
    """Yield a writer that holds all blocks to the end, since a column has no type while all its cells are empty."""
    from pyarrow import parquet  # slow to import

    parts: list[pa.Table] = []
    yield lambda columns: parts.append(pa.table(list(columns), names=names))
    parquet.write_table(pa.concat_tables(parts, promote_options="default"), stream)
