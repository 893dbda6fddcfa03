"""What the categories of a column with many of them say about the target, as further features."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from gramless.arrays import Array
from gramless.learning.folds import Grouping
from gramless.learning.kernel.family import Family
from gramless.learning.kernel.sample import Sample
from gramless.learning.kernel.warps import Warps

_FOLDS = 5
_MAX_MEANS = 2  # for a column. Those of many classes are cut to their principal components.
_SIGNIFICANCE = 2.0  # deviations by which a column's means must spread more than those of noise
_RARE_ROWS = 30  # for each category of a column, on average. With fewer, a row's own target shows in the means.


@dataclass(frozen=True)
class CategoryFeatures:
    """Each is a value for each category: the logarithm of its count, or its mean target, shrunk towards 0."""

    sources: Array  # for each feature, the column of X that holds the codes
    starts: Array  # where its values begin. The first is for a category that training never saw.
    values: Array

    def extended(self, X: Array) -> Array:
        """Append the features to X."""
        return np.hstack([X, self.values[self.starts + 1 + X[:, self.sources].astype(int)]])


class EncodedRows(NamedTuple):
    """The category features, and the training rows with them."""

    features: CategoryFeatures
    X: Array  # the extended training rows, whose means come from the other folds
    means: Array  # the columns of X that are means
    has_rare_categories: bool


def describe(X: Array, coded: Array, y: Array, sample: Sample, rng: np.random.Generator) -> EncodedRows:
    """Compute the features of the columns `coded`, whose codes start at 0. A regression's `y` is of floats."""
    codes = X[:, coded].astype(int).T
    has_rare_categories = bool(len(X) < _RARE_ROWS * (codes.max(initial=-1) + 1))
    sources, tables, columns = [], [], []
    if has_rare_categories:
        for source, own in zip(coded, codes, strict=True):
            counts = np.bincount(own)
            sources.append(source)
            tables.append(np.log1p([0, *counts]))  # a new row counts itself, as a training row does
            columns.append(np.log(counts[own]))
    first_mean = X.shape[1] + len(columns)

    targets, folds = _standardised(y, sample.weights), _folds(sample.grouping, len(y), rng)
    for source, own in zip(coded, codes, strict=True):
        for means, cross_fitted in _means(own, targets, sample.weights, folds):
            sources.append(source)
            tables.append(np.append(0, means))
            columns.append(cross_fitted)
    starts = np.cumsum([0, *map(len, tables)])[:-1]
    features = CategoryFeatures(np.array(sources, int), starts, np.concatenate([[], *tables]))
    X = np.column_stack([X, *columns]) if columns else X
    return EncodedRows(features, X, np.arange(first_mean, X.shape[1]), has_rare_categories)


def families_of(warps: Warps, columns: Array, coded: Array, described: EncodedRows) -> list[Family]:
    """Return the kernel families to search. `columns` has the table's column for each column of X.

    Rare categories must not have both their codes and their means in one kernel. Two rows of one category have
    different means only because of their own folds' targets, and a kernel that can pair them reads those off.
    """
    is_code, is_mean = np.isin(warps.features, coded), np.isin(warps.features, described.means)
    own_columns = np.unique(columns[warps.features], return_inverse=True)[1]

    def family(is_mixed: Array, is_compared: Array) -> Family:
        mixed = np.flatnonzero(is_mixed) if is_mixed.any() else np.zeros(1, int)  # u needs a coordinate
        return Family(warps, own_columns, mixed, np.flatnonzero(is_compared))

    if described.has_rare_categories and is_mean.any():
        return [family(~is_code & ~is_mean, is_code), family(~is_code, np.zeros_like(is_code))]
    return [family(~is_code, is_code)]


def _standardised(y: Array, weights: Array) -> Array:
    """Return the targets as uncorrelated columns of mean 0 and variance 1, one fewer than there are classes."""
    targets = y[:, None] if y.dtype.kind == "f" else np.eye(y.max() + 1)[y, 1:]
    targets = targets - np.average(targets, axis=0, weights=weights)
    variances, axes = np.linalg.eigh(targets.T * weights @ targets / weights.sum())
    return targets @ axes / np.sqrt(np.maximum(variances, np.finfo(float).eps))


def _folds(grouping: Grouping, rows: int, rng: np.random.Generator) -> Array:
    """Return each row's fold. A group lies in one fold, and without groups so does a period."""
    if grouping.groups is None and grouping.times is not None:
        return np.searchsorted(np.sort(grouping.times), grouping.times) * _FOLDS // rows
    groups = np.arange(rows) if grouping.groups is None else grouping.groups
    return rng.permutation(groups.max() + 1)[groups] % _FOLDS


def _means(codes: Array, targets: Array, weights: Array, folds: Array) -> list[tuple[Array, Array]]:
    """Return the categories' means, and each row's cross-fitted one, for each target axis in which they differ.

    They are the posterior means of a random effect, whose variance is estimated by the method of moments.
    """
    count = codes.max() + 1
    members = csr_array((weights, (folds * count + codes, np.arange(len(codes)))), (_FOLDS * count, len(codes)))
    fold_sizes, fold_sums = members.sum(axis=1).reshape(_FOLDS, count), (members @ targets).reshape(_FOLDS, count, -1)
    sizes, sums = fold_sizes.sum(axis=0), fold_sums.sum(axis=0)
    spreads, axes = np.linalg.eigh(sums.T / sizes @ sums)
    found = []
    for spread, axis in zip(spreads[-_MAX_MEANS:], axes.T[-_MAX_MEANS:], strict=True):
        excess = spread - (count - 1)  # over that of noise, which is chi-squared
        if excess > _SIGNIFICANCE * math.sqrt(2 * count):
            prior_rows = (sizes.sum() - sizes @ sizes / sizes.sum()) / excess
            others = (sums - fold_sums) @ axis / (sizes - fold_sizes + prior_rows)
            found.append((sums @ axis / (sizes + prior_rows), others[folds, codes]))
    return found
