"""`kernel_operator`: the one door to every way of computing K v."""

import numpy as np
from numpy.typing import ArrayLike

from gramless.arrays import Array, as_points, positive_number
from gramless.kernels import Gaussian, resolve_kernel
from gramless.operators.base import KernelOperator
from gramless.operators.dense import DenseOperator, kernel_matrix
from gramless.operators.tiled import TiledOperator
from gramless.operators.tree import TreeOperator

METHODS = ("auto", "dense", "tiled", "tree")

_TREE_SIZE = 2000  # to put a point in a tree takes about as long as this many kernel values
_TREE_SHARE = 0.6  # the tree is slower than the tiles for each pair that it does compute
_STORED_FEATURES, _STORED_BYTES = 20, 1 << 30  # with more features, to read K is faster than to compute it


def kernel_operator(
    X: ArrayLike,
    Y: ArrayLike | None = None,
    *,
    kernel: str | Gaussian = "gaussian",
    gamma: float | str | None = None,
    method: str = "auto",
    tol: float = 1e-6,
) -> KernelOperator:
    """The matrix K[i, j] = exp(-gamma |X[i] - Y[j]|^2), as a SciPy `LinearOperator`.

    Parameters
    ----------
    X : array of shape (n, d)
    Y : array of shape (m, d), optional
        X by default, and the product then uses the symmetry. If X and Y are both float32, so is the
        arithmetic. Do not change either while the operator is in use.
    kernel : "gaussian" or a kernel object
    gamma : float, "scale" or "median"
        Required unless `kernel` is an object. The two rules look at Y.
    method : "auto", "dense", "tiled" or "tree"
        "tiled" recomputes K in every product and stores none of it. "dense" stores it. "tree" leaves out
        distant pairs. "auto" takes "tree" where that is faster, and the result's `method` says which it took.
    tol : float
        "tree" guarantees that entry i of K v is off by at most tol max_j K[i, j] max_j |v[j]|, rounding aside.
        "dense" and "tiled" are exact to rounding.

    Examples
    --------
    >>> K = kernel_operator([[0.0], [1.0]], gamma=1.0)
    >>> (K @ [1.0, 1.0]).round(4)
    array([1.3679, 1.3679])
    """
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}; not {method!r}.")
    positive_number(tol, "tol")
    targets = as_points(X, "X")
    sources = targets if Y is None or Y is X else as_points(Y, "Y")
    if targets.shape[1] != sources.shape[1]:
        raise ValueError(f"X has {targets.shape[1]} features and Y has {sources.shape[1]}.")
    kernel = resolve_kernel(kernel, gamma, sources)
    if method == "tree":
        return TreeOperator(targets, sources, kernel, tol)
    if method == "auto":
        return _fastest(targets, sources, kernel, tol, products=1)
    return (DenseOperator if method == "dense" else TiledOperator)(targets, sources, kernel)


def repeated_operator(X: Array, kernel: Gaussian, method: str, tol: float) -> KernelOperator:
    """K(X, X) for a solver. Many products repay a longer set-up, so "auto" may also store the matrix."""
    if method != "auto":
        return kernel_operator(X, kernel=kernel, method=method, tol=tol)
    if X.shape[1] > _STORED_FEATURES and X.itemsize * len(X) ** 2 <= _STORED_BYTES:
        return DenseOperator(X, X, kernel)
    return _fastest(X, X, kernel, tol, products=20)


def _fastest(X: Array, Y: Array, kernel: Gaussian, tol: float, products: int) -> KernelOperator:
    """The tree, if it passes three tests of rising cost: the sizes, a sample of pairs, and its own boxes."""
    (n, d), m = X.shape, len(Y)
    # In many dimensions boxes seldom separate, so a try must cost little beside the tiled product.
    least = _TREE_SIZE * (1 if d <= 4 else 8) / products
    if n * m / (n + m) >= max(least, 500) and _share_within_reach(X, Y, kernel, tol) < _TREE_SHARE / 2:
        tree = TreeOperator(X, Y, kernel, tol)
        if tree.share < _TREE_SHARE:
            return tree
    return TiledOperator(X, Y, kernel)


def _share_within_reach(X: Array, Y: Array, kernel: Gaussian, tol: float) -> float:
    """About the share of pairs that even a perfect tree must compute."""
    rng = np.random.default_rng(0)
    sample = kernel_matrix(X[rng.integers(len(X), size=128)], Y[rng.integers(len(Y), size=512)], kernel)
    return float(np.mean(sample > tol / len(Y)))
