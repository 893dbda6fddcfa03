"""From the arguments `kernel` and `gamma` to a kernel object: the rules that choose its parameters from the data."""

import math

import numpy as np

from gramless.arrays import Array, positive_number, row_blocks
from gramless.kernels.anova import Anova
from gramless.kernels.base import Kernel
from gramless.kernels.gaussian import Gaussian

_MEDIAN_SAMPLE = 1000  # rows, whose half a million distances fix the median well enough
_INFORMATION_SAMPLE = 5000  # rows, for ranking the columns
_WINDOW = 3  # features: the most that a non-uniform FFT takes


def resolve_kernel(
    kernel: str | Kernel,
    gamma: float | str | None,
    X: Array,
    y: Array | None = None,
    *,
    classes: bool = False,
    weights: Array | None = None,
) -> Kernel:
    """Turn the `kernel` and `gamma` arguments of the public interface into a kernel object."""
    if isinstance(kernel, Kernel):
        kernel.check_features(X.shape[1])
        return kernel
    if kernel == "gaussian":
        return Gaussian(resolve_gamma(gamma, X, weights))
    if kernel == "anova":
        windows = informative_windows(X, y, classes=classes)
        return Anova(windows, [resolve_gamma(gamma, X[:, window], weights) for window in windows])
    raise ValueError(f"kernel must be 'gaussian', 'anova' or an object from gramless.kernels, not {kernel!r}.")


def rule_columns(kernel: str | Kernel, X: Array) -> Array:
    """Columns like those that a rule for gamma will see, before any are ranked: all, or a window's worth."""
    if isinstance(kernel, Kernel):
        raise ValueError("A kernel object has its own gamma, which cannot be tuned. Give the kernel by its name.")
    return X[:, :_WINDOW] if kernel == "anova" else X


def informative_windows(X: Array, y: Array | None, *, classes: bool) -> list[list[int]]:
    """Consecutive triples of the columns, ranked by their mutual information with y, or as they stand without y."""
    order = list(range(X.shape[1]))
    if y is not None and len(order) > _WINDOW and len(X) > 2 * len(np.unique(y) if classes else range(2)):
        from sklearn import feature_selection  # slow to import, and seldom needed

        estimate = feature_selection.mutual_info_classif if classes else feature_selection.mutual_info_regression
        rows = _fixed_sample(len(X), _INFORMATION_SAMPLE)
        targets = y[rows].reshape(len(rows), -1).T
        information = sum(estimate(X[rows], target, discrete_features=False, random_state=0) for target in targets)
        order = np.argsort(-information, kind="stable").tolist()
    return [order[start : start + _WINDOW] for start in range(0, len(order), _WINDOW)]


def resolve_gamma(gamma: float | str | None, X: Array, weights: Array | None = None) -> float:
    """A number as it is; "scale" is 1 / (d var X), as in scikit-learn; "median" is 1 / median distance^2."""
    if gamma is not None and not isinstance(gamma, str):
        return positive_number(gamma, "gamma")
    if gamma == "scale":
        spread = X.shape[1] * _variance(X, np.ones(len(X)) if weights is None else weights)
    elif gamma == "median":
        spread = _median_distance(X) ** 2
    else:
        raise ValueError(f"gamma must be a positive number, 'scale' or 'median', not {gamma!r}.")
    if not math.isfinite(spread) or 0 < spread < 1e-308:
        raise ValueError("The features are too large or too small for their squares to be held. Scale them.")
    return 1 / spread if spread > 0 else 1.0


def _fixed_sample(rows: int, most: int) -> Array:
    return np.random.default_rng(0).choice(rows, min(rows, most), replace=False)


def _variance(X: Array, weights: Array) -> float:
    blocks, mass = row_blocks(len(X), X.shape[1], entries=1 << 17), float(weights.sum()) * X.shape[1]
    mean = np.float64(sum(np.einsum("i,ij->", weights[rows], X[rows]) for rows in blocks) / mass)
    with np.errstate(over="ignore"):
        return float(sum(np.einsum("i,ij->", weights[rows], np.square(X[rows] - mean)) for rows in blocks)) / mass


def _median_distance(X: Array) -> float:
    """Over the distinct pairs of a fixed sample, so that repeated rows cannot make it 0."""
    from scipy.spatial.distance import pdist  # slow to import, and seldom needed

    distances = pdist(X[_fixed_sample(len(X), _MEDIAN_SAMPLE)].astype(np.float64))
    return float(np.median(distances[distances > 0])) if distances.any() else 0.0
