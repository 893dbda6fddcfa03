"""Which rows are held out: each class gives its share, a group stays together, and later rows test earlier ones."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gramless.arrays import Array

_PERIODS = 5  # of equally many rows, into which time is cut for folds
_MAX_FOLDS_IN_TIME = 3  # so that each fit has at least two periods


class Places(NamedTuple):
    """Each row's rank within its class, and the size of that class."""

    number: Array  # each row's number within its class, from 0
    class_size: Array


class Split(NamedTuple):
    """Two masks. A row that would tell on the held-out ones is in neither."""

    kept: Array
    held: Array


def group_codes(groups: Any) -> Array:
    """Return a code for each group, from 0."""
    codes, names = pd.factorize(pd.Series(groups))
    if (codes < 0).any():
        raise ValueError(f"groups has a missing value (NaN) at row {codes.argmin()}. Leave such rows out.")
    if len(names) < 2:
        raise ValueError("groups has only one value, so no group can be held out.")
    return codes


def places_in_class(y: Array, regression: bool) -> Places:
    """Rank the rows within each class. The rows of a regression are one class."""
    codes = np.zeros(len(y), int) if regression else np.searchsorted(np.unique(y), y)
    counts = np.bincount(codes)
    starts = np.cumsum(counts) - counts
    numbers = np.empty(len(y), int)
    numbers[np.argsort(codes, kind="stable")] = np.arange(len(y)) - np.repeat(starts, counts)
    return Places(numbers, counts[codes])


def stratified_folds(y: Array, regression: bool, count: int) -> list[Array]:
    """Return a mask for each fold that is not empty. A class of one row is in none, so every fit has every class."""
    numbers, class_sizes = places_in_class(y, regression)
    folds = ((numbers % count == fold) & (class_sizes > 1) for fold in range(count))
    return [fold for fold in folds if fold.any()]


@dataclass(frozen=True)
class Grouping:
    """The groups and times that rows are held out by. Its methods need the rows in random order."""

    groups: Array | None = None  # whole numbers from 0
    times: Array | None = None  # numbers

    def __bool__(self) -> bool:
        return self.groups is not None or self.times is not None

    def __getitem__(self, rows: Array | slice) -> "Grouping":
        return Grouping(*(None if values is None else values[rows] for values in (self.groups, self.times)))

    def as_arguments(self) -> dict[str, Array | None]:
        """Return `groups` and `time` for a learned estimator's `fit`. One that has a single value here is left out."""
        named = {"groups": self.groups, "time": self.times}
        return {name: values if values is not None and np.ptp(values) else None for name, values in named.items()}

    def folds(self, y: Array, regression: bool, count: int) -> list[Split]:
        """Return at most `count` folds, none empty.

        In time, the latest comes first, and each keeps what lies before it.
        """
        if not self:
            return [Split(~held, held) for held in stratified_folds(y, regression, count)]
        if self.times is None:
            turns = self._turns(y, regression) % count
            splits = [Split(turns != fold, turns == fold) for fold in range(count)]
        else:
            ends = [1 - period / _PERIODS for period in range(min(count, _MAX_FOLDS_IN_TIME))]
            splits = [self._period(end - 1 / _PERIODS, end) for end in ends]
        whole = (_with_every_class(split, y, regression) for split in splits)
        return [split for split in whole if split.kept.any() and split.held.any()]

    def split(self, y: Array, regression: bool, share: float) -> Split:
        """Hold out about this share of the rows, or none if nothing would be left to fit."""
        if not self or not share:
            numbers, class_sizes = places_in_class(y, regression)
            held = numbers < np.minimum(np.round(share * class_sizes), class_sizes - 1)
            return Split(~held, held)
        if self.times is None:
            held = self._turns(y, regression) * share % 1 < share
            split = Split(~held, held)
        else:
            split = self._period(1 - share, 1)
        split = _with_every_class(split, y, regression)
        return split if split.kept.any() and split.held.any() else Split(np.ones(len(y), bool), np.zeros(len(y), bool))

    def _turns(self, y: Array, regression: bool) -> Array:
        """Return each row's group number. Groups are numbered class by class, by their first row."""
        groups, _ = pd.factorize(self.groups)
        _, first_rows = np.unique(groups, return_index=True)
        classes = np.zeros(len(first_rows)) if regression else y[first_rows]
        return np.argsort(np.argsort(classes, kind="stable"))[groups]

    def _period(self, start: float, end: float) -> Split:
        """Hold out the rows between these shares of the time order. Rows of one moment stay together."""
        assert self.times is not None
        _, moments, counts = np.unique(self.times, return_inverse=True, return_counts=True)
        passed = np.cumsum(counts) / len(moments)
        last_held = np.abs(passed - end).argmin()
        last_kept = min(np.abs(passed - start).argmin(), last_held - 1)
        kept, held = moments <= last_kept, (last_kept < moments) & (moments <= last_held)
        if self.groups is not None:  # a group with rows on both sides serves one of them, in turn
            groups, _ = pd.factorize(self.groups)
            on_both_sides = np.intersect1d(groups[kept], groups[held])
            kept &= ~np.isin(groups, on_both_sides[::2])
            held &= ~np.isin(groups, on_both_sides[1::2])
        return Split(kept, held)


NO_GROUPING = Grouping()


def _with_every_class(split: Split, y: Array, regression: bool) -> Split:
    """Move to the kept rows any class that the fit would not know."""
    if regression:
        return split
    is_unknown = ~pd.Series(y).isin(pd.unique(y[split.kept])).to_numpy()
    return Split(split.kept | is_unknown, split.held & ~is_unknown)
