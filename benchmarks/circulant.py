"""How the time and memory of the solver "mcm" grow with n: python benchmarks/circulant.py"""

import numpy as np

from gramless import KernelLogisticRegression
from gramless.study.data.generators import checkerboard
from gramless.study.running.meter import Meter
from timing import best_seconds, print_header, print_row


def measure(rows: int, gamma: float) -> float:
    X, y = checkerboard(rows, np.random.default_rng(0))
    # The same C at every size poses the same problem for each row.
    model = KernelLogisticRegression(C=1, gamma=gamma, solver="mcm", fit_intercept=False)
    seconds = best_seconds(lambda: model.fit(X, y), 7)
    with Meter() as meter:
        KernelLogisticRegression(**model.get_params()).fit(X, y)
    print_row(gamma, f"{rows:,}", model.n_iter_, f"{seconds:.3f}", f"{meter.peak_mb * 1e6 / rows:.0f}")
    return seconds


if __name__ == "__main__":
    print_header("gamma", "rows", "steps", "seconds", "bytes a row")
    for gamma in (0.5, 128):
        small, large = measure(10**5, gamma), measure(10**6, gamma)
        print_row(gamma, "ratio", "", f"{large / small:.1f}", "")
