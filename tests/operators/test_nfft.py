import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gramless import kernel_operator
from gramless.kernels import Anova
from reference import anova_gram, gram


def sample(tails, shape, rng):
    return {"normal": rng.standard_normal, "cauchy": rng.standard_cauchy}.get(
        tails, lambda s: rng.lognormal(size=s) + 1e4
    )(shape)


@settings(max_examples=150)
@given(
    scale=st.floats(-2, 2),
    tails=st.sampled_from(["normal", "cauchy", "lognormal"]),
    d=st.integers(1, 3),
    n=st.sampled_from([1, 40, 1200]),
    m=st.sampled_from([None, 1, 300]),
    columns=st.integers(1, 3),
    tol=st.sampled_from([1e-2, 1e-4, 1e-6, 1e-10]),
)
def test_every_entry_meets_the_tolerance(scale, tails, d, n, m, columns, tol):
    rng, gamma = np.random.default_rng([n, d]), 10 ** (-2 * scale)
    Y = sample(tails, (n, d), rng)
    X = Y if m is None else sample(tails, (m, d), rng)
    units = np.eye(n)[:, rng.integers(n, size=columns)] * 10.0 ** np.arange(0, 8 * columns, 8)
    error = kernel_operator(X, Y, gamma=gamma, method="nfft", tol=tol) @ units - gram(X, Y, gamma) @ units
    assert np.all(np.abs(error) <= tol * units.max(axis=0))


@pytest.mark.parametrize("tails", ["normal", "cauchy"])
@pytest.mark.parametrize("length", [0.01, 0.1, 0.5, 1, 10, 100])
def test_the_relative_error_of_a_product(length, tails, rng):
    X, v = sample(tails, (3000, 3), rng), rng.normal(size=3000)
    operator, expected = kernel_operator(X, gamma=length**-2, method="nfft"), gram(X, X, length**-2) @ v
    assert np.linalg.norm(operator @ v - expected) <= 1e-6 * np.linalg.norm(expected)
    if length >= 10:
        assert operator.method == "nfft"
    if length <= 0.1:
        assert operator.method in ("tree", "tiled")


def test_one_far_target_changes_no_other_result(rng):
    X, Y, v = rng.normal(size=(500, 3)), rng.normal(size=(800, 3)), rng.normal(size=800)
    with_outlier = kernel_operator(np.vstack([X, [1e9, 0, 0]]), Y, gamma=0.5, method="nfft")
    found = with_outlier @ v
    assert (with_outlier.method, found[-1]) == ("nfft", 0)
    np.testing.assert_array_equal(found[:-1], kernel_operator(X, Y, gamma=0.5, method="nfft") @ v)


def test_it_transposes_pickles_and_takes_float32(rng):
    X, Y = (rng.normal(size=(n, 2)).astype(np.float32) + 1000 for n in (9000, 200))
    v = rng.normal(size=9000).astype(np.float32)
    found = pickle.loads(pickle.dumps(kernel_operator(X, Y, gamma=1.0, method="nfft"))).T @ v
    assert found.dtype == np.float32
    np.testing.assert_allclose(found, v @ gram(X, Y, 1.0), atol=1e-4)


@pytest.mark.parametrize("method", ["auto", "dense", "tiled", "tree", "nfft"])
def test_an_anova_kernel_is_the_sum_of_its_windows(method, rng):
    X, Y, v = rng.normal(size=(300, 5)), rng.normal(size=(200, 5)), rng.normal(size=200)
    kernel = Anova([[4, 0, 2], [1], [1, 3]], gamma=[0.3, 2, 1e4], weights=[1, 0.5, 2])
    operator, K = kernel_operator(X, Y, kernel=kernel, method=method, tol=1e-9), anova_gram(X, Y, kernel)
    np.testing.assert_allclose(operator @ v, K @ v, atol=1e-7)
    np.testing.assert_allclose(operator.T @ X[:, 0], K.T @ X[:, 0], atol=1e-7)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: kernel_operator(np.eye(4), gamma=1, method="nfft"), "at most 3 features"),
        (lambda: kernel_operator(np.eye(4), kernel=Anova([[4]], 1)), "names column 4"),
        (lambda: Anova([[0], []], 1), "none of them empty"),
        (lambda: Anova([0, 1], 1), "lists of column indices"),
        (lambda: Anova([[0], [1]], [1, 2, 3]), "3 values for 2 windows"),
        (lambda: Anova([[0]], 1, weights=-1), "weights must be"),
    ],
)
def test_bad_windows_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
