"""Kernel formulas, and the rules that choose their parameters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import TypeAlias

import numpy as np

from gramless.arrays import Array, positive_number, row_blocks

__all__ = ["Anova", "Gaussian"]

_MEDIAN_SAMPLE = 1000
_INFORMATION_SAMPLE = 5000
_WINDOW = 3


@dataclass(frozen=True)
class Gaussian:
    """The kernel k(x, y) = exp(-gamma |x - y|^2)."""

    gamma: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "gamma", positive_number(self.gamma, "gamma"))

    @property
    def diagonal(self) -> float:
        """k(x, x)."""
        return 1.0


@dataclass(frozen=True, init=False)
class Anova:
    """A sum of Gaussians on windows of features: k(x, y) = sum_w weight_w exp(-gamma_w |x_w - y_w|^2).

    Parameters
    ----------
    windows : list of lists of column indices
    gamma, weights : a number, or one for each window
        A length scale l is gamma = 1 / l^2.

    Examples
    --------
    >>> Anova([[0, 2], [1]], gamma=[0.5, 2]).diagonal
    2.0
    """

    windows: tuple[tuple[int, ...], ...]
    gamma: tuple[float, ...]
    weights: tuple[float, ...]

    def __init__(
        self, windows: Sequence[Sequence[int]], gamma: float | Sequence[float], weights: float | Sequence[float] = 1.0
    ) -> None:
        if not len(windows) or not all(map(_is_window, windows)):
            raise ValueError(f"windows must be lists of column indices from 0 up, none of them empty; not {windows!r}.")
        object.__setattr__(self, "windows", tuple(tuple(map(int, window)) for window in windows))
        for name, given in (("gamma", gamma), ("weights", weights)):
            values = np.ravel(given).tolist() if np.ndim(given) else [given] * len(windows)
            if len(values) != len(windows):
                raise ValueError(f"{name} has {len(values)} values for {len(windows)} windows.")
            object.__setattr__(self, name, tuple(positive_number(value, name) for value in values))

    @property
    def diagonal(self) -> float:
        """k(x, x)."""
        return sum(self.weights)

    def terms(self) -> list[tuple[list[int], Gaussian, float]]:
        """Each window's columns, kernel and weight."""
        return [(list(w), Gaussian(g), s) for w, g, s in zip(self.windows, self.gamma, self.weights, strict=True)]


Kernel: TypeAlias = Gaussian | Anova


def _is_window(window: Sequence[int]) -> bool:
    return np.ndim(window) == 1 and len(window) > 0 and all(isinstance(i, Integral) and i >= 0 for i in window)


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
    if isinstance(kernel, Anova) and (last := max(map(max, kernel.windows))) >= X.shape[1]:
        raise ValueError(f"A window names column {last}, and the data have {X.shape[1]} columns.")
    if isinstance(kernel, Gaussian | Anova):
        return kernel
    if kernel == "gaussian":
        return Gaussian(resolve_gamma(gamma, X, weights))
    if kernel == "anova":
        windows = informative_windows(X, y, classes=classes)
        return Anova(windows, [resolve_gamma(gamma, X[:, window], weights) for window in windows])
    raise ValueError(f"kernel must be 'gaussian', 'anova' or an object from gramless.kernels, not {kernel!r}.")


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
