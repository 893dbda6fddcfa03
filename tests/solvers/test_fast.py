"""The solvers behind `auto`, against the exact ones and against scikit-learn."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.svm import SVC

from gramless import KernelLogisticRegression, KernelRidge, KernelSVC, kernel_operator
from gramless.kernels import Anova, Gaussian
from gramless.learning.search import climb
from gramless.learning.tuning import PLANE
from gramless.operators.blocks import KernelBlocks
from gramless.operators.compiled.layout import SPARSE, pack
from gramless.solvers import SMO, Fourier, Nystrom
from gramless.solvers.named.exact import _cholesky_in_place
from gramless.solvers.newton import grid_system, screening
from gramless.study.data.generators import checkerboard
from reference import anova_gram, blobs, gram, logistic_problem, solve


@given(
    st.integers(1, 200), st.integers(16, 70), st.sampled_from([("f4", 1e-5), ("f8", 1e-12)]), st.sampled_from([0, 50])
)
def test_sparse_rows_give_the_same_product(rows, features, precision, shift):
    (dtype, tol), rng = precision, np.random.default_rng(rows)
    X, Y = (((rng.random((n, features)) < 0.15) * rng.random((n, features)) + shift).astype(dtype) for n in (rows, 90))
    v = rng.normal(size=90)
    assert pack(X, Y, Gaussian(0.5).profile).form == SPARSE
    assert kernel_operator(X, Y, gamma=0.5, method="tiled") @ v == pytest.approx(gram(X, Y, 0.5) @ v, abs=10 * tol)
    assert kernel_operator(X, Y, gamma=0.5, method="dense").matrix == pytest.approx(gram(X, Y, 0.5), abs=tol)


@pytest.mark.parametrize("kernel", [Gaussian(0.3), Anova([[0, 1], [2, 5]], [0.3, 1], [1, 2])])
@pytest.mark.parametrize(("single", "tol"), [(True, 1e-5), (False, 1e-8)])
def test_blocks_match_the_dense_matrix_far_from_the_origin(rng, kernel, single, tol):
    X, rows, chosen, w = rng.normal(size=(200, 6)) + 1e6, np.array([5, 3, 3]), rng.permutation(200)[:70], np.eye(3)
    K = gram(X, X, 0.3) if isinstance(kernel, Gaussian) else anova_gram(X, X, kernel)
    columns = KernelBlocks(X, kernel, single=single).columns(chosen)
    assert columns.matrix(rows) == pytest.approx(K[np.ix_(rows, chosen)], abs=tol)
    assert columns.combine(rows, w) == pytest.approx(K[np.ix_(chosen, rows)], abs=tol)


@pytest.mark.parametrize("features", [1, 2, 3])
@pytest.mark.parametrize("intercept", [True, False])
def test_fourier_matches_exact_within_and_beyond_the_data(rng, features, intercept):
    (X, y), T, weights = blobs(800, features), 1.5 * rng.normal(size=(300, features)), rng.uniform(0.5, 2, 800)
    T[0], settings = 1e9, {"gamma": 0.3, "fit_intercept": intercept}
    ours, exact = (KernelLogisticRegression(10, solver=s, **settings).fit(X, y, weights) for s in ("fourier", "exact"))
    assert ours.predict_proba(T) == pytest.approx(exact.predict_proba(T), abs=1e-3)
    Y = np.column_stack([X[:, 0] ** 2, 1e6 + 1e-3 * y * intercept])
    ours, exact = (KernelRidge(0.1, solver=s, **settings).fit(X, Y).predict(T) for s in ("fourier", "exact"))
    assert (np.abs(ours - exact).max(axis=0) < 1e-3 * np.ptp(exact, axis=0)).all()


@pytest.mark.parametrize("solver", [Fourier(), Nystrom(gain=0)], ids=repr)
def test_coarse_starts_and_screening_leave_the_optimum_alone(rng, monkeypatch, solver):
    monkeypatch.setattr(screening, "_COARSE_ROWS", 500)
    X, y = checkerboard(2500, rng)
    ours = KernelLogisticRegression(1e4, gamma=30, solver=solver, tol=1e-7, random_state=0).fit(X, y)
    exact = KernelLogisticRegression(1e4, gamma=30, solver="exact").fit(X, y)
    assert min(entry["rows"] for entry in ours.history_) < 0.7 * len(X)
    assert ours.predict_proba(X) == pytest.approx(exact.predict_proba(X), abs=1e-3)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("max_iter", [22, 28, 34, 40, 76])
def test_a_fit_that_is_cut_short_does_not_ruin_the_rows_that_it_left_out(max_iter):
    X = np.random.default_rng(0).random((3000, 2))
    y = np.floor(3 * X).sum(axis=1) % 2
    model = KernelLogisticRegression(1e7, gamma=30, solver="nystrom", max_iter=max_iter, random_state=0).fit(X, y)
    assert np.logaddexp(0, (1 - 2 * y) * model.decision_function(X)).mean() < 0.01


def test_fourier_by_conjugate_gradients_matches_its_direct_solve(monkeypatch):
    X, y = blobs(600, 2)
    direct = KernelLogisticRegression(solver="fourier", tol=1e-10).fit(X, y).decision_function(X)
    monkeypatch.setattr(grid_system, "_DIRECT_SIZE", 0)
    assert KernelLogisticRegression(solver="fourier", tol=1e-10).fit(X, y).decision_function(X) == pytest.approx(
        direct, abs=1e-4
    )


@pytest.mark.parametrize("kernel", ["gaussian", "anova"])
@pytest.mark.parametrize("memory", [None, 0.3])
def test_nystrom_reaches_the_exact_optimum_with_any_memory(kernel, memory):
    X, y = blobs(1200, 4)
    settings = {"kernel": kernel, "gamma": 0.05, "tol": 1e-12, "random_state": 0}
    solver = Nystrom(rank=600, gain=0, memory_mb=memory)
    ours, exact = (KernelLogisticRegression(10, solver=s, **settings).fit(X, y) for s in (solver, "exact"))
    assert ours.decision_function(X) == pytest.approx(exact.decision_function(X), abs=1e-4)


def test_the_softmax_matches_scikit_learn_on_the_kernels_own_features(rng):
    X = rng.normal(size=(300, 3))
    y, (values, vectors) = (X + rng.normal(size=X.shape)).argmax(axis=1), np.linalg.eigh(gram(X, X, 0.3))
    Z = vectors * np.sqrt(np.maximum(values, 0))
    theirs = LogisticRegression(C=3, tol=1e-10, solver="newton-cholesky").fit(Z, y).predict_proba(Z)
    assert KernelLogisticRegression(3, gamma=0.3, tol=1e-12).fit(X, y).predict_proba(X) == pytest.approx(
        theirs, abs=1e-5
    )
    assert KernelLogisticRegression(3, gamma=0.3).fit(X, y).predict_proba(X) == pytest.approx(theirs, abs=0.03)


def test_the_rank_grows_only_while_it_helps_and_a_budget_warns():
    X, y = blobs(2000, 6)
    wide, narrow = (solve(Nystrom(), logistic_problem(X, y, gamma), tol=None)[0].notes["rank"] for gamma in (0.02, 0.5))
    assert wide <= 400 < 1000 <= narrow
    with pytest.warns(ConvergenceWarning, match="centres were too few"):
        KernelLogisticRegression(gamma=0.5, solver=Nystrom(memory_mb=1)).fit(X, y)


@given(st.integers(0, 10**6), st.sampled_from([0.01, 1, 300]), st.sampled_from([8, 64, 512]))
def test_smo_matches_libsvm(seed, C, size):
    X, y = blobs(300, 3, seed)
    ours = KernelSVC(C, gamma=0.5, solver=SMO(size), tol=1e-5).fit(X, y)
    assert ours.decision_function(X) == pytest.approx(
        SVC(C=C, gamma=0.5, tol=1e-5).fit(X, y).decision_function(X), abs=0.02
    )
    assert ours.duality_gap_ < 1e-4


def test_smo_votes_as_libsvm_does_in_float32(rng):
    X = rng.normal(size=(5000, 5))
    y = (X[:, :4] + 0.3 * rng.normal(size=(5000, 4))).argmax(axis=1)
    assert np.mean(KernelSVC(solver=SMO(128)).fit(X, y).predict(X) == SVC().fit(X, y).predict(X)) > 0.999


def test_smo_without_an_intercept_matches_the_interior_point_method():
    X, y = blobs(700)
    ours, other = (KernelSVC(solver=s, fit_intercept=False, tol=1e-7).fit(X, y) for s in (SMO(64), "mehrotra"))
    assert ours.decision_function(X) == pytest.approx(other.decision_function(X), abs=5e-3)


@pytest.mark.parametrize(
    ("estimator", "shape", "chosen"),
    [
        (KernelLogisticRegression(), (300, 5), "exact"),
        (KernelLogisticRegression(), (20_000, 2), "fourier"),
        (KernelLogisticRegression(gamma=0.1), (20_000, 4), "nystrom"),
        (KernelLogisticRegression(gamma=50), (3000, 5), "krylov"),
        (KernelRidge(), (20_000, 1), "fourier"),
        (KernelSVC(), (3000, 5), "smo"),
        (KernelSVC(1e4), (3000, 1), "mehrotra"),
    ],
)
def test_auto_chooses_by_size_width_and_rank(estimator, shape, chosen):
    X, y = blobs(*shape)
    assert estimator.fit(X, y).solver_.name == chosen
    assert np.mean(np.sign(estimator.predict(X)) == y) > 0.85


def test_columns_of_targets_are_kept_apart():
    problem = logistic_problem(*blobs(200))
    problem = replace(problem, targets=np.column_stack([problem.targets, -problem.targets]))
    f = solve(Nystrom(), problem)[0].model.decision(problem.X)
    assert f[:, 0] == pytest.approx(-f[:, 1], abs=1e-6)


def test_the_blocked_cholesky_matches_lapack(rng):
    A = np.asfortranarray(gram(*[rng.normal(size=(150, 3))] * 2, 1.0) + np.eye(150))
    expected = np.linalg.cholesky(A)
    _cholesky_in_place(A, whole=10, step=32)
    assert np.tril(A) == pytest.approx(expected)


def test_the_climb_follows_a_valley_within_its_trials():
    tried = []
    best = climb(lambda p: tried.append(p) or 9 * (p[0] + p[1]) ** 2 + (p[1] - 3) ** 2, PLANE, 20)
    assert best == (-3, 3)
    assert len(set(tried)) == len(tried) <= 20
