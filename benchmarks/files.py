"""Reading a user's CSV file, and preparing one in the layout of HIGGS: python benchmarks/files.py"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import chdir
from io import BytesIO
from pathlib import Path

import numpy as np

from gramless.study.data.fetch import fetch_all
from timing import print_header, print_row

READ = "import pathlib; from gramless.io.tables.training import *; read_training(pathlib.Path('data.csv'), Options())"


def write(rows: int, style: str) -> None:
    """A label and 28 numbers in each line. One block of lines is repeated."""
    rng, block = np.random.default_rng(0), BytesIO()
    np.savetxt(block, np.column_stack([rng.integers(2, size=10_000), rng.normal(size=(10_000, 28))]), style, ",")
    with Path("data.csv").open("wb") as stream:
        stream.writelines([block.getvalue()] * (rows // 10_000))


def measure(title: str, *arguments: str) -> None:
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{title} failed.")
    print_row(title, f"{time.perf_counter() - start:.2f}", usage.ru_maxrss * 1024 // 10**6)


if __name__ == "__main__":
    print_header("", "seconds", "peak of the process (MB)")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for rows in (100_000, 1_000_000):
            write(rows, "%.6g")
            measure(f"Read {rows:,} rows", "-c", READ)
        write(2_000_000, "%.18e")
        fetch_all("big", [{"path": "data.csv", "sha256": None}], Path(), publishers=False)
        entry = {"shape": [2_000_000, 28], "format": {"kind": "delimited", "label": "first"}}
        measure("Prepare 2,000,000 rows", "-m", "gramless.study.data.prepare", "big", json.dumps(entry))
