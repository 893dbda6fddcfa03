"""`auto` against LIBSVM and the dense solves, over LIBSVM's usual grid and on each side of each of its thresholds."""

import itertools
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import cho_factor, cho_solve
from scipy.special import log_softmax
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.svm import SVC

from gramless import KernelLogisticRegression, KernelRidge, KernelSVC
from gramless.solvers import Nystrom
from reference import gram

LOG2_C = range(-5, 16, 2)
LOG2_GAMMA = range(-15, 4, 2)
on_the_grid = given(st.sampled_from(LOG2_C), st.sampled_from(LOG2_GAMMA), st.integers(0, 99))


def table(n, d, seed):
    """Rows, and a noisy smooth target."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, d))
    return X, np.sin(2 * X[:, 0]) + X[:, -1] + 0.3 * rng.normal(size=n)


def labels(target, *shares):
    return np.searchsorted(np.quantile(target, shares), target)


def assert_within_tolerance(ours, optimum):
    assert np.abs(ours - optimum).max() <= 0.05 * np.ptp(optimum)


def libsvm(X, y, C, gamma):
    """Its default tolerance exceeds the whole range of the decision values where C gamma is small."""
    return SVC(C=C, gamma=gamma, tol=1e-8 if C * gamma < 0.01 else 1e-3, decision_function_shape="ovo").fit(X, y)


def dense_ridge(X, y, alpha, gamma):
    K = gram(X, X, gamma)
    K[np.diag_indices(len(X))] += alpha
    of_y, of_ones = cho_solve(cho_factor(K, overwrite_a=True), np.column_stack([y, np.ones(len(y))])).T
    return y - alpha * (of_y - of_ones * of_y.sum() / of_ones.sum())


@pytest.mark.parametrize(("n", "d", "share"), [(100, 2, 0.5), (101, 3, 0.2), (300, 2, 0.8)])
def test_the_svm_on_the_whole_grid(n, d, share):
    X, target = table(n, d, seed=n)
    y, chosen = labels(target, share), set()
    for C, gamma in itertools.product(2.0 ** np.array(LOG2_C), 2.0 ** np.array(LOG2_GAMMA)):
        model = KernelSVC(C, gamma=gamma, random_state=0).fit(X, y)
        assert_within_tolerance(model.decision_function(X), libsvm(X, y, C, gamma).decision_function(X))
        chosen.add(model.solver_.name)
    assert chosen == {"smo", "mehrotra"}


# A working set has 1,024 rows, and past four of them a sample is solved first.
@pytest.mark.parametrize(("n", "d"), [(1024, 5), (1100, 2), (4200, 2)])
@settings(max_examples=5)
@on_the_grid
def test_the_svm_on_more_rows(n, d, log2_C, log2_gamma, seed):
    X, target = table(n, d, seed)
    y, C, gamma = labels(target, 0.7), 2.0 ** min(log2_C, 15 if n < 2000 else 9), 2.0**log2_gamma
    ours = KernelSVC(C, gamma=gamma, random_state=seed).fit(X.astype(np.float32), y)
    assert_within_tolerance(ours.decision_function(X.astype(np.float32)), libsvm(X, y, C, gamma).decision_function(X))


# Pairs of up to 256 rows are batched, and more than ten classes never go to the interior point method.
@pytest.mark.parametrize(("n", "classes"), [(380, 3), (390, 3), (300, 10), (330, 11)])
@settings(max_examples=6)
@on_the_grid
def test_the_svm_of_several_classes(n, classes, log2_C, log2_gamma, seed):
    X, target = table(n, 3, seed)
    y, C, gamma = labels(target, *np.linspace(0, 1, classes + 1)[1:-1] ** 1.01), 2.0**log2_C, 2.0**log2_gamma
    ours = KernelSVC(C, gamma=gamma, random_state=seed).fit(X, y)
    for own, theirs in zip(ours._decision(X).T, libsvm(X, y, C, gamma).decision_function(X).T, strict=True):
        assert_within_tolerance(own, -theirs)


@pytest.mark.parametrize(("n", "d"), [(1000, 4), (1001, 1), (1001, 3), (1001, 4)])
@settings(max_examples=6)
@on_the_grid
def test_the_logistic_model(n, d, log2_C, log2_gamma, seed):
    X, target = table(n, d, seed)
    y, given = labels(target, 0.7), {"C": 2.0**log2_C, "gamma": 2.0**log2_gamma, "random_state": seed}
    ours, exact = (KernelLogisticRegression(solver=solver, **given).fit(X, y) for solver in ("auto", "exact"))
    assert_within_tolerance(ours.decision_function(X), exact.decision_function(X))


@settings(max_examples=10)
@on_the_grid
def test_the_softmax(log2_C, log2_gamma, seed):
    X, target = table(200, 3, seed)
    y, C, gamma = labels(target, 0.3, 0.7), 2.0**log2_C, 2.0**log2_gamma
    values, vectors = np.linalg.eigh(gram(X, X, gamma))
    Z = vectors * np.sqrt(np.maximum(values, 0))
    theirs = LogisticRegression(C=C, tol=1e-10, solver="newton-cholesky").fit(Z, y).decision_function(Z)
    ours = KernelLogisticRegression(C, gamma=gamma, random_state=seed).fit(X, y).predict_log_proba(X)
    assert_within_tolerance(ours, log_softmax(theirs, axis=1))


# Up to 3,000 rows the solve is dense, and from 4,000 on `nystrom` holds rows out.
@pytest.mark.parametrize(("n", "d"), [(3000, 4), (3001, 2), (3001, 4), (4000, 4)])
@settings(max_examples=3)
@on_the_grid
def test_ridge(n, d, log2_C, log2_gamma, seed):
    X, y = table(n, d, seed)
    alpha, gamma = 2.0**-log2_C, 2.0**log2_gamma
    ours = KernelRidge(alpha, gamma=gamma, random_state=seed).fit(X, y)
    assert_within_tolerance(ours.predict(X), dense_ridge(X, y, alpha, gamma))


@pytest.fixture
def noise():
    """Noisy labels in many dimensions: held-out rows soon stop the centres, long before the optimum."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(4000, 10))
    return X, X[:, 0] + 2 * rng.normal(size=4000)


