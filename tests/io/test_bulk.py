"""Arrow must give exactly what Python gives: cells, numbers, notes, errors and line numbers."""

import random
from collections import Counter

import numpy as np
import pyarrow as pa
import pytest

from gramless.io.tables import bulk, text
from gramless.io.tables.cells import as_numbers
from gramless.io.tables.columns import verbatim
from gramless.io.tables.options import Options, TableError
from gramless.io.tables.reading import open_table
from gramless.io.tables.source import Expected
from gramless.io.tables.training import read_training

ODD_CELLS = [
    *["", " ", "NA", "nan", "+nan", "nan(1)", "?", "inf", "-Infinity", "1e999", "-0", "+3", " 4", "5 ", "\t6", "1_0"],
    *["0x1A", "1e", "1d5", ".", "-", "5.", ".5", "1,5", "1,234", "12%", "\uff12", "\xa07", "2024-01-05", "é", "#", "a"],
    *['""', '"1"', '" 1"', ' "1"', '"1" ', '"a""b"', '5"', '"open', '"a\nb"', '"a\r\n\r\nb"', '"a,b;c d"', "\x0c"],
]


def random_file(rng):
    delimiter = rng.choice(",;\t| ")
    decimal = rng.choice(".,") if delimiter != "," else "."
    oddness = rng.choice([0, 0.005, 0.03])
    quote = rng.choice(["", '"'])
    header = delimiter.join(["a", "b", "c", "y"])
    odd_lines = ["", " ", delimiter * 3, header, f" {header}", "# remark", f"1{delimiter}2", delimiter.join("12345")]
    lines = [header]
    for _ in range(rng.randint(1, 60)):
        number = f"{rng.gauss(0, 1) * 10 ** rng.randint(-8, 8):.{rng.randint(1, 20)}g}".replace(".", decimal)
        cells = [number, str(rng.randint(0, 5)), f"{quote}{rng.choice('uvw')}{quote}", rng.choice("pq")]
        lines.append(delimiter.join(rng.choice(ODD_CELLS) if rng.random() < oddness else cell for cell in cells))
        if rng.random() < 2 * oddness:
            lines.append(rng.choice(odd_lines))
    end = rng.choice(["\n", "\r\n", "\r"])
    return end.join(lines) + rng.choice(["", end])


def everything_read(path):
    found = []
    options = Options(note=found.append)
    try:
        with open_table(path, options, Expected()) as source:
            for block in source.blocks:
                found.append((block.lines.tolist(), [verbatim(cells) for cells in block.columns]))
        data = read_training(path, options)
        found.append(repr((data.features.to_dict("list"), data.y.tolist())))  # repr tells -0.0 from 0.0
    except TableError as error:
        found.append(str(error))
    return found


def test_arrow_reads_a_random_file_as_python_does(tmp_path, monkeypatch):
    path, by_arrow, split_passage = tmp_path / "data", Counter(), bulk.split_passage

    def counted(*arguments):
        block = split_passage(*arguments)
        by_arrow[block is not None] += 1
        return block

    for seed in range(200):
        rng = random.Random(seed)
        path.write_bytes(random_file(rng).encode())
        monkeypatch.setattr(text, "PASSAGE_CHARACTERS", rng.choice([40, 300, 10_000]))
        monkeypatch.setattr(bulk, "split_passage", counted)
        fast = everything_read(path)
        monkeypatch.setattr(bulk, "split_passage", lambda *arguments: None)
        assert fast == everything_read(path), seed
    assert by_arrow[True] > 3 * by_arrow[False] > 100


@pytest.mark.parametrize("decimal", ".,")
def test_arrow_takes_only_the_numbers_that_python_reads_alike(decimal):
    rng = random.Random(0)
    scrambled = ["".join(rng.choices("0123456789.,eE+- ", k=rng.randint(1, 6))) for _ in range(2000)]
    taken = 0
    for cell in ODD_CELLS + scrambled:
        if (fast := bulk.plain_numbers(pa.array([cell]), decimal)) is not None:
            slow = as_numbers([cell], decimal)
            assert np.array_equal(fast, slow.values, equal_nan=True), cell
            assert not slow.words.any(), cell
            taken += 1
    assert taken > 300


@pytest.mark.parametrize("characters", [7, 64, 10_000])
def test_line_numbers_hold_across_passages(tmp_path, monkeypatch, characters):
    monkeypatch.setattr(text, "PASSAGE_CHARACTERS", characters)
    rows = "".join(f'{row},"two\r\nlines",a\r\n\r\n{row}.5,one,b\r\n' for row in range(20))
    (tmp_path / "data").write_bytes(f"x,note,y\r\n{rows}inf,one,a\r\n".encode())
    with pytest.raises(TableError, match="line 82 holds infinity"):
        read_training(tmp_path / "data", Options())
