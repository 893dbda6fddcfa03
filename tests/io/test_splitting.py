"""Arrow's cells and line numbers, by columns and by rows, against those of Python's csv module."""

import csv
import io
import random
from collections import Counter

import pytest

from gramless.io.tables import splitting, text
from gramless.io.tables.options import Options, TableError
from gramless.io.tables.reading import open_table
from gramless.io.tables.source import Expected
from gramless.io.tables.training import read_training

ODD_CELLS = [
    "NA",
    " 4",
    "5 ",
    "é",
    "#",
    '""',
    '"1"',
    ' "1"',
    '"1" ',
    '"a""b"',
    '5"',
    '"a\nb"',
    '"a\r\n\r\nb"',
    '"a,b;c d"',
]


def random_file(rng, delimiter):
    oddness = rng.choice([0, 0.005, 0.1])
    lines = [delimiter.join("abc")]
    for _ in range(rng.randint(1, 80)):
        cells = [rng.choice(ODD_CELLS) if rng.random() < oddness else str(rng.randint(0, 99)) for _ in range(2)]
        lines += [delimiter.join(["7", *cells])] + [""] * (rng.random() < oddness)
    end = rng.choice(["\n", "\r\n", "\r"])
    return end.join(lines) + rng.choice(["", end])


def by_python(content, delimiter):
    lines = io.StringIO(content, newline="")
    if delimiter == " ":
        lines = [f"{line.strip()}\n" for line in lines]
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    for cells in reader:
        if cells and line > 1:
            yield line, [cell.strip() for cell in cells]
        line = reader.line_num + 1


def by_us(path, delimiter):
    with open_table(path, Options(delimiter=delimiter, header=True, skip=0), Expected()) as source:
        for block in source.blocks:
            for line, *cells in zip(block.lines, *(column.to_pylist() for column in block.columns), strict=True):
                yield line, [cell.strip() for cell in cells]


def test_a_random_file_has_the_rows_that_python_finds(tmp_path, monkeypatch):
    by_columns, columns = Counter(), splitting._columns

    def counted(*arguments):
        block = columns(*arguments)
        by_columns[block is not None] += 1
        return block

    monkeypatch.setattr(splitting, "_columns", counted)
    for seed in range(200):
        rng = random.Random(seed)
        delimiter = rng.choice(",;\t| ")
        content = random_file(rng, delimiter)
        (tmp_path / "data").write_bytes(content.encode())
        monkeypatch.setattr(text, "PASSAGE_BYTES", rng.choice([64, 300, 10_000]))
        assert list(by_us(tmp_path / "data", delimiter)) == list(by_python(content, delimiter)), seed
    assert by_columns[True] > 3 * by_columns[False] > 100


@pytest.mark.parametrize("size", [32, 64, 10_000])
def test_line_numbers_hold_across_passages(tmp_path, monkeypatch, size):
    monkeypatch.setattr(text, "PASSAGE_BYTES", size)
    rows = "".join(f'{row},"two\r\nlines",a\r\n\r\n{row}.5,one,b\r\n' for row in range(20))
    (tmp_path / "data").write_bytes(f"x,note,y\r\n{rows}inf,one,a\r\n".encode())
    with pytest.raises(TableError, match="line 82 holds infinity"):
        read_training(tmp_path / "data", Options())
