import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from sklearn.datasets import make_friedman1
from sklearn.svm import SVR

from gramless import KernelSVR
from reference import gram


@given(st.integers(2, 160), st.floats(-2, 2), st.sampled_from([0, 0.1, 1]), st.booleans(), st.integers(0, 999))
def test_it_matches_libsvm(rows, log_C, epsilon, weighted, seed):
    X, y = make_friedman1(rows, 5, noise=1, random_state=seed)
    weights = np.random.default_rng(seed).uniform(0.2, 2, rows) if weighted else None
    settings = {"C": 10**log_C, "epsilon": epsilon, "gamma": 2, "tol": 1e-7}
    ours, theirs = (kind(**settings).fit(X, y, weights) for kind in (KernelSVR, SVR))
    # Without a free support vector, a whole range of intercepts is optimal.
    assert ours.predict(X) - ours.intercept_ == pytest.approx(theirs.predict(X) - theirs.intercept_, abs=1e-3)
    assert ours.duality_gap_ < 1e-5


@pytest.mark.parametrize(("unit", "origin"), [(1, 0), (1e-6, 0), (1e5, 1e9)])
def test_the_defaults_match_libsvm_on_many_rows_in_any_units(unit, origin):
    X, y = make_friedman1(3000, 6, noise=1, random_state=0)
    expected = SVR(C=3, tol=1e-5).fit(X, y).predict(X)
    found = KernelSVR(C=3 * unit, epsilon=0.1 * unit).fit(X, y * unit + origin).predict(X)
    assert (found - origin) / unit == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("solver", ["smo", "mehrotra", "ipm"])
def test_without_an_intercept_it_matches_a_dense_solve(solver):
    X, y = make_friedman1(60, 5, noise=1, random_state=0)
    K, signs = gram(X, X, 1), np.repeat([1, -1], 60)

    def dual(alpha):
        f = K @ (a := alpha[:60] - alpha[60:])
        return a @ f / 2 - a @ y + 0.5 * alpha.sum(), signs * np.tile(f - y, 2) + 0.5

    alpha = minimize(dual, np.zeros(120), jac=True, bounds=[(0, 5)] * 120, tol=1e-14).x
    found = KernelSVR(5, epsilon=0.5, gamma=1, fit_intercept=False, solver=solver, tol=1e-9).fit(X, y).predict(X)
    assert found == pytest.approx(K @ (alpha[:60] - alpha[60:]), abs=2e-3)


def test_targets_within_the_tube_give_a_constant_and_no_support_vector():
    model = KernelSVR().fit(np.eye(3), [1.0, 1.02, 1.1])
    assert model.predict(np.ones((1, 3))) == pytest.approx([1.05])
    assert (model.n_support_.tolist(), model.support_vectors_.shape, model.dual_coef_.shape) == ([0], (0, 3), (1, 0))


@pytest.mark.parametrize(
    ("settings", "message"), [({"epsilon": -1}, "epsilon must be"), ({"solver": "dsg"}, "These do")]
)
def test_a_wrong_setting_is_named(settings, message):
    with pytest.raises(ValueError, match=message):
        KernelSVR(**settings).fit(np.eye(3), [1, 2, 3])
