"""How much each training row counts, and which rows belong together."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gramless.arrays import Array
from gramless.learning.folds import Grouping

_MIN_WEIGHT = 1e-6  # of the greatest. A row's noise is divided by its weight, and must stay within float32.


@dataclass(frozen=True)
class Sample:
    """The rows' weights and groups. A group shares a random effect, whose variance is learned with the kernel."""

    weights: Array
    grouping: Grouping
    effect_scales: Array  # of that variance: 1 over the group's mean weight, or else weights would not move a group
    has_effects: bool

    @classmethod
    def of(cls, weights: Array, grouping: Grouping) -> Self:
        """Scale the weights to add up to the effective number of rows (Kish), so that their unit does not matter."""
        weights = np.maximum(weights / weights.max(), _MIN_WEIGHT)
        weights *= weights.sum() / (weights @ weights)
        if grouping.groups is None:
            return cls(weights, grouping, 1 / weights, has_effects=False)
        return cls(weights, grouping, 1 / group_means(weights, grouping.groups), has_effects=True)

    def __getitem__(self, rows: Array | slice) -> "Sample":
        return Sample(self.weights[rows], self.grouping[rows], self.effect_scales[rows], self.has_effects)

    def with_groups_as_rows(self) -> "Sample":
        """Make the rows of a group together count as one row, without an effect of their own."""
        assert self.grouping.groups is not None
        sizes = np.bincount(self.grouping.groups)[self.grouping.groups]
        return replace(self, weights=self.weights / sizes, has_effects=False)

    def firsts_of_groups(self) -> Array:
        """Return the index of each group's first row."""
        assert self.grouping.groups is not None
        return np.sort(np.unique(self.grouping.groups, return_index=True)[1])

    def effect_coordinates(self) -> Array:
        """Return the points that the kernel `SameGroup` takes."""
        assert self.grouping.groups is not None
        return np.column_stack([np.unique(self.grouping.groups, return_inverse=True)[1], self.effect_scales])

    def dispersion(self, deviations: Array) -> float:
        """Return the variance of the deviations' weighted sum for each unit of weight.

        A group's rows may err together.
        """
        terms = self.weights * deviations
        sums = terms if self.grouping.groups is None else np.bincount(self.grouping.groups, terms)
        return float(sums @ sums / self.weights.sum())


def group_means(values: Array, groups: Array) -> Array:
    """Return the mean of each row's group."""
    return np.bincount(groups, values)[groups] / np.bincount(groups)[groups]
