"""Reading a user's CSV file beside pandas, and preparing one in the layout of HIGGS: python benchmarks/files.py"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gramless.study.data.fetch import fetch_all
from timing import print_header, print_row

BLOCK_ROWS = 10_000
REPEATS = 3
# A process of its own gives the peak of memory. It prints the wall and CPU time of the call, without the imports.
TIMED = """
import pathlib, time, pandas
from gramless.io.tables.training import Options, read_training
wall, cpu = time.perf_counter(), time.process_time()
{call}
print(time.perf_counter() - wall, time.process_time() - cpu)
"""
READERS = {
    "pandas.read_csv": "pandas.read_csv('data.csv', header=None)",
    "read_training": "read_training(pathlib.Path('data.csv'), Options())",
}


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mb: int


def block_of_lines(rng: np.random.Generator, style: str) -> bytes:
    """A label and 28 numbers in each line."""
    block = BytesIO()
    table = np.column_stack([rng.integers(2, size=BLOCK_ROWS), rng.normal(size=(BLOCK_ROWS, 28))])
    np.savetxt(block, table, style, ",")
    return block.getvalue()


def run(*arguments: str) -> tuple[str, Cost]:
    """What Python prints with these arguments, and the cost of its whole process."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True) as process:
        printed = "".join(process.stdout or ())
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"python {' '.join(arguments)} failed.")
    return printed, Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 // 10**6)


def cost_of(call: str) -> Cost:
    printed, process = run("-c", TIMED.format(call=call))
    seconds, cpu_seconds = map(float, printed.split())
    return Cost(seconds, cpu_seconds, process.peak_mb)


def show(title: str, cost: Cost) -> None:
    print_row(title, f"{cost.seconds:.2f}", f"{cost.cpu_seconds:.2f}", cost.peak_mb)


def compare_readers(rows: int) -> None:
    """No line is repeated, since a reader may look at equal cells only once. The readers take turns."""
    rng = np.random.default_rng(0)
    with Path("data.csv").open("wb") as stream:
        stream.writelines(block_of_lines(rng, "%.6g") for _ in range(rows // BLOCK_ROWS))
    rounds = [[cost_of(call) for call in READERS.values()] for _ in range(REPEATS)]
    theirs, ours = map(min, zip(*rounds, strict=True))
    for reader, cost in zip(READERS, (theirs, ours), strict=True):
        show(f"{reader}, {rows:,} rows", cost)
    print_row("Ratio", f"{ours.seconds / theirs.seconds:.2f}", f"{ours.cpu_seconds / theirs.cpu_seconds:.2f}", "")


def prepare(rows: int) -> None:
    block = block_of_lines(np.random.default_rng(0), "%.18e")
    with Path("data.csv").open("wb") as stream:
        stream.writelines([block] * (rows // BLOCK_ROWS))
    fetch_all("big", [{"path": "data.csv", "sha256": None}], Path(), publishers=False)
    entry = {"shape": [rows, 28], "format": {"kind": "delimited", "label": "first"}}
    _, cost = run("-m", "gramless.study.data.prepare", "big", json.dumps(entry))
    show(f"Prepare {rows:,} rows", cost)


if __name__ == "__main__":
    print_header("", "seconds", "CPU seconds", "peak of the process (MB)")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        compare_readers(100_000)
        compare_readers(1_000_000)
        prepare(2_000_000)
