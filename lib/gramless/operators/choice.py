"""`kernel_operator`, and the choice among the ways of computing K v."""

from __future__ import annotations  # so that help() shows ArrayLike, and not all that it stands for

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from gramless.arrays import Array, positive_number
from gramless.kernels.base import Kernel
from gramless.kernels.names import Gamma, KernelArgument, KernelChoice
from gramless.operators.base import KernelOperator
from gramless.operators.dense import DenseOperator, kernel_matrix
from gramless.operators.nfft import MAX_FEATURES, MIN_TOL, Grid, NFFTOperator, choose_grid
from gramless.operators.overlaps import alike
from gramless.operators.tiled import tiled_operator
from gramless.operators.tree import TreeOperator
from gramless.operators.windows import WindowsOperator
from gramless.sparse import as_rows, dense, is_sparse

METHODS = ("auto", "dense", "tiled", "tree", "nfft")

_TREE_SIZE = 2000  # to put a point in a tree takes about as long as this many kernel values
_TREE_SHARE = 0.6  # the tree is slower than the tiles for each pair that it does compute
_STORED_FEATURES, _STORED_BYTES = 20, 1 << 30  # with more features, to read K is faster than to compute it
_STORED_WINDOW_BYTES = 20e6  # reading this much of K takes about as long as a product with one window


def kernel_operator(
    X: ArrayLike,
    Y: ArrayLike | None = None,
    *,
    kernel: KernelArgument = "gaussian",
    gamma: Gamma = None,
    degree: int = 3,
    coef0: float = 0.0,
    method: str = "auto",
    tol: float = 1e-6,
) -> KernelOperator:
    """Return the matrix K[i, j] = k(X[i], Y[j]), as a SciPy `LinearOperator`.

    Parameters
    ----------
    X : array or sparse matrix of shape (n, d)
    Y : array or sparse matrix of shape (m, d), optional
        X by default, and the product then uses the symmetry. If X and Y are both float32, so is the
        arithmetic. Do not change either while the operator is in use.
    kernel, gamma, degree, coef0
        As in `KernelLogisticRegression`, but not "precomputed". A kernel by name that has a gamma
        needs it given, and a rule for it looks at Y. With no labels to rank the columns by, "anova"
        takes them three at a time.
    method : "auto", "dense", "tiled", "tree" or "nfft"
        "tiled" recomputes K in every product and stores none of it. "dense" stores it. "tree"
        leaves out distant pairs. "nfft" uses non-uniform FFTs on up to three features, or on each
        window of an ANOVA kernel, and falls back on the tree or the tiles for a kernel too narrow
        for it. "auto" takes the fastest but "dense". The result's `method` says what was taken.
    tol : float
        "tree" guarantees that entry i of K v is off by at most tol max_j K[i, j] max_j |v[j]|,
        rounding aside. "nfft" applies a matrix whose entries are within tol of K's. For an ANOVA
        kernel these hold for each window. "dense" and "tiled" are exact to rounding.

    Examples
    --------
    >>> K = kernel_operator([[0.0], [1.0]], gamma=1.0)
    >>> (K @ [1.0, 1.0]).round(4)
    array([1.3679, 1.3679])
    """
    positive_number(tol, "tol")
    targets = as_rows(X, "X")
    sources = targets if Y is None or Y is X else as_rows(Y, "Y")
    if targets.shape[1] != sources.shape[1]:
        raise ValueError(f"X has {targets.shape[1]} features and Y has {sources.shape[1]}.")
    resolved = KernelChoice(kernel, gamma, degree, coef0).resolve(sources)
    return make_operator(targets, sources, resolved, method=method, tol=tol)


def repeated_operator(X: Array, kernel: Kernel, method: str, tol: float) -> KernelOperator:
    """Return K(X, X) for a solver. Many products repay a longer set-up, so "auto" may also store the matrix."""
    size = X.itemsize * len(X) ** 2
    if len(terms := kernel.terms()) > 1:
        stored = size <= _STORED_WINDOW_BYTES * len(terms) and 2 * size <= _STORED_BYTES
    else:
        profile = (terms[0].kernel if terms else kernel).profile
        is_costly = X.shape[1] > _STORED_FEATURES or profile is None
        stored = size <= _STORED_BYTES and is_costly and not kernel.is_linear
    return make_operator(X, X, kernel, method="dense" if method == "auto" and stored else method, tol=tol, products=20)


