import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gramless import kernel_operator
from gramless.operators.compiled.kdtree import build_tree
from reference import gram

LAYOUTS = ["uniform", "duplicates", "one place", "clusters", "heavy tails", "sorted line", "indicators"]


def points(layout, n, d, rng):
    X = rng.random((n, d))
    return {
        "uniform": X,
        "duplicates": X[rng.integers(0, max(1, n // 50), n)],
        "one place": np.ones((n, d)),
        "clusters": 0.01 * X + rng.random((5, d))[rng.integers(0, 5, n)] + 1000,
        "heavy tails": 0.01 * rng.standard_cauchy((n, d)),
        "sorted line": np.linspace(np.zeros(d), np.ones(d), n),
        "indicators": np.column_stack([X, np.eye(4)[rng.integers(0, 4, n)]]),
    }[layout]


@settings(max_examples=250)
@given(
    layout=st.sampled_from(LAYOUTS),
    n=st.sampled_from([1, 2, 33, 64, 65, 400, 1100]),
    m=st.sampled_from([None, None, 1, 70, 900]),
    d=st.integers(1, 6),
    far=st.sampled_from([0, 0, 0.5, 30]),
    gamma=st.sampled_from([0.1, 30, 1e3, 1e5]),
    tol=st.sampled_from([0.5, 1e-2, 1e-6, 1e-12]),
    signs=st.sampled_from(["positive", "mixed", "one spike"]),
    columns=st.sampled_from([1, 2, 9]),
    dtype=st.sampled_from([np.float32, np.float64]),
)
def test_the_error_never_exceeds_the_bound(layout, n, m, d, far, gamma, tol, signs, columns, dtype):
    rng = np.random.default_rng([n, d, columns])
    both = points(layout, n + (m or 0), d, rng)
    Y = both[:n].astype(dtype)
    X = Y if m is None else (both[n:] + far).astype(dtype)
    V = np.ones((n, columns)) if signs == "positive" else rng.choice([-1.0, 1.0], (n, columns))
    if signs == "one spike":
        V[rng.integers(n)] *= 1e6
    operator, K = kernel_operator(X, Y, gamma=gamma, method="tree", tol=tol), gram(X, Y, gamma)
    rounding = 1000 * np.finfo(dtype).eps * (K @ np.abs(V)) + 4 * np.finfo(dtype).tiny * np.abs(V).sum(axis=0)
    bound = K.max(axis=1, keepdims=True) * operator.error_bound(V)
    assert np.all(np.abs(operator @ V - K @ V) <= bound + rounding)


def test_the_bound_is_nearly_met_when_every_source_sits_just_out_of_reach():
    Y = np.concatenate([np.zeros(64), np.full(6400, np.sqrt(np.log(6464 / 0.01)) + 1e-6)])[:, None]
    v = (Y[:, 0] > 0) * 1.0
    lost = gram(Y[:1], Y, 1.0) @ v - kernel_operator(Y[:1], Y, gamma=1.0, method="tree", tol=0.01) @ v
    assert 0.0098 < lost[0] <= 0.01


def test_it_is_symmetric_and_linear_however_much_it_prunes(rng):
    X, (u, v) = rng.random((2000, 2)), rng.normal(size=(2, 2000))
    K = kernel_operator(X, gamma=3000.0, method="tree", tol=0.5)
    assert K.share < 0.3
    assert u @ (K @ v) == pytest.approx(v @ (K @ u), rel=1e-12)
    np.testing.assert_allclose(K @ (u - 1e3 * v), K @ u - 1e3 * (K @ v), atol=1e-9)


def test_the_transpose(rng):
    X, Y, v = rng.random((300, 2)), rng.random((500, 2)), rng.normal(size=300)
    np.testing.assert_allclose(kernel_operator(X, Y, gamma=900.0, method="tree").T @ v, v @ gram(X, Y, 900), atol=1e-5)


@given(layout=st.sampled_from(LAYOUTS), n=st.integers(1, 900))
def test_leaves_are_full_and_boxes_are_tight(layout, n):
    X = points(layout, n, 3, np.random.default_rng(n))
    tree = build_tree(X, 32, X.dtype)
    np.testing.assert_array_equal(tree.points, X[tree.order])
    assert sorted(tree.order) == list(range(n))
    assert sorted(tree.start[tree.child < 0]) == list(range(0, n, 32))
    for start, stop, low, high in zip(tree.start, tree.stop, tree.low, tree.high, strict=True):
        np.testing.assert_array_equal([low, high], [tree.points[start:stop].min(0), tree.points[start:stop].max(0)])


@pytest.mark.parametrize(
    ("n", "d", "gamma", "method"),
    [
        (20_000, 3, 2000, "tree"),
        (20_000, 4, 1, "tiled"),
        (20_000, 2, 1, "nfft"),
        (300, 2, 2000, "tiled"),
        (40_000, 30, 20, "tiled"),
    ],
)
def test_auto_takes_the_method_that_suits(n, d, gamma, method, rng):
    assert kernel_operator(rng.random((n, d)), rng.random((n, d)), gamma=gamma).method == method
