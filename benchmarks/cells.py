"""How the cost of `cells` grows with the rows: python benchmarks/cells.py

The task is a checkerboard in five dimensions, with 5 % of its labels flipped, and a kernel as narrow as its fields.
"""

import json
import sys

import numpy as np

from gramless import KernelLogisticRegression, KernelSVC
from timing import best_seconds, in_a_process, peak_mb, print_header, print_row

SIZES, TEST_ROWS = (100_000, 1_000_000), 50_000
MODELS = {"svm": KernelSVC, "logistic": KernelLogisticRegression}


def fit(name: str, rows: str) -> dict[str, float]:
    rng = np.random.default_rng(0)
    X = rng.random((int(rows) + TEST_ROWS, 5), np.float32)
    y = (np.floor(3 * X).sum(axis=1) + (rng.random(len(X)) < 0.05)) % 2
    model = MODELS[name](C=10, gamma=50, solver="cells", random_state=0).fit(X[:6000], y[:6000])
    seconds = best_seconds(lambda: model.fit(X[TEST_ROWS:], y[TEST_ROWS:]), repeats=1)
    predicting = best_seconds(lambda: model.predict(X[:TEST_ROWS]))
    return {"fit": seconds, "predict": predicting, "megabytes": peak_mb()}


if __name__ == "__main__" and sys.argv[1:2] == ["--fit"]:
    print(json.dumps(fit(*sys.argv[2:])))
elif __name__ == "__main__":
    print_header("Model", *(f"{rows:,} rows" for rows in SIZES), "Ratio", "Ratio in predicting", "Peak memory")
    for name in MODELS:
        short, long = (in_a_process(name, rows) for rows in SIZES)
        ratios = (f"{long[key] / short[key]:.1f}" for key in ("fit", "predict"))
        print_row(name, f"{short['fit']:.1f} s", f"{long['fit']:.1f} s", *ratios, f"{long['megabytes']:,} MB")
