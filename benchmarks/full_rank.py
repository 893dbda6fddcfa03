"""Kernels with no low rank, against another checkout: python benchmarks/full_rank.py OTHER/lib FOLDER [TASK ...]

FOLDER is a mirror that also has tables/protein.csv.xz and tables/california_housing.csv.xz. Each fit has a process of
its own, and follows a small one that loads the compiled code. On MNIST the other side is scikit-learn-intelex. The
task covtype-all has no other side, and selects its own settings.
"""

import gzip
import json
import sys
import time
import warnings
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import log_loss

import gramless
from timing import in_a_process, peak_mb, print_header, print_row

# By task: the file, the training rows, the other checkout's estimator, ours, and the settings of both.
LOGISTIC, RIDGE, INTELEX = "KernelLogisticRegression", "KernelRidge", "intelex"
TASKS: dict[str, tuple[str, int, str, str, dict[str, float]]] = {
    "california": ("tables/california_housing.csv.xz", 16_000, RIDGE, RIDGE, {"gamma": 0.3, "alpha": 0.1}),
    "protein": ("tables/protein.csv.xz", 36_000, RIDGE, RIDGE, {"gamma": 2, "alpha": 0.2}),
    "higgs": ("higgs/higgs_57k.csv.xz", 40_000, LOGISTIC, LOGISTIC, {"gamma": 0.02, "C": 10}),
    "covtype": ("covtype/covtype.data.xz", 100_000, "KernelSVC", LOGISTIC, {"gamma": 32, "C": 32}),
    "mnist-8": ("mnist", 60_000, INTELEX, LOGISTIC, {"gamma": 0.02, "C": 1e7 / 60_000}),
    "mnist": ("mnist", 60_000, INTELEX, LOGISTIC, {"gamma": 0.02, "C": 1e7 / 60_000}),
    "covtype-all": ("covtype/covtype.data.xz", 464_810, "", LOGISTIC, {}),
}
INTELEX_C = 10  # the settings on MNIST are those of config/peers.yaml
CELL = "{solver}: {seconds:.2f} s, {megabytes} MB, {score}"
TEST_ROWS, WARM_UP_ROWS = 20_000, 5000


def load(task: str, folder: Path) -> tuple[Any, Any]:
    """In random order and in float32. Covtype is scaled to [0, 1], and the others are standardised."""
    file, rows = TASKS[task][:2]
    if file == "mnist":
        X, y = load_mnist(folder / file)
        return X, y == 8 if task == "mnist-8" else y
    table = pd.read_csv(folder / file, header=0 if "tables" in file else None).select_dtypes("number").dropna()
    table = table.sample(frac=1, random_state=0)
    y = table.pop(0 if task == "higgs" else table.columns[-1]).to_numpy()
    training = table[:rows]
    if task.startswith("covtype"):
        return ((table - training.min()) / np.ptp(training, axis=0).clip(1)).to_numpy(np.float32), y == 2
    return ((table - training.mean()) / training.std()).to_numpy(np.float32), y


def load_mnist(folder: Path) -> tuple[Any, Any]:
    """The training rows and then the test rows, with pixels in [0, 1]."""

    def read(kind: str, header: int) -> Any:
        files = (gzip.decompress((folder / f"{part}-{kind}-ubyte.gz").read_bytes()) for part in ("train", "t10k"))
        return np.concatenate([np.frombuffer(content, np.uint8, offset=header) for content in files])

    return read("images-idx3", 16).reshape(-1, 784) / np.float32(255), read("labels-idx1", 8)


def make(estimator: str, settings: dict[str, float]) -> Any:
    if estimator != INTELEX:
        return getattr(gramless, estimator)(random_state=0, **settings)
    return import_module("sklearnex.svm").SVC(C=INTELEX_C, gamma=settings["gamma"])


def fit(task: str, folder: Path, estimator: str) -> dict[str, Any]:
    (X, y), (_, rows, _, _, settings) = load(task, folder), TASKS[task]
    X, model = np.ascontiguousarray(X), make(estimator, settings)
    with warnings.catch_warnings(action="ignore"):
        model.fit(X[:WARM_UP_ROWS], y[:WARM_UP_ROWS])
        if not settings:
            start = time.perf_counter()
            model = gramless.tune(model, X[:rows], y[:rows])
            print(f"Selected {model} in {time.perf_counter() - start:.0f} s.", file=sys.stderr)
        start = time.perf_counter()
        model.fit(X[:rows], y[:rows])
    found: dict[str, Any] = {"seconds": time.perf_counter() - start, "megabytes": peak_mb()}
    found["solver"] = INTELEX if estimator == INTELEX else model.solver_.name
    test = slice(rows, rows + TEST_ROWS if settings else None)
    X, y = X[test], y[test]
    if estimator == RIDGE:
        return found | {"score": f"RMSE {np.sqrt(np.mean((model.predict(X) - y) ** 2)):.5g}"}
    loss = f", log-loss {log_loss(y, model.predict_proba(X)):.4f}" if estimator == LOGISTIC else ""
    return found | {"score": f"{100 * model.score(X, y):.2f} %{loss}"}


if __name__ == "__main__" and sys.argv[1] == "--fit":
    print(json.dumps(fit(sys.argv[2], Path(sys.argv[3]), sys.argv[4])))
elif __name__ == "__main__":
    print_header("Task", "The other side", "This one", "Ratio")
    for name in sys.argv[3:] or TASKS:
        other, ours = TASKS[name][2:4]
        theirs = in_a_process(name, sys.argv[2], other, library=sys.argv[1]) if other else None
        own = in_a_process(name, sys.argv[2], ours)
        cells = (CELL.format(**side) if side else "" for side in (theirs, own))
        print_row(name, *cells, f"{theirs['seconds'] / own['seconds']:.1f}" if theirs else "")
