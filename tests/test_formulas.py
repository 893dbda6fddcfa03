import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.special import expit

from gramless.kernels.rules import resolve_gamma
from gramless.losses import Logistic, log_probabilities, sigmoid


def test_the_logistic_loss_is_accurate_in_both_tails():
    f = np.array([-800, -40, -1, 0, 1e-9, 3, 40, 800.0])
    np.testing.assert_allclose(Logistic().value(f, np.ones(8)), np.logaddexp(0, -f), rtol=1e-14)
    np.testing.assert_allclose(sigmoid(f), expit(f), rtol=1e-14)


def test_derivatives_match_differences(rng):
    f, y, h, loss = rng.normal(size=20), rng.choice([-1.0, 1.0], 20), 1e-4, Logistic()
    low, middle, high = (loss.value(f + shift, y) for shift in (-h, 0, h))
    slope, curvature = loss.derivatives(f, y)
    np.testing.assert_allclose(slope, (high - low) / (2 * h), atol=1e-8)
    np.testing.assert_allclose(curvature, (high - 2 * middle + low) / h**2, atol=1e-6)


def test_probabilities_survive_when_every_class_is_unlikely():
    np.testing.assert_allclose(np.exp(log_probabilities(np.array([[-900.0, -900, -2000]]))), [[0.5, 0.5, 0]])


def test_bandwidth_rules(rng):
    X = rng.normal(size=(50, 4)) + 7
    assert resolve_gamma("scale", X) == pytest.approx(1 / (4 * X.var()))
    assert resolve_gamma("median", X) == pytest.approx(1 / np.median(pdist(X)) ** 2)
    assert resolve_gamma("median", np.repeat([[0.0], [2.0]], [90, 10], axis=0)) == 0.25
    assert resolve_gamma("scale", np.ones((5, 2))) == resolve_gamma("median", np.ones((1, 2))) == 1
