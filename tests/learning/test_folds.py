"""Whatever the rows, no group lies on both sides of a split, and no kept row is later than a held-out one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gramless.learning.folds import Grouping


@given(st.integers(2, 200), st.integers(1, 40), st.integers(1, 40), st.booleans(), st.booleans(), st.integers(0, 9))
def test_no_split_leaks(rows, subjects, moments, has_groups, has_times, seed):
    rng = np.random.default_rng(seed)
    groups, times, y = rng.integers(subjects, size=rows), rng.integers(moments, size=rows), rng.normal(size=rows)
    ties = Grouping(groups if has_groups else None, times if has_times else None)
    for kept, held in [*ties.folds(y, True, 5), ties.split(y, True, 0.2)]:
        assert kept.any()
        assert not (kept & held).any()
        if has_groups:
            assert set(groups[kept]).isdisjoint(groups[held])
        if has_times and held.any():
            assert times[kept].max() < times[held].min()


@given(st.integers(4, 200), st.integers(2, 30), st.booleans(), st.integers(0, 9))
def test_every_fit_knows_every_class(rows, classes, in_time, seed):
    rng = np.random.default_rng(seed)
    y, values = rng.integers(classes, size=rows), rng.integers(10, size=rows)
    ties = Grouping(times=values) if in_time else Grouping(groups=values)
    for kept, _ in [*ties.folds(y, False, 3), ties.split(y, False, 0.3)]:
        assert set(y[kept]) == set(y)


@pytest.mark.parametrize("share", [0.1, 0.25, 0.5])
def test_about_the_share_is_held_out(share, rng):
    y, values = rng.normal(size=3000), rng.permutation(3000) // 10
    for ties in (Grouping(), Grouping(groups=values), Grouping(times=values)):
        assert ties.split(y, True, share).held.mean() == pytest.approx(share, abs=0.01)
