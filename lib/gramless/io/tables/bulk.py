"""Splitting and parsing by Arrow. Each function declines, with None, unless its result is sure to be Python's."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from gramless.arrays import Array
from gramless.io.tables.rows import SPACES, trimmed
from gramless.io.tables.source import Block, positions
from gramless.io.tables.text import Passage

_LEAST_BLOCK_BYTES = 1 << 18  # it stays in the processor's cache, and is split twice as fast as a whole passage
_BLOCK_BYTES_PER_COLUMN = 1 << 12  # a wide table needs hundreds of rows in a block, as each column has its cost
_USUAL_GAPS = ["", "?", "NA", "N/A", "NaN", "nan", "null", "NULL"]  # others are left to `cells.as_number`


def split_passage(passage: Passage, delimiter: str, width: int) -> Block | None:
    """Columns of text, if each line is empty or one row of `width` cells."""
    text = passage.text
    quoted = '"' in text
    if delimiter == SPACES:
        text = _single_spaced(passage, quoted)
    if not delimiter.isascii() or (quoted and not _is_plainly_quoted(text, delimiter)):
        return None
    try:
        table = _read_text(text.encode(), delimiter, width)
    except pa.ArrowInvalid:  # a row of another width, or one longer than a block
        return None
    columns = [column.combine_chunks() for column in table.columns]
    if not quoted and " " in text:
        columns = [pc.utf8_ltrim(column, " ") for column in columns]
    lines = np.arange(passage.numbers.start, passage.numbers.stop)
    if len(table) < len(lines):
        lines = lines[[bool(line.strip("\r\n")) for line in passage.lines()]]
    return Block(columns, lines) if 0 < len(table) == len(lines) else None


def may_hold_row(columns: Sequence[pa.Array], cells: Sequence[str]) -> bool:
    """False only if no row has these cells, whatever spaces stand around them."""
    for column, cell in zip(columns, cells, strict=True):
        if cell and not pc.any(pc.match_substring(column, cell)).as_py():
            return False
    return True


def plain_numbers(column: pa.Array, decimal: str) -> Array | None:
    """The values, if each cell is a finite number as programs write it, or a usual gap."""
    if decimal == ",":
        if pc.any(pc.match_substring(column, ".")).as_py():
            return None
        column = pc.replace_substring(column, ",", ".")
    numbers = _cast(column)
    if numbers is None or not _all_finite(numbers):
        column = pc.utf8_trim(column, " ")
        is_gap = pc.is_in(column, pa.array(_USUAL_GAPS, column.type))
        numbers = _cast(pc.if_else(is_gap, None, column))
    if numbers is None or not _all_finite(numbers):
        return None
    return numbers.to_numpy(zero_copy_only=False)


def _cast(column: pa.Array) -> pa.Array | None:
    with suppress(pa.ArrowInvalid):
        pc.cast(column[:1], pa.float64())  # Arrow is slow to fail on a whole column of words
        return pc.cast(column, pa.float64())
    return None


def _all_finite(numbers: pa.Array) -> bool:
    return pc.all(pc.is_finite(numbers), min_count=0).as_py()


def _read_text(content: bytes, delimiter: str, width: int) -> pa.Table:
    names = positions(width)
    block_bytes = max(_LEAST_BLOCK_BYTES, _BLOCK_BYTES_PER_COLUMN * width)
    # One thread: `gramless compare` forks after reading.
    reading = csv.ReadOptions(column_names=names, block_size=block_bytes, use_threads=False)
    converting = csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False)
    return csv.read_csv(pa.BufferReader(content), reading, csv.ParseOptions(delimiter=delimiter), converting)


def _single_spaced(passage: Passage, quoted: bool) -> str:
    """Spaces within quotes must stay, so quoted text keeps its runs of them."""
    text = "".join(map(trimmed, passage.lines()))
    while not quoted and "  " in text:
        text = text.replace("  ", " ")
    return text


def _is_plainly_quoted(text: str, delimiter: str) -> bool:
    """Quotes enclose whole cells within one line, and no other cell starts with a space."""
    mark = rf"\x{ord(delimiter):02x}"
    quoted = r'"(?:[^"\r\n]|"")*"'
    bare = rf'[^ "\r\n{mark}][^"\r\n{mark}]*'
    cell = f"(?:{quoted}|{bare})" if delimiter == SPACES else f"(?:{quoted}|{bare})?"
    line = f"(?:{cell}(?:{mark}{cell})*)?"
    return pc.match_substring_regex(pa.scalar(text), rf"\A{line}(?:[\r\n]{line})*\z").as_py()
