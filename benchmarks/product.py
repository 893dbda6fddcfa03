"""K v against scikit-learn's `rbf_kernel` in chunks: python benchmarks/product.py"""

from functools import partial

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.metrics.pairwise import rbf_kernel

from gramless import kernel_operator
from gramless.arrays import Array
from timing import best_seconds, print_header, print_row

ROWS = 20_480


def chunked(X: Array, Y: Array, v: Array, gamma: float, chunk: int) -> Array:
    return np.concatenate([rbf_kernel(X[i : i + chunk], Y, gamma=gamma) @ v for i in range(0, len(X), chunk)])


def peer_seconds(X: Array, v: Array, gamma: float) -> float:
    """At the precision and chunk size that are fastest on a tenth of the rows."""
    options = [(X.astype(dtype), v.astype(dtype), chunk) for dtype in ("f4", "f8") for chunk in (64, 256, 1024)]
    trial = [best_seconds(partial(chunked, Y[:2048], Y, w, gamma, chunk), 1) for Y, w, chunk in options]
    points, weights, chunk = options[int(np.argmin(trial))]
    return best_seconds(lambda: chunked(points, points, weights, gamma, chunk), 2)


def error(X: Array, v: Array, gamma: float) -> float:
    reference = np.exp(-gamma * cdist(X[:300], X, "sqeuclidean")) @ v
    return float(np.linalg.norm((kernel_operator(X, gamma=gamma) @ v)[:300] - reference) / np.linalg.norm(reference))


def measure(features: int, rng: np.random.Generator) -> None:
    X, v = rng.standard_normal((ROWS, features), np.float32), rng.standard_normal(ROWS, np.float32)
    gamma, peer = 1 / features, peer_seconds(X, v, 1 / features)

    def against_peer(points: Array, others: Array | None) -> str:
        ours = best_seconds(lambda: kernel_operator(points, others, gamma=gamma, method="tiled") @ v)
        return f"{ROWS**2 / ours / 1e9:.2f} ({peer / ours:.0f}×)"

    ours = against_peer(X, None), against_peer(X, X.copy()), against_peer(X.astype(float), None)
    errors = (f"{error(X + np.float32(shift), v, gamma):.0e}" for shift in (0, 10_000))
    print_row(features, f"{ROWS**2 / peer / 1e9:.2f}", *ours, *errors)


if __name__ == "__main__":
    print_header("d", "scikit-learn", "K(X, X)", "K(X, Y)", "K(X, X), float64", "error", "error, X + 10,000")
    for d in (3, 18, 100):
        measure(d, np.random.default_rng(d))
