"""Rows held out, so that each class gives its share."""

from typing import NamedTuple

import numpy as np

from gramless.arrays import Array


class Places(NamedTuple):
    number: Array  # each row's number within its class, from 0
    class_size: Array


def places_in_class(y: Array, regression: bool) -> Places:
    """The rows of a regression are one class."""
    codes = np.zeros(len(y), int) if regression else np.searchsorted(np.unique(y), y)
    counts = np.bincount(codes)
    starts = np.cumsum(counts) - counts
    numbers = np.empty(len(y), int)
    numbers[np.argsort(codes, kind="stable")] = np.arange(len(y)) - np.repeat(starts, counts)
    return Places(numbers, counts[codes])


def stratified_folds(y: Array, regression: bool, count: int) -> list[Array]:
    """A mask for each fold that is not empty. A class of one row is in none, so that every fit has every class."""
    numbers, class_sizes = places_in_class(y, regression)
    folds = ((numbers % count == fold) & (class_sizes > 1) for fold in range(count))
    return [fold for fold in folds if fold.any()]
