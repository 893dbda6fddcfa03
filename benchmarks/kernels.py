"""Each kernel's product against the Gaussian's, at d = 18 in float32: python benchmarks/kernels.py"""

from functools import partial

import numpy as np

from gramless import kernel_operator
from timing import best_seconds, print_header, print_row

ROWS, FEATURES = 20_480, 18
ROUNDS = 5  # the kernels take turns, so that a slow moment of the machine meets them all

if __name__ == "__main__":
    rng = np.random.default_rng(0)
    X, v = rng.standard_normal((ROWS, FEATURES), np.float32), rng.standard_normal(ROWS, np.float32)
    names = ("rbf", "matern12", "matern32", "matern52", "laplacian", "poly")
    operators = [kernel_operator(X, kernel=name, gamma="scale", method="tiled") for name in names]
    seconds = np.min([[best_seconds(partial(K.matvec, v), 1) for K in operators] for _ in range(ROUNDS)], axis=0)
    print_header("Kernel", "Entries a nanosecond", "Speed over the Gaussian's")
    for name, own in zip(names, seconds, strict=True):
        print_row(name, f"{ROWS**2 / own / 1e9:.2f}", f"{seconds[0] / own:.2f}")
