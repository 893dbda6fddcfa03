"""`kernel_operator`: the one door to every way of computing K v."""

from numpy.typing import ArrayLike

from gramless.arrays import as_points, positive_number
from gramless.kernels import Gaussian, resolve_kernel
from gramless.operators.base import KernelOperator
from gramless.operators.dense import DenseOperator
from gramless.operators.tiled import TiledOperator

METHODS = ("auto", "dense", "tiled")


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
    method : "auto", "dense" or "tiled"
        "tiled" recomputes K in every product and stores none of it. "dense" stores it.
    tol : float
        The error allowed to a method that approximates. "dense" and "tiled" are exact to rounding.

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
    return (DenseOperator if method == "dense" else TiledOperator)(targets, sources, kernel)
