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

OURS, TREES = "Learned kernel", "LightGBM, stopped early"
FITS = {OURS: fit_learned, TREES: fit_stopped_lightgbm}
TASKS = {"friedman": [(OURS, 100_000), (OURS, 1_000_000)], "covtype": [(OURS, 200_000), (TREES, 200_000)]}
TEST_ROWS = 10_000


def load(task: str, folder: Path, rows: int) -> Split:
    if task == "friedman":
        X, y = make_friedman1(rows + TEST_ROWS, noise=1, random_state=0)
        table = pd.DataFrame(X).add_prefix("x")
    else:
        table = pd.read_csv(folder / "covtype/covtype.data.xz", header=None, dtype="int16").add_prefix("x")
        table = table.sample(rows + TEST_ROWS, random_state=0)
        y = table.pop(table.columns[-1]).to_numpy() - 1
    return Split(table[:rows], y[:rows], table[rows:], y[rows:], y.dtype.kind == "f")


def fit(task: str, folder: str, rows: str, model: str) -> dict[str, float]:
    data = load(task, Path(folder), int(rows))
    if model == OURS:
        warm_up(fit_learned, data.X, data.y, data.regression)
    return measure(FITS[model], data, 0) | {"megabytes": peak_mb()}


if __name__ == "__main__" and sys.argv[1] == "--fit":
    print(json.dumps(fit(*sys.argv[2:])))
elif __name__ == "__main__":
    print_header("Task", "Model", "Rows", "Loss", "Fit", "Peak memory")
    for task in sys.argv[2:] or TASKS:
        for model, rows in TASKS[task]:
            found = in_a_process(task, sys.argv[1], rows, model)
            figures = f"{found['loss']:.4f}", f"{found['seconds']:.0f} s", f"{found['megabytes']:,} MB"
            print_row(task, model, f"{rows:,}", *figures)
