import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import lapack

from gramless import kernel_operator
from gramless.features.cholesky import pivoted_cholesky
from gramless.features.fourier import RandomFourier, SignedCirculant
from gramless.features.sketch import sketched_factor
from gramless.kernels import Anova, Gaussian
from reference import anova_gram, gram


def test_greedy_pivots_are_lapacks(rng):
    X = rng.normal(size=(900, 3))
    Z, features = pivoted_cholesky(X, Gaussian(0.05), 60, 0)
    first = int(np.flatnonzero((features.centres[0] == X).all(axis=1))[0])  # the first is a tie among all rows
    X[[0, first]], Z[[0, first]] = X[[first, 0]], Z[[first, 0]]
    factor, pivots, _, _ = lapack.dpstrf(gram(X, X, 0.05), lower=True)
    np.testing.assert_array_equal(features.centres, X[pivots[:60] - 1])
    np.testing.assert_allclose(Z[pivots - 1], np.tril(factor)[:, :60], atol=1e-8)
    np.testing.assert_allclose(features.transform(X), Z, atol=1e-8)


def test_the_second_random_pivot_follows_the_residual(rng):
    X = np.array([[0.0], [0.4], [1.5]])
    left = 1 - gram(X, X, 1.0) ** 2
    counts = np.zeros((3, 3))
    for _ in range(1500):
        first, second = np.searchsorted(X[:, 0], pivoted_cholesky(X, Gaussian(1.0), 2, 0, rng)[1].centres[:, 0])
        counts[first, second] += 1 / 1500
    np.testing.assert_allclose(counts, left / left.sum(axis=1, keepdims=True) / 3, atol=0.03)


@given(
    n=st.integers(1, 400),
    distinct=st.integers(1, 400),
    gamma=st.sampled_from([1e-12, 0.01, 1, 1e4]),
    kind=st.sampled_from(["greedy", "random", "sketch"]),
)
def test_a_rank_above_the_kernels_gives_the_whole_kernel(n, distinct, gamma, kind):
    rng = np.random.default_rng(n)
    X, kernel = rng.normal(size=(distinct, 3))[rng.integers(0, distinct, n)], Anova([[0, 1], [2]], gamma, [1, 3])
    if kind == "sketch":
        Z = sketched_factor(kernel_operator(X, kernel=kernel), 1000, 0, rng)
    else:
        Z = pivoted_cholesky(X, kernel, 1000, 0, rng if kind == "random" else None)[0]
    assert Z.shape[1] <= distinct
    np.testing.assert_allclose(Z @ Z.T, anova_gram(X, X, kernel), atol=1e-6)


def test_pivoting_stops_at_its_tolerance(rng):
    Z = pivoted_cholesky(rng.normal(size=(2000, 2)), Gaussian(0.5), 2000, 1e-4, rng)[0]
    assert Z.shape[1] < 200
    assert 1 - np.mean(np.sum(Z**2, axis=1)) <= 1e-4


@pytest.mark.parametrize("kind", [RandomFourier, SignedCirculant])
def test_random_features_of_an_anova_kernel_are_unbiased(kind, rng):
    X, kernel = rng.normal(size=(6, 3)), Anova([[0, 2], [1]], [0.3, 2], [1.5, 0.5])
    draws = [kind.draw(3, 20, kernel, rng).transform(X) for _ in range(2500)]
    np.testing.assert_allclose(np.mean([Z @ Z.T for Z in draws], axis=0), anova_gram(X, X, kernel), atol=0.05)
