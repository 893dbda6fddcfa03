"""The learned kernel's fixed costs, and those of many categories: python benchmarks/start.py"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from gramless import LearnedKernelClassifier
from timing import best_seconds, print_header, print_row

ROWS, COLUMNS, CATEGORIES = 3100, 30, 200
GRAMLESS = Path(sys.executable).with_name("gramless")


def command_seconds(command: list[object], folder: str, repeats: int = 3) -> float:
    """With compiled code kept in the folder."""
    environment = os.environ | {"NUMBA_CACHE_DIR": folder}
    run = partial(subprocess.run, list(map(str, command)), cwd=folder, env=environment, check=True, capture_output=True)
    return best_seconds(run, repeats)


def row(what: str, seconds: float, beside: str, other_seconds: float) -> None:
    print_row(what, f"{seconds:.2f} s", beside, f"{other_seconds:.2f} s", f"{seconds / other_seconds:.2f}")


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    codes = rng.integers(CATEGORIES, size=(ROWS, COLUMNS))
    numbers = pd.DataFrame(rng.normal(size=CATEGORIES)[codes]).add_prefix("x")
    texts = "c" + pd.DataFrame(codes).add_prefix("x").astype(str)
    y = numbers.iloc[:, :5].sum(axis=1) + rng.logistic(size=ROWS) > 0

    print_header("What", "Time", "Beside", "Time", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        numbers.assign(y=y).to_csv(Path(folder, "train.csv"), index=False)
        numbers[:1].to_csv(Path(folder, "new.csv"), index=False)
        fit = [GRAMLESS, "fit", "train.csv", "-o", "-"]
        row("The first `gramless fit`", command_seconds(fit, folder, 1), "a later one", command_seconds(fit, folder))
        command_seconds([*fit[:-1], "model"], folder, 1)
        predict = command_seconds([GRAMLESS, "predict", "model", "new.csv"], folder)
        imports = command_seconds([sys.executable, "-c", "import pandas, sklearn"], folder)
        row("`gramless predict` of one row", predict, "importing pandas and scikit-learn", imports)
    many, plain = (best_seconds(partial(LearnedKernelClassifier(random_state=0).fit, X, y)) for X in (texts, numbers))
    row(f"A fit of {ROWS:,} rows with {COLUMNS} columns of {CATEGORIES} categories", many, "as many of numbers", plain)
