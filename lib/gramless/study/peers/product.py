"""The time of one product K(X, X) v in float32, set-up included and compilation left out."""

import timeit
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from gramless.arrays import Array
from gramless.operators.choice import kernel_operator
from gramless.study.data.split import load_split
from gramless.study.results import Outcome
from gramless.study.running.fitting import Spec

Product = Callable[[], Array]


def run(spec: Spec) -> Outcome:
    """Time the product, and measure its error."""
    split, features = load_split(spec["data"], spec["seed"]), spec["parameters"]["features"]
    X, v, gamma = np.ascontiguousarray(split.X[:, :features]), split.X[:, -1].copy(), 1 / features
    row = split.sizes() | {"features": features}
    if spec["settings"]["product"] == "sgemm":  # the rate at which BLAS could form the inner products alone
        square = np.resize(split.X, (2048, 2048))
        return Outcome([row | {"pairs_per_ns": 2048**3 / features / _best_seconds(lambda: square @ square, 5) / 1e9}])
    product = _PRODUCTS[spec["settings"]["product"]](X, v, gamma)
    exact = np.exp(-gamma * cdist(X[:200], X, "sqeuclidean")) @ v
    row["error"] = np.linalg.norm(product()[:200] - exact) / np.linalg.norm(exact)  # it also compiles
    return Outcome([row | {"pairs_per_ns": len(X) ** 2 / _best_seconds(product, spec["shared"]["repeats"]) / 1e9}])


def _best_seconds(work: Callable[[], object], repeats: int) -> float:
    return min(timeit.repeat(work, number=1, repeat=repeats))


def _ours(X: Array, v: Array, gamma: float) -> Product:
    return lambda: kernel_operator(X, gamma=gamma, method="tiled") @ v


def _chunked(X: Array, v: Array, gamma: float) -> Product:
    """Return scikit-learn's product, at the precision and chunk size that are fastest on a part of the rows."""
    from sklearn.metrics.pairwise import rbf_kernel

    def multiply(Y: Array, w: Array, chunk: int, rows: int) -> Array:
        return np.concatenate([rbf_kernel(Y[i : i + chunk], Y, gamma=gamma) @ w for i in range(0, rows, chunk)])

    options = [partial(multiply, X.astype(t), v.astype(t), chunk) for t in ("f4", "f8") for chunk in (64, 256, 1024)]
    return partial(min(options, key=lambda option: _best_seconds(partial(option, min(len(X), 1024)), 1)), len(X))


def _keops(X: Array, v: Array, gamma: float) -> Product:
    from pykeops.numpy import LazyTensor

    scaled = X * np.float32(gamma**0.5)
    return lambda: ((-LazyTensor(scaled[:, None]).sqdist(LazyTensor(scaled[None]))).exp() @ v[:, None])[:, 0]


_PRODUCTS = {"ours": _ours, "chunked": _chunked, "keops": _keops}
