"""How the learned kernel's cost grows with the rows: python benchmarks/long_tables.py FOLDER [TASK ...]

FOLDER is a mirror with Covtype. Each fit has a process of its own, and follows a small one that loads the compiled
code. It needs the extra `peers`.
"""

import json
import sys
from pathlib import Path

import pandas as pd
from sklearn.datasets import make_friedman1

from gramless.study.peers.boosting import fit_stopped_lightgbm
from gramless.study.peers.table import fit_learned, warm_up
from tables import Split, measure
from timing import in_a_process, peak_mb, print_header, print_row

TASKS = ("friedman", "covtype-elevation", "covtype-2", "covtype")
SIZES, TEST_ROWS = (20_000, 200_000), 10_000
FITS = {"ours": fit_learned, "lightgbm": fit_stopped_lightgbm}


def load(task: str, folder: Path, rows: int) -> Split:
    if task == "friedman":
        X, y = make_friedman1(max(SIZES) + TEST_ROWS, noise=1, random_state=0)
        table = pd.DataFrame(X).add_prefix("x")
    else:
        table = pd.read_csv(folder / "covtype/covtype.data.xz", header=None, dtype="int16").add_prefix("x")
        table = table.sample(max(SIZES) + TEST_ROWS, random_state=0)
        y = table.pop(table.columns[0 if task == "covtype-elevation" else -1]).to_numpy()
        y = {"covtype-2": (y == 2).astype(int), "covtype": y - 1}.get(task, y.astype(float))
    return Split(table[:rows], y[:rows], table[-TEST_ROWS:], y[-TEST_ROWS:], y.dtype.kind == "f")


def fit(task: str, folder: str, rows: str, model: str) -> dict[str, float]:
    data = load(task, Path(folder), int(rows))
    warm_up(FITS[model], data.X, data.y, data.regression)
    return measure(FITS[model], data, 0) | {"megabytes": peak_mb()}


if __name__ == "__main__" and sys.argv[1] == "--fit":
    print(json.dumps(fit(*sys.argv[2:])))
elif __name__ == "__main__":
    sizes = (f"{rows:,} rows" for rows in SIZES)
    print_header("Task", *sizes, "Ratio", "Peak memory", "Loss over LightGBM's", "LightGBM's time")
    for task in sys.argv[2:] or TASKS:
        short, long = (in_a_process(task, sys.argv[1], rows, "ours") for rows in SIZES)
        trees = in_a_process(task, sys.argv[1], max(SIZES), "lightgbm")
        times = f"{short['seconds']:.1f} s", f"{long['seconds']:.0f} s", f"{long['seconds'] / short['seconds']:.1f}"
        against = f"{long['loss'] / trees['loss']:.2f}", f"{trees['seconds']:.0f} s"
        print_row(task, *times, f"{long['megabytes']:,} MB", *against)
