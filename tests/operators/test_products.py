import os
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.linalg import LinearOperator, cg
from sklearn.metrics.pairwise import rbf_kernel

from gramless import kernel_operator
from reference import ROOT, gram

PRECISION = {np.float32: 1e-5, np.float64: 1e-12}


def relative_error(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


@given(
    n=st.integers(1, 700),
    m=st.none() | st.integers(1, 700),
    d=st.integers(1, 40),
    columns=st.sampled_from([1, 2, 5, 70]),
    dtype=st.sampled_from(list(PRECISION)),
    width=st.sampled_from([0.01, 0.5, 6]),
    method=st.sampled_from(["tiled", "dense"]),
)
def test_any_shape_matches_the_dense_product(n, m, d, columns, dtype, width, method):
    rng = np.random.default_rng(n)
    X = rng.normal(size=(n, d)).astype(dtype)
    Y = None if m is None else rng.normal(size=(m, d)).astype(dtype)
    V = rng.normal(size=(m or n, columns)).astype(dtype)
    K = gram(X, X if Y is None else Y, width / d)
    found = kernel_operator(X, Y, gamma=width / d, method=method) @ V
    assert found.dtype == dtype
    assert np.all(np.abs(found - K @ V) <= PRECISION[dtype] * (K @ np.abs(V)) + 1e-30)


@pytest.mark.parametrize("dtype", PRECISION)
@pytest.mark.parametrize("layout", ["offset", "clusters", "outlier", "narrow"])
def test_accuracy_holds_far_from_the_origin(layout, dtype, rng):
    X, gamma = rng.normal(size=(3000, 18)), 1 / 18
    if layout == "offset":
        X += 1e5
    elif layout == "clusters":
        X[::2] += 1e3
    elif layout == "outlier":
        X[0] = 1e25
    else:
        X, gamma = np.repeat(X[:300], 10, axis=0) + 0.01 * rng.normal(size=X.shape), 300
    X, v = X.astype(dtype), rng.normal(size=3000).astype(dtype)
    assert relative_error(kernel_operator(X, gamma=gamma, method="tiled") @ v, gram(X, X, gamma) @ v) < PRECISION[dtype]


def test_it_matches_scikit_learn(rng):
    X, Y, v = rng.normal(size=(200, 7)), rng.normal(size=(90, 7)), rng.normal(size=90)
    np.testing.assert_allclose(kernel_operator(X, Y, gamma=0.3) @ v, rbf_kernel(X, Y, gamma=0.3) @ v, atol=1e-12)


@pytest.mark.parametrize(("dtype", "reach"), [(np.float32, 86), (np.float64, 700)])
def test_small_entries_keep_their_relative_accuracy(dtype, reach):
    X = np.sqrt(np.linspace(0, reach, 5000)).astype(dtype)[:, None]
    found = kernel_operator(X, X[:1], gamma=1.0, method="tiled") @ np.ones(1, dtype)
    assert found[0] == 1
    np.testing.assert_allclose(found, gram(X, X[:1], 1.0)[:, 0], rtol=3 * reach * np.finfo(dtype).eps)


def test_a_long_float32_sum_does_not_drift():
    Y = np.zeros((2_000_000, 1), np.float32)
    found = kernel_operator(Y[:1], Y, gamma=1.0, method="tiled") @ np.full(len(Y), 0.1, np.float32)
    assert found[0] == pytest.approx(2e5, rel=3e-6)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_weights_outside_the_range_of_float32(scale, rng):
    X, v = rng.normal(size=(40, 2)).astype(np.float32), rng.random(40)
    np.testing.assert_allclose(kernel_operator(X, gamma=1.0) @ (scale * v) / scale, gram(X, X, 1.0) @ v, rtol=1e-5)


@pytest.mark.parametrize(("gamma", "expected"), [(1e-300, 6.0), (1e308, 1.0)])
def test_extreme_bandwidths(gamma, expected, rng):
    X = rng.normal(size=(6, 8)).astype(np.float32)
    np.testing.assert_allclose(kernel_operator(X, gamma=gamma) @ np.ones(6), expected)


def test_it_is_a_whole_linear_operator(rng):
    X, Y, v = rng.normal(size=(30, 2)), rng.normal(size=(20, 2)), rng.normal(size=30)
    K = kernel_operator(X, Y, gamma=2.0)
    assert isinstance(K, LinearOperator)
    for found in (K.T @ v, K.rmatvec(v), v @ K):
        np.testing.assert_allclose(found, v @ gram(X, Y, 2.0), atol=1e-12)
    np.testing.assert_allclose(K.H @ (1j * v), 1j * v @ gram(X, Y, 2.0), atol=1e-12)
    solution, _ = cg(kernel_operator(X, gamma=50.0), v, rtol=1e-12)
    np.testing.assert_allclose(gram(X, X, 50.0) @ solution, v, atol=1e-8)


def test_read_only_strided_and_integer_points(rng):
    X = np.asfortranarray(rng.integers(0, 5, (50, 6)))[::2]
    frozen = X.astype(float, order="C")
    frozen.flags.writeable = False
    for points in (X, frozen, X.tolist()):
        np.testing.assert_allclose(kernel_operator(points, gamma=90.0) @ np.ones(25), gram(X, X, 90.0).sum(axis=1))


def test_memory_is_linear_and_results_repeat(rng):
    X, v = rng.normal(size=(12_000, 6)), rng.normal(size=12_000)
    first = kernel_operator(X, gamma=0.1, method="tiled") @ v
    tracemalloc.start()
    second = kernel_operator(X, gamma=0.1, method="tiled") @ v
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * X.nbytes + 100_000 * os.cpu_count()
    np.testing.assert_array_equal(first, second)


@pytest.mark.slow
def test_a_cpu_without_wide_vectors_gets_the_same_answers(tmp_path):
    generic = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        "tests/operators",
        "-k",
        "any_shape",
    ]
    done = subprocess.run(command, cwd=ROOT, env=os.environ | generic, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"X": [[0.0], [np.nan]]}, "NaN or infinity, first at row 1"),
        ({"X": [1.0, 2.0]}, "must have shape"),
        ({"X": np.empty((0, 2))}, "must have shape"),
        ({"X": [["a"]]}, "must hold numbers"),
        ({"X": [[1j]]}, "complex"),
        ({"Y": [[1.0, 2.0]]}, "X has 1 features and Y has 2"),
        ({"gamma": -1}, "gamma must be"),
        ({"gamma": None}, "gamma must be"),
        ({"kernel": "radial"}, "kernel must be"),
        ({"method": "fast"}, "method must be"),
        ({"tol": 0}, "tol must be"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        kernel_operator(**{"X": [[0.0]], "gamma": 1.0} | arguments)


def test_a_dense_matrix_that_cannot_fit_is_refused():
    with pytest.raises(MemoryError, match="'tiled' stores none"):
        kernel_operator(np.zeros((2_000_000, 1)), gamma=1.0, method="dense")
