"""Kernel formulas, and the rules that choose a bandwidth."""

from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array, positive_number, row_blocks

_MEDIAN_SAMPLE = 1000


@dataclass(frozen=True)
class Gaussian:
    """The kernel k(x, y) = exp(-gamma |x - y|^2)."""

    gamma: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "gamma", positive_number(self.gamma, "gamma"))


def resolve_kernel(kernel: str | Gaussian, gamma: float | str | None, X: Array) -> Gaussian:
    """Turn the `kernel` and `gamma` arguments of the public interface into a kernel object."""
    if isinstance(kernel, Gaussian):
        return kernel
    if kernel != "gaussian":
        raise ValueError(f"kernel must be 'gaussian' or a kernel object, not {kernel!r}.")
    return Gaussian(resolve_gamma(gamma, X))


def resolve_gamma(gamma: float | str | None, X: Array) -> float:
    """A number as it is; "scale" is 1 / (d var X), as in scikit-learn; "median" is 1 / median distance^2."""
    if gamma is not None and not isinstance(gamma, str):
        return positive_number(gamma, "gamma")
    if gamma == "scale":
        spread = X.shape[1] * _variance(X)
    elif gamma == "median":
        spread = _median_distance(X) ** 2
    else:
        raise ValueError(f"gamma must be a positive number, 'scale' or 'median', not {gamma!r}.")
    return 1 / spread if spread > 0 else 1.0


def _variance(X: Array) -> float:
    mean = X.mean(dtype=np.float64)
    return sum(float(np.square(X[rows] - mean).sum()) for rows in row_blocks(*X.shape)) / X.size


def _median_distance(X: Array) -> float:
    """Over the distinct pairs of a fixed sample, so that repeated rows cannot make it 0."""
    from scipy.spatial.distance import pdist  # slow to import, and seldom needed

    rows = np.random.default_rng(0).choice(len(X), min(len(X), _MEDIAN_SAMPLE), replace=False)
    distances = pdist(X[rows])
    return float(np.median(distances[distances > 0])) if distances.any() else 0.0
