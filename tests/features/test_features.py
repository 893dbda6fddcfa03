import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import circulant
from sklearn.kernel_approximation import Nystroem

from gramless.features.fourier import RandomFourier, SignedCirculant
from gramless.features.leverage import leverage_sample, ridge_scores
from gramless.features.nystrom import NystromFeatures
from gramless.kernels import Gaussian
from reference import gram

KERNEL = Gaussian(0.4)


def test_nystrom_matches_scikit_learn_and_drops_repeated_centres(rng):
    X = rng.normal(size=(120, 4))
    theirs = Nystroem(gamma=0.4, n_components=25, random_state=0).fit(X)
    ours = NystromFeatures.on(np.tile(theirs.components_, (2, 1)), KERNEL)
    Z, W = ours.transform(X), theirs.transform(X)
    assert ours.rank == 25
    np.testing.assert_allclose(Z @ Z.T, W @ W.T, atol=1e-9)


@pytest.mark.parametrize("kind", ["nystrom", RandomFourier, SignedCirculant])
def test_apply_is_transform_then_multiply(kind, rng):
    X, coef = rng.normal(size=(70, 5)), rng.normal(size=(12, 2))
    features = NystromFeatures.on(X[:12], KERNEL) if kind == "nystrom" else kind.draw(5, 12, KERNEL, rng)
    np.testing.assert_allclose(features.apply(X, coef), features.transform(X) @ coef, atol=1e-11)


@pytest.mark.parametrize("kind", [RandomFourier, SignedCirculant, "resampled"])
def test_random_features_are_unbiased(kind, rng):
    X, mean, draws = rng.normal(size=(8, 3)), 0, 1500
    for _ in range(draws):
        if kind == "resampled":
            features = RandomFourier.draw(3, 40, KERNEL, rng).resampled(X, 20, 0.1, rng)
        else:
            features = kind.draw(3, 20, KERNEL, rng)
        Z = features.transform(X)
        mean += Z @ Z.T / draws
    np.testing.assert_allclose(mean, gram(X, X, 0.4), atol=0.03)


@given(d=st.integers(1, 9), rank=st.integers(1, 30))
def test_the_fft_applies_signed_circulant_blocks(d, rank):
    rng = np.random.default_rng(d)
    X, features = rng.normal(size=(6, d)), SignedCirculant.draw(d, rank, KERNEL, rng)
    rows = np.vstack([circulant(column) for column in features.columns])[:rank] * features.signs[:, None]
    np.testing.assert_allclose(features.project(X), np.sqrt(0.8) * X @ rows.T, atol=1e-12)


def test_scores_from_all_rows_are_the_true_ridge_leverage_scores(rng):
    X, rows = rng.normal(size=(60, 2)), np.arange(60)
    K = gram(X, X, 0.4)
    ridge = np.linalg.eigvalsh(K)[:-4].sum() / 4
    expected = np.diag(np.linalg.solve(K + ridge * np.eye(60), K))
    np.testing.assert_allclose(ridge_scores(X, rows, rows, np.ones(60), KERNEL, 4), expected, atol=1e-10)


@given(n=st.integers(1, 200), size=st.integers(1, 40), distinct=st.integers(1, 200))
def test_leverage_sampling_returns_the_size_asked_for(n, size, distinct):
    rng = np.random.default_rng(n)
    X = rng.normal(size=(distinct, 2))[rng.integers(0, distinct, n)]
    sample = leverage_sample(X, KERNEL, size, rng)
    assert len(set(sample)) == len(sample) == min(n, size)


def test_leverage_sampling_finds_isolated_points(rng):
    X = np.vstack([100 * rng.normal(size=(10, 2)), 0.3 * rng.normal(size=(3000, 2))])
    assert np.sum(leverage_sample(X, KERNEL, 100, rng) < 10) >= 7  # uniform sampling would find 0.3
