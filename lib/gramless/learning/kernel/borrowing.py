"""What a new row gains from its twins among the training rows: a share of their mean, as in a random-effects model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit

from gramless.arrays import Array
from gramless.learning.kernel.twins import Twins

_CORRELATIONS = expit(np.linspace(-4, 8, 49))  # those that are tried


class TwinMeans(NamedTuple):
    """For each row, the mean of its twins and the share of it that the row takes."""

    shares: Array  # (rows, 1): 0 for a row without twins
    means: Array  # (rows, columns)


@dataclass(frozen=True)
class Borrowing:
    """The group means of the training rows' twins."""

    twins: Twins
    means: Array  # for each group: the residual of a regression, or the share of each class
    correlation: float  # between two twins' errors

    @classmethod
    def of(cls, twins: Twins, values: Array, correlation: float) -> Self:
        """Average `values` within each group of twins."""
        return cls(twins, _sums(values, twins.groups) / np.bincount(twins.groups)[:, None], correlation)

    def twin_means(self, X: Array) -> TwinMeans:
        """Return what each new row takes from its twins."""
        groups = self.twins.groups_of(X)
        sizes = np.where(groups >= 0, np.bincount(self.twins.groups)[groups], 0)
        return TwinMeans(_shares(sizes, self.correlation), self.means[groups])


def select_correlation(values: Array, groups: Array, loss: Callable[[TwinMeans], float]) -> tuple[float, TwinMeans]:
    """Select the correlation with the least loss when each held-out row borrows from the rest of its group."""
    sizes = np.bincount(groups)[groups] - 1
    means = (_sums(values, groups)[groups] - values) / np.maximum(sizes, 1)[:, None]
    # Twins that always agreed still leave room for one that does not, by the rule of succession.
    most = 1 - 1 / (len(np.unique(groups[sizes > 0])) + 2)
    candidates = {
        float(value): TwinMeans(_shares(sizes, value), means) for value in _CORRELATIONS[most >= _CORRELATIONS]
    }
    best = min(candidates, key=lambda correlation: loss(candidates[correlation]))
    return best, candidates[best]


def _shares(sizes: Array, correlation: float) -> Array:
    return (sizes * correlation / (1 + (sizes - 1) * correlation))[:, None]


def _sums(values: Array, groups: Array) -> Array:
    rows = np.arange(len(groups))
    return csr_array((np.ones(len(groups)), (groups, rows)), shape=(groups.max(initial=0) + 1, len(groups))) @ values
