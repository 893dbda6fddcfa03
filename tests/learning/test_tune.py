import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import make_moons

from gramless import KernelLogisticRegression, KernelRidge, KernelSVC, tune
from gramless.kernels import Gaussian


@pytest.mark.parametrize("kind", [KernelLogisticRegression, KernelSVC])
def test_it_mends_a_poor_start_on_sorted_rows_and_leaves_the_estimator_alone(kind):
    X, y = make_moons(300, noise=0.1, shuffle=False, random_state=0)
    X, y = pd.DataFrame(X, columns=["a", "b"]), np.array(["left", "right"])[y]
    poor = kind(C=0.1, gamma=0.3, random_state=0)
    tuned = tune(poor, X, y)
    assert (poor.C, poor.gamma, hasattr(tuned, "n_iter_")) == (0.1, 0.3, False)
    assert tuned.fit(X, y).score(X, y) > 0.98 > 0.9 > poor.fit(X, y).score(X, y)


def test_it_selects_alpha_for_several_targets(rng):
    X = rng.uniform(-3, 3, (200, 1))
    Y = np.column_stack([np.sin(3 * X), np.cos(2 * X)])
    tuned = tune(KernelRidge(), X, Y)
    assert tuned.alpha < 0.01
    assert tuned.fit(X, Y).score(X, Y) > 0.999


@pytest.mark.parametrize(
    ("estimator", "rows", "message"),
    [
        (KernelSVC(kernel=Gaussian(1)), 30, "its own gamma"),
        (KernelRidge(0), 30, "needs a penalty"),
        (KernelSVC(), 2, "too few rows"),
    ],
)
def test_what_cannot_be_tuned_is_named(estimator, rows, message):
    with pytest.raises(ValueError, match=message):
        tune(estimator, *make_moons(rows, random_state=0))
