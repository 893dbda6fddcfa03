"""The default solver on the checkerboard, as the rows grow: python benchmarks/fourier.py"""

from functools import partial

import numpy as np

from gramless import KernelLogisticRegression
from gramless.study.data.generators import checkerboard
from timing import best_seconds, peak_mb, print_header, print_row


def model(rows: int, solver: str) -> KernelLogisticRegression:
    return KernelLogisticRegression(1e7 / rows, gamma=128, solver=solver, random_state=0)


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    X_test, y_test = checkerboard(100_000, rng)
    print_header("rows", "solver", "fit (s)", "accuracy (%)", "peak of the process (MB)")
    for rows in (10**6, 10**7):
        fitted = model(rows, "auto")
        seconds = best_seconds(partial(fitted.fit, *checkerboard(rows, rng)))
        print_row(
            f"{rows:,}", fitted.solver_.name, f"{seconds:.2f}", f"{100 * fitted.score(X_test, y_test):.2f}", peak_mb()
        )
    X, y = checkerboard(4000, rng)
    ours, exact = (model(len(X), solver).fit(X, y).predict_proba(X_test) for solver in ("fourier", "exact"))
    print(f"\nOn 4,000 rows its probabilities are within {np.abs(ours - exact).max():.0e} of the exact ones.")
