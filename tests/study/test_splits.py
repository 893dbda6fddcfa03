"""A job's training and test rows."""

import numpy as np
import pytest

from gramless.study.data.split import balanced_rows, load_split, split_rows
from gramless.study.errors import StudyError

SPLIT = {
    "name": "toy",
    "train": 60,
    "test": 30,
    "boundary": None,
    "one_split": False,
    "regression": False,
    "target": None,
    "components": None,
    "balanced": False,
}


def test_splits_are_disjoint_and_follow_the_seed():
    train, test = split_rows(100, SPLIT, 0)
    assert len({*train, *test}) == 90
    assert split_rows(100, SPLIT, 0)[0].tolist() == train.tolist()
    assert set(split_rows(100, SPLIT, 1)[1]) != set(test)


@pytest.mark.parametrize("change", [{"one_split": True}, {"boundary": 60, "test": 40}])
def test_a_fixed_split_changes_only_its_order(change):
    (first, test), (second, other) = (split_rows(100, SPLIT | change, seed) for seed in (0, 1))
    assert (set(first), set(test)) == (set(second), set(other))
    assert first.tolist() != second.tolist()
    assert "boundary" not in change or first.max() < 60 <= test.min()


def test_scaling_sees_the_training_rows_alone(workdir):
    folder = workdir / "data/prepared/toy"
    folder.mkdir(parents=True)
    np.save(folder / "X.npy", [[1, 2], [3, 4], [5, 60]])
    np.save(folder / "y.npy", ["a", "b", "a"])
    data = SPLIT | {
        "train": 2,
        "test": 1,
        "boundary": 2,
        "scaling": {"range": [-1, 1]},
        "precision": "float64",
    }
    split = load_split(data | {"positive": ["a"]}, 0)
    assert sorted(split.X.tolist()) == [[-1, -1], [1, 1]]
    assert (split.X_test.tolist(), split.y_test.tolist()) == ([[3, 57]], [1])
    with pytest.raises(StudyError, match="no label 'c'"):
        load_split(data | {"positive": ["c"]}, 0)


def test_a_balanced_half_split():
    y = np.repeat([0, 1], [80, 20])
    train, test = balanced_rows(y, SPLIT | {"train": 20}, 0)
    assert (len({*train, *test}), y[train].sum(), y[test].sum()) == (40, 10, 10)
    with pytest.raises(StudyError, match="training size of 20, not 22"):
        balanced_rows(y, SPLIT | {"train": 22}, 0)
