"""The ANOVA kernel of Wagner, Pearson and Stoll."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from gramless.arrays import Array, positive_number
from gramless.kernels.base import Frequencies, Kernel, Term
from gramless.kernels.gaussian import Gaussian


@dataclass(frozen=True, init=False)
class Anova(Kernel):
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

    def values(self, X: Array, Y: Array) -> Array:
        summands = (term.weight * term.kernel.values(*term.points(X, Y)) for term in self.terms())
        return sum(summands, np.zeros((len(X), len(Y))))

    def terms(self) -> list[Term]:
        """Return one Gaussian for each window."""
        parts = zip(self.windows, self.gamma, self.weights, strict=True)
        return [Term(Gaussian(gamma), weight, list(window)) for window, gamma, weight in parts]

    @property
    def frequencies(self) -> Frequencies:
        return _WindowFrequencies(self)

    def check_features(self, features: int) -> None:
        if (last := max(map(max, self.windows))) >= features:
            raise ValueError(f"A window names column {last}, and the data have {features} columns.")


@dataclass(frozen=True)
class _WindowFrequencies:
    """Each frequency lies in one window. The windows share the places in proportion to their weights."""

    kernel: Anova

    @property
    def largest_gamma(self) -> float:
        return max(self.kernel.gamma)

    def scales(self, places: Array, features: int) -> Array:
        kernel = self.kernel
        uses = np.array([np.bincount(window, minlength=features) for window in kernel.windows])
        by_window = np.sqrt(2 * np.array(kernel.gamma)[:, None] * uses)
        borders = np.cumsum(kernel.weights)[:-1]
        return by_window[np.searchsorted(borders, places * kernel.diagonal)]


def _is_window(window: Sequence[int]) -> bool:
    return np.ndim(window) == 1 and len(window) > 0 and all(isinstance(i, Integral) and i >= 0 for i in window)
