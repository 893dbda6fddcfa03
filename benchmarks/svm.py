"""KernelSVC against LIBSVM on 100,000 rows of cod-rna: python benchmarks/svm.py PATH/TO/cod-rna.t[.xz] [--no-peer]"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.svm import SVC

from gramless import KernelSVC
from gramless.arrays import Array
from gramless.io.archives import steps_by_suffix, unpacked
from gramless.io.formats import read_libsvm
from gramless.kernels import Anova
from gramless.study.running.meter import Meter
from timing import print_header, print_row

ROWS = 100_000
# The windows, length scales and C that Wagner, Pearson and Stoll use in their code.
KERNEL, C = Anova([[0, 2, 3], [7, 6, 5], [4, 1]], [7.20**-2, 5.75**-2, 6.13**-2]), 0.341


def measure(name: str, model: Any, X: Array, y: Array, peer: tuple[float, float] | None) -> tuple[float, float]:
    clone(model).fit(X[:3000], y[:3000]).predict(X[:3000])  # loads compiled code
    with Meter() as fit:
        model.fit(X[:ROWS], y[:ROWS])
    with Meter() as predict:
        accuracy = model.score(X[ROWS:], y[ROWS:])
    times = fit.seconds, predict.seconds
    cells = [f"{ours:.3g}" + (f" ({peer[i] / ours:.0f}×)" if peer else "") for i, ours in enumerate(times)]
    gap = f"{model.duality_gap_:.0e}" if hasattr(model, "duality_gap_") else ""
    print_row(name, *cells, f"{100 * accuracy:.2f}", gap, f"{fit.peak_mb:.0f}")
    return times


if __name__ == "__main__":
    path = Path(sys.argv[1])
    with unpacked(path, steps_by_suffix(path)) as stream:
        X, y = read_libsvm(stream, features=8)
    rows = np.random.default_rng(0).permutation(len(X))[: 2 * ROWS]
    X, y = (X[rows] - X[rows[:ROWS]].mean(axis=0)) / X[rows[:ROWS]].std(axis=0), y[rows]
    print_header("", "fit (s)", "predict 100,000 (s)", "accuracy (%)", "duality gap", "memory (MB)")
    libsvm = None if "--no-peer" in sys.argv else measure("LIBSVM", SVC(C=0.7, gamma=0.1, cache_size=8000), X, y, None)
    for solver in ("ipm", "mehrotra"):
        measure(solver, KernelSVC(C, kernel=KERNEL, solver=solver, random_state=0), X, y, libsvm)
