"""Random Fourier features against NumPy in float32: python benchmarks/features.py"""

import numpy as np

from gramless.arrays import Array
from gramless.features.waves import WaveSum, waves
from timing import best_seconds, print_header, print_row

ROWS, FREQUENCIES, CLASSES = 8192, 2048, 10


def with_numpy(X: Array, angular: Array) -> Array:
    angles, Z = X @ angular.T, np.empty((ROWS, 2 * FREQUENCIES), np.float32)
    np.cos(angles, out=Z[:, :FREQUENCIES])
    np.sin(angles, out=Z[:, FREQUENCIES:])
    return Z


def measure(features: int, rng: np.random.Generator) -> None:
    X = rng.standard_normal((ROWS, features), np.float32)
    angular = rng.standard_normal((FREQUENCIES, features), np.float32) / np.float32(features**0.5)
    turns, coef = angular / np.float32(2 * np.pi), rng.standard_normal((2 * FREQUENCIES, CLASSES), np.float32)
    # Ours go first: after a product, the idle threads of BLAS spin for a while.
    stored = best_seconds(lambda: waves(X, turns, sines=True), 9)
    summed = best_seconds(lambda: WaveSum(X)(turns, coef), 9)
    peer, peer_summed = (
        best_seconds(f, 9) for f in (lambda: with_numpy(X, angular), lambda: with_numpy(X, angular) @ coef)
    )
    square = rng.standard_normal((2048, 2048), np.float32)
    sgemm = 2048**3 / best_seconds(lambda: square @ square, 5)
    share = ROWS * FREQUENCIES * (features + 2 * CLASSES) / summed / sgemm
    cells = (f"{1000 * ours:.0f} ({theirs / ours:.1f}×)" for ours, theirs in ((stored, peer), (summed, peer_summed)))
    print_row(features, *cells, f"{share:.0%}")


if __name__ == "__main__":
    print_header("d", "Z (ms)", "Z coef (ms)", "Z coef, share of the SGEMM rate")
    for d in (100, 10):
        measure(d, np.random.default_rng(d))
