"""Every kernel's product against an outside formula, on dense rows and on sparse ones."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from gramless import kernel_operator
from gramless.kernels import Laplacian, Matern, Polynomial
from gramless.kernels.rules import resolve_gamma
from gramless.operators.tiled import TiledOperator
from gramless.sparse import as_rows, is_sparse
from reference import FORMULAS, OF_A_DISTANCE, documents


def with_near_duplicates(rng, rows, features, dtype):
    """Each row has a twin, at a distance from 0 up to 0.01."""
    X = rng.normal(size=(rows // 2, features))
    gaps = np.where(rng.random((len(X), 1)) < 0.2, 0, 10.0 ** rng.uniform(-7, -2, (len(X), 1)))
    return np.vstack([X, X + gaps * rng.normal(size=X.shape)]).astype(dtype)


@pytest.mark.parametrize("name", FORMULAS)
@pytest.mark.parametrize(("dtype", "error"), [(np.float32, 1e-5), (np.float64, 1e-11)])
@pytest.mark.parametrize("features", [2, 18, 100])
def test_every_entry_matches_on_near_duplicate_rows(name, dtype, error, features, rng):
    X = with_near_duplicates(rng, 150, features, dtype)
    expected = FORMULAS[name](X.astype(float), X.astype(float), 0.5 / features)
    for Y, method in ((None, "tiled"), (X.copy(), "tiled"), (None, "dense")):
        K = kernel_operator(X, Y, kernel=name, gamma=0.5 / features, coef0=1, method=method)
        assert np.abs(K @ np.eye(len(X), dtype=dtype) - expected).max() < error * expected.max()
        assert K @ np.ones(len(X), dtype) == pytest.approx(
            expected.sum(axis=1), abs=error * np.abs(expected).sum(1).max()
        )


@pytest.mark.parametrize("name", OF_A_DISTANCE)
def test_a_distance_is_fused_and_holds_far_from_the_origin(name, rng):
    X, v = with_near_duplicates(rng, 300, 18, np.float32) + np.float32(1e4), rng.normal(size=300).astype(np.float32)
    for gamma in (0.05, rng.uniform(0.01, 0.1, 18)):
        K = kernel_operator(X, kernel=name, gamma=gamma)
        assert isinstance(K.parts[0] if np.ndim(gamma) else K, TiledOperator)
        expected = OF_A_DISTANCE[name](X - np.float64(1e4), X - np.float64(1e4), gamma) @ v
        assert np.linalg.norm(K @ v - expected) < 1e-5 * np.linalg.norm(expected)


@pytest.mark.parametrize("name", OF_A_DISTANCE)
def test_rows_too_far_apart_to_square_give_zero(name):
    X = np.array([[0], [1e25]], np.float32)
    assert (kernel_operator(X, kernel=name, gamma=1.0) @ np.eye(2, dtype=np.float32)).tolist() == [[1, 0], [0, 1]]


@pytest.mark.parametrize("name", OF_A_DISTANCE)
@pytest.mark.parametrize("tol", [1e-1, 1e-6])
def test_the_tree_keeps_its_bound_and_is_taken_where_it_prunes(name, tol, rng):
    X, Y, v = rng.random((4200, 2)), rng.random((4100, 2)), rng.normal(size=4100)
    gamma = 400.0 if name == "laplacian" else 4e4
    K = kernel_operator(X, Y, kernel=name, gamma=gamma, tol=tol)
    expected = OF_A_DISTANCE[name](X[:300], Y, gamma)
    assert K.method == "tree"
    assert (np.abs((K @ v)[:300] - expected @ v) <= tol * expected.max(axis=1) * np.abs(v).max() + 1e-15).all()


@given(
    st.sampled_from([0.5, 1.5, 2.5, None]), st.floats(0, 50), st.floats(0, 40), st.integers(1, 9), st.integers(0, 99)
)
def test_beyond_its_reach_a_kernel_has_fallen_enough(nu, near, log_ratio, features, seed):
    kernel = Matern(0.7, nu) if nu else Laplacian(0.7)
    directions = np.random.default_rng(seed).normal(size=(2, features))
    squares = [near, kernel.reach.squared_distance(near, log_ratio, features)]
    points = directions * np.sqrt(squares / np.square(directions).sum(axis=1))[:, None]
    close, far = kernel.values(np.zeros((1, features)), points)[0]
    assert far <= close * np.exp(-log_ratio) * (1 + 1e-9)


@given(st.sampled_from(list(FORMULAS)), st.integers(1, 40), st.integers(1, 40), st.booleans(), st.integers(0, 999))
def test_sparse_rows_stay_sparse_and_give_the_dense_product(name, rows, others, by_feature, seed):
    rng = np.random.default_rng(seed)
    X, Y = (np.zeros((count, 400)) for count in (rows, others))
    for side in (X, Y):  # few columns are in use, so that rows share some, with either sign
        side[:, ::50] = rng.normal(size=(len(side), 8)) * (rng.random((len(side), 8)) < 0.4)
    gamma = rng.uniform(0.1, 1, 400) if by_feature and name in OF_A_DISTANCE else 0.3
    expected = FORMULAS[name](X, Y, gamma)
    for left, right in ((sparse.csr_array(X), sparse.coo_matrix(Y)), (X, sparse.csc_array(Y))):
        K = kernel_operator(left, right, kernel=name, gamma=gamma, coef0=1)
        assert is_sparse(K.X)
        assert K @ np.eye(others) == pytest.approx(expected, abs=1e-6)
        assert K.T @ np.ones(rows) == pytest.approx(expected.sum(axis=0), abs=1e-5)


def test_repeated_and_unsorted_entries_are_summed_in_a_copy():
    X = sparse.csr_array(([1.0, 2.0, 3.0], [70, 5, 70], [0, 3, 3]), (2, 1000))
    assert kernel_operator(X, kernel="laplacian", gamma=0.1) @ [0, 1] == pytest.approx([np.exp(-0.6), 1])
    assert X.indices.tolist() == [70, 5, 70]


@pytest.mark.parametrize("rule", ["scale", "auto", "median"])
@pytest.mark.parametrize("manhattan", [False, True])
def test_the_rules_for_gamma_do_not_see_whether_rows_are_sparse(rule, manhattan, rng):
    X, weights = documents(60, columns=2000)[0], rng.random(60)
    ours, dense = (resolve_gamma(rule, as_rows(rows, "X"), weights, manhattan=manhattan) for rows in (X, X.toarray()))
    assert ours == pytest.approx(dense)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"kernel": "sigmoid"}, "not positive semidefinite"),
        ({"kernel": "poly", "coef0": -1}, "not positive semidefinite"),
        ({"kernel": "poly", "degree": 2.5}, "whole number"),
        ({"kernel": "poly", "gamma": [1, 2]}, "takes one gamma"),
        ({"kernel": "precomputed"}, "serves only the estimators"),
        ({"gamma": [1, 2, 3]}, "3 values for 2 features"),
        ({"gamma": [1, -2]}, "each gamma must be"),
        ({"gamma": [0, 0]}, "At least one feature"),
        ({"kernel": lambda X, Y: np.ones(7)}, r"returned the shape \(7,\)"),
        ({"kernel": lambda X, Y: X @ Y.T * np.nan}, "NaN or infinity"),
    ],
)
def test_a_wrong_kernel_is_named(settings, message):
    with pytest.raises(ValueError, match=message):
        kernel_operator(np.eye(2), **{"gamma": 1} | settings)


def test_other_wrong_input_is_named():
    with pytest.raises(ValueError, match="nu must be"):
        Matern(1, nu=2)
    with pytest.raises(ValueError, match="first at row 1, column 7"):
        kernel_operator(sparse.csr_array(([np.nan], ([1], [7])), (3, 900)), gamma=1)
    with pytest.raises(ValueError, match="too large to be held"):
        Polynomial(degree=99).diagonal_at(np.array([[1e9]]))