def test_auto_moves_on_when_the_check_fails(noise):
    model = KernelRidge(0.01, gamma=0.1, random_state=0).fit(*noise)
    assert model.solver_.name == "krylov"
    assert model.predict(noise[0]) == pytest.approx(dense_ridge(*noise, 0.01, 0.1), abs=0.05)


def test_nystrom_alone_warns_with_its_error(noise):
    with pytest.warns(ConvergenceWarning, match=r"missed the true kernel's optimum, by an estimated \d+%"):
        model = KernelRidge(0.01, gamma=0.1, solver="nystrom", random_state=0).fit(*noise)
    optimum = dense_ridge(*noise, 0.01, 0.1)
    assert np.abs(model.predict(noise[0]) - optimum).max() > 0.05 * np.ptp(optimum)


def test_a_rank_that_the_user_gave_is_taken_as_it_is(noise):
    with warnings.catch_warnings(action="error"):
        KernelRidge(0.01, gamma=0.1, solver=Nystrom(rank=100), random_state=0).fit(*noise)


def test_on_many_rows_the_tolerance_holds_for_all_but_one_in_a_hundred(monkeypatch):
    monkeypatch.setattr("gramless.solvers.named.nystrom.MAX_RANK", 3500)
    X, y = table(4000, 6, seed=0)
    model, optimum = KernelRidge(1, gamma=0.1, solver="nystrom", random_state=0).fit(X, y), dense_ridge(X, y, 1, 0.1)
    error = np.quantile(np.abs(model.predict(X) - optimum), 0.99) / np.ptp(optimum)
    assert error < 0.05
    assert 0.5 < model.history_[-1]["error"] / error < 3  # the estimate may err further on the safe side