def make_operator(
    X: Array,
    Y: Array,
    kernel: Kernel,
    *,
    method: str,
    tol: float,
    products: int = 1,
    relative: bool = False,
    rough: bool = False,
) -> KernelOperator:
    """Return the operator for checked arguments.

    With `relative`, "auto" keeps to the methods whose error is relative to each row's largest entry. With `rough`, its
    fused product may give up a digit of the kernel values for speed.
    """
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}; not {method!r}.")
    X, Y = alike(X, Y, kernel)
    if method == "dense":
        return DenseOperator(X, Y, kernel)
    if kernel.terms():
        make = partial(make_operator, method=method, tol=tol, products=products, relative=relative, rough=rough)
        return WindowsOperator(X, Y, kernel, make)
    if method == "tiled" or (method == "auto" and is_sparse(X)):
        return tiled_operator(X, Y, kernel)
    X, Y = (dense(X),) * 2 if X is Y else (dense(X), dense(Y))
    if method == "tree":
        return TreeOperator(X, Y, kernel, tol)
    if method == "nfft":
        kernel.require(kernel.spectrum, "The method 'nfft' needs a spectrum")
    if method == "nfft" and X.shape[1] > MAX_FEATURES:
        raise ValueError(f"The method 'nfft' takes at most 3 features at once, not {X.shape[1]}. Use kernel='anova'.")
    grid = _grid(X, Y, kernel, tol, products, asked=method == "nfft") if method == "nfft" or not relative else None
    return NFFTOperator(X, Y, kernel, tol, grid) if grid else _tree_or_tiles(X, Y, kernel, tol, products, rough)


def _grid(X: Array, Y: Array, kernel: Kernel, tol: float, products: int, *, asked: bool) -> Grid | None:
    """Return the NFFT's grid, unless another method must be faster. It looks at the size of X and never at its rows."""
    (n, d), m = X.shape, len(Y)
    if kernel.spectrum is None or d > MAX_FEATURES or tol < MIN_TOL or not (asked or n * m > 1e6):
        return None
    grid = choose_grid(Y, kernel, tol, symmetric=X is Y)
    # A kernel that needs more modes than there are points is narrow, and a tree prunes nearly all of it.
    direct = min(n * m / (2 if X is Y else 1), _TREE_SIZE * (n + m))
    return grid if grid and grid.cost(n, m, products) <= (max(4 * direct, 1e8) if asked else direct) else None


def _tree_or_tiles(X: Array, Y: Array, kernel: Kernel, tol: float, products: int, rough: bool) -> KernelOperator:
    """Return the tree, if it passes three tests of rising cost: the sizes, a sample of pairs, and its own boxes."""
    if kernel.reach is None or kernel.profile is None:
        return tiled_operator(X, Y, kernel, rough=rough)
    (n, d), m = X.shape, len(Y)
    # In many dimensions boxes seldom separate, so a try must cost little beside the tiled product.
    least = _TREE_SIZE * (1 if d <= 4 else 8) / products
    if n * m / (n + m) >= max(least, 500) and share_within_reach(X, Y, kernel, tol) < _TREE_SHARE / 2:
        tree = TreeOperator(X, Y, kernel, tol, rough=rough)
        if tree.share < _TREE_SHARE:
            return tree
    return tiled_operator(X, Y, kernel, rough=rough)


def share_within_reach(X: Array, Y: Array, kernel: Kernel, tol: float) -> float:
    """Estimate the share of pairs that even a perfect tree must compute."""
    rng = np.random.default_rng(0)
    sample = kernel_matrix(X[rng.integers(len(X), size=128)], Y[rng.integers(len(Y), size=512)], kernel)
    return float(np.mean(sample > tol / len(Y)))
