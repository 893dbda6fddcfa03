"""Kernels with no low rank, against another checkout: python benchmarks/full_rank.py OTHER/lib FOLDER [TASK ...]

FOLDER is a mirror that also has tables/protein.csv.xz and tables/california_housing.csv.xz. Each fit has a process of
its own, and follows a small one that loads the compiled code.
"""

import json
import os
import subprocess
import sys
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import log_loss

import gramless
from timing import peak_mb, print_header, print_row

# By task: the file, the training rows, the other checkout's estimator, ours, and the settings of both.
LOGISTIC, RIDGE = "KernelLogisticRegression", "KernelRidge"
TASKS: dict[str, tuple[str, int, str, str, dict[str, float]]] = {
    "california": ("tables/california_housing.csv.xz", 16_000, RIDGE, RIDGE, {"gamma": 0.3, "alpha": 0.1}),
    "protein": ("tables/protein.csv.xz", 36_000, RIDGE, RIDGE, {"gamma": 2, "alpha": 0.2}),
    "higgs": ("higgs/higgs_57k.csv.xz", 40_000, LOGISTIC, LOGISTIC, {"gamma": 0.02, "C": 10}),
    "covtype": ("covtype/covtype.data.xz", 100_000, "KernelSVC", LOGISTIC, {"gamma": 32, "C": 32}),
}
TEST_ROWS, WARM_UP_ROWS = 20_000, 5000


def load(task: str, folder: Path) -> tuple[Any, Any]:
    """In random order and in float32. Covtype is scaled to [0, 1], and the others are standardised."""
    file, rows = TASKS[task][:2]
    table = pd.read_csv(folder / file, header=0 if "tables" in file else None).select_dtypes("number").dropna()
    table = table.sample(frac=1, random_state=0)
    y = table.pop(0 if task == "higgs" else table.columns[-1]).to_numpy()
    training = table[:rows]
    if task == "covtype":
        return ((table - training.min()) / np.ptp(training, axis=0).clip(1)).to_numpy(np.float32), y == 2
    return ((table - training.mean()) / training.std()).to_numpy(np.float32), y


def fit(task: str, folder: Path, estimator: str) -> dict[str, Any]:
    (X, y), (_, rows, _, _, settings) = load(task, folder), TASKS[task]
    X, model = np.ascontiguousarray(X), getattr(gramless, estimator)(random_state=0, **settings)
    with warnings.catch_warnings(action="ignore"):
        model.fit(X[:WARM_UP_ROWS], y[:WARM_UP_ROWS])
        start = time.perf_counter()
        model.fit(X[:rows], y[:rows])
    found = {"seconds": time.perf_counter() - start, "megabytes": peak_mb(), "solver": model.solver_.name}
    X, y = X[rows:][:TEST_ROWS], y[rows:][:TEST_ROWS]
    if estimator == RIDGE:
        return found | {"score": f"RMSE {np.sqrt(np.mean((model.predict(X) - y) ** 2)):.5g}"}
    loss = f", log-loss {log_loss(y, model.predict_proba(X)):.4f}" if estimator == LOGISTIC else ""
    return found | {"score": f"{100 * model.score(X, y):.2f} %{loss}"}


def in_a_process(task: str, folder: str, estimator: str, library: str | None) -> dict[str, Any]:
    environment = os.environ | ({"PYTHONPATH": library} if library else {})
    command = [sys.executable, __file__, "--fit", task, folder, estimator]
    return json.loads(subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout)


if __name__ == "__main__" and sys.argv[1] == "--fit":
    print(json.dumps(fit(sys.argv[2], Path(sys.argv[3]), sys.argv[4])))
elif __name__ == "__main__":
    print_header("Task", "The other checkout", "This one", "Ratio")
    for name in sys.argv[3:] or TASKS:
        sides = [
            in_a_process(name, sys.argv[2], *side) for side in zip(TASKS[name][2:4], (sys.argv[1], None), strict=True)
        ]
        cells = ("{solver}: {seconds:.2f} s, {megabytes} MB, {score}".format(**side) for side in sides)
        print_row(name, *cells, f"{sides[0]['seconds'] / sides[1]['seconds']:.1f}")
