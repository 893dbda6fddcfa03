from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import log_softmax
from sklearn.exceptions import ConvergenceWarning
from sklearn.kernel_ridge import KernelRidge as DenseRidge
from sklearn.linear_model import LogisticRegression
from sklearn.svm import SVC

from gramless import KernelLogisticRegression, KernelRidge, KernelSVC
from gramless.estimators.progress import _time_left
from gramless.kernels import Gaussian, Laplacian, Matern
from gramless.losses import Logistic, Softmax, Squared, one_versus_all
from gramless.operators.blocks import KernelBlocks
from gramless.operators.compiled.inverse_factor import inverse_factor
from gramless.operators.compiled.triangular import times_transposed
from gramless.operators.stored import StoredTriangle
from gramless.operators.tree import with_groups_merged
from gramless.solvers import SMO, Exact, Krylov, Nystrom
from gramless.solvers.base import CONVERGED, Problem, Run
from gramless.solvers.full import thinning
from gramless.solvers.full.dual_model import DualModel
from gramless.solvers.full.subspace import Subspace
from gramless.solvers.full.two_level import Sizes, TwoLevel
from gramless.solvers.partition import partition
from gramless.solvers.svm import decomposition
from reference import FORMULAS, blobs, documents, gram, logistic_problem, solve


@given(st.integers(1, 700), st.integers(1, 90), st.sampled_from([1, 3, 10**6]), st.integers(0, 99))
def test_the_cells_hold_every_row_once(rows, most, distinct, seed):
    rng = np.random.default_rng(seed)
    cells = partition(rng.integers(distinct, size=(rows, 2)) * 1e200, most, rng)
    assert sorted(np.concatenate(cells)) == list(range(rows))
    assert all(0 < len(cell) <= most for cell in cells)


@given(st.sampled_from([np.float32, np.float64]), st.integers(1, 200), st.floats(0, 1), st.integers(0, 99))
def test_the_triangular_routines_match_numpy(dtype, size, share, seed):
    rng, own = np.random.default_rng(seed), 1 + int(share * (size - 1))
    Z, B = rng.normal(size=(size, 20)).astype(dtype), rng.normal(size=(4, size)).astype(dtype)
    scales, diagonal = rng.uniform(0.5, 1, (2, size))
    lower = np.linalg.cholesky(np.outer(scales, scales) * (Z @ Z.T) + np.diag(diagonal))
    out = np.empty((own, size), dtype)
    assert inverse_factor(Z @ Z.T, scales, diagonal, out) is out
    assert out == pytest.approx(np.linalg.inv(lower)[-own:] * scales, abs=1e-4)
    assert inverse_factor(-Z @ Z.T, scales, 0 * diagonal, out) is None
    assert times_transposed(B.copy(), lower.astype(dtype)) == pytest.approx(B @ lower.T, abs=1e-4)


def test_the_stored_triangle_grows_and_matches_the_dense_product(rng):
    X, kernel = rng.normal(size=(1000, 3)), Gaussian(0.5)
    stored = StoredTriangle(X.dtype)
    for rows in (5, 401, 401, 1000):
        weights = rng.normal(size=(rows, 2))
        stored.extend(KernelBlocks(X[:rows], kernel, single=False))
        assert stored.product(weights) == pytest.approx(gram(X[:rows], X[:rows], 0.5) @ weights, abs=1e-9)


@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize("softmax", [False, True])
def test_the_preconditioner_is_exact_if_each_cell_sees_all_rows_before_it(intercept, softmax, rng):
    X, y = blobs(60)
    problem, curvature = logistic_problem(X, y, intercept=intercept), rng.uniform(0.01, 1, (60, 3))
    problem = replace(problem, loss=Softmax()) if softmax else problem
    sizes = Sizes(rank=7, cell=60, neighbours=0) if softmax else Sizes(rank=7, cell=9, neighbours=60)
    preconditioner = TwoLevel(problem, KernelBlocks(X, problem.kernel, single=False), sizes, rng)
    preconditioner.follow(curvature)
    rhs = rng.normal(size=(60, 3))
    alpha = preconditioner.solve(rhs)
    left = rhs - gram(X, X, 0.5) @ alpha - problem.ridge / curvature * alpha
    for axis, is_constrained in ((0, intercept), (1, softmax)):  # a constraint's multipliers are what is left
        if is_constrained:
            assert alpha.sum(axis=axis) == pytest.approx(0, abs=1e-8)
            left -= left.mean(axis=axis, keepdims=True)
    assert left == pytest.approx(0, abs=1e-8)


@given(st.sampled_from([Squared, Logistic]), st.floats(-3, 3), st.floats(-2, 1.5), st.booleans(), st.integers(0, 999))
def test_it_finds_the_dense_optimum_and_never_climbs(loss, log_ridge, log_gamma, intercept, seed):
    X, y = blobs(400, seed=seed)
    problem = logistic_problem(X, y, 10**log_gamma, 10**log_ridge, intercept)
    problem = replace(problem, loss=loss(), weights=np.random.default_rng(seed).uniform(0.1, 3, 400))
    expected = solve(Exact(), problem)[0].model.decision(X)
    fit, history = solve(Krylov(rank=16, memory_mb=0.4), problem, tol=1e-9)
    assert fit.stops == [CONVERGED]
    assert np.abs(fit.model.decision(X) - expected).max() < 2e-3 * np.ptp(expected)
    objectives = [entry["objective"] for entry in history]
    assert np.diff(objectives).max() <= 1e-10 * objectives[0]


def test_even_a_useless_preconditioner_cannot_make_it_diverge(monkeypatch, rng):
    monkeypatch.setattr(TwoLevel, "solve", lambda _, rhs: 1e6 * rng.normal(size=rhs.shape))
    fit, history = solve(Krylov(), logistic_problem(*blobs(300), ridge=1e-3), tol=1e-3)
    assert fit.stops != [CONVERGED]
    first = [entry["objective"] for entry in history if entry["iteration"] < 100][:100]
    assert np.diff(first).max() <= 1e-9 < first[0] - first[-1]


@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize(("C", "gamma"), [(0.01, 0.5), (30, 2), (3000, 0.05)])
def test_the_softmax_matches_scikit_learn_on_a_dense_factor(C, gamma, intercept, rng):
    X, signs = blobs(600)
    y, weights = np.digitize(X[:, 1] + signs, [-1, 0, 1]), rng.uniform(0.5, 2, 600)
    values, vectors = np.linalg.eigh(gram(X, X, gamma))
    Z = (vectors * np.sqrt(np.maximum(values, 0)))[:, values > 1e-10]
    peer = LogisticRegression(C=C, tol=1e-9, solver="newton-cg", fit_intercept=intercept, max_iter=500)
    expected = log_softmax(peer.fit(Z, y, weights).decision_function(Z), axis=1)
    problem = replace(logistic_problem(X, signs, gamma, 1 / C, intercept), targets=one_versus_all(y, 4), loss=Softmax())
    fit = solve(Krylov(), replace(problem, weights=weights), tol=None)[0]
    assert fit.stops == [CONVERGED]
    assert np.abs(log_softmax(fit.model.decision(X), axis=1) - expected).max() < 0.02 * np.ptp(expected)


@pytest.mark.parametrize("name", FORMULAS)
def test_each_kernel_with_several_targets(name, rng):
    X, y = blobs(900)
    Y = np.column_stack([1e6 * np.sin(X[:, 0]), 1e-6 * y, np.zeros(900)])
    expected = DenseRidge(0.1, kernel="precomputed").fit(K := FORMULAS[name](X, X, 1), Y).predict(K)
    model = KernelRidge(0.1, kernel=name, gamma=1, solver="krylov", fit_intercept=False, random_state=0).fit(X, Y)
    assert (np.abs(model.predict(X) - expected).max(axis=0) <= 0.01 * np.ptp(expected, axis=0)).all()


def test_sparse_rows():
    X, y = documents(900)
    ours, exact = (
        KernelLogisticRegression(30, solver=name).fit(X, y).decision_function(X) for name in ("krylov", "exact")
    )
    assert ours == pytest.approx(exact, abs=0.01 * np.ptp(exact))


def test_a_start_from_another_solvers_fit_saves_steps():
    problem = logistic_problem(*blobs(900), gamma=0.2, ridge=0.003, intercept=True)
    start = solve(Exact(), replace(problem, ridge=0.004))[0].model
    cold, warm = (Krylov().solve(problem, Run(np.random.default_rng(0), start=given)) for given in (None, start))
    assert warm.iterations[0] < cold.iterations[0]


@pytest.mark.slow
def test_past_a_dense_solve_auto_hands_noisy_labels_over_and_the_seed_hardly_matters(rng):
    X = rng.normal(size=(9000, 10)).astype(np.float32)
    y = X[:, 0] + 2 * rng.normal(size=9000) > 0
    fits = [KernelLogisticRegression(10, random_state=seed).fit(X, y) for seed in (0, 1)]
    optimum = KernelLogisticRegression(10, solver="kcg", tol=1e-4).fit(X, y).predict_proba(X)
    for fit in fits:
        assert fit.solver_.name == "krylov"
        assert np.abs(fit.predict_proba(X) - optimum).max() < 0.05


def test_auto_keeps_centres_only_where_few_will_do():
    X, y = blobs(5000, d=6)
    chosen = [
        KernelRidge(alpha, gamma=gamma, random_state=0).fit(X, y).solver_.name
        for alpha, gamma in ((1, 0.005), (0.01, 0.3), (1, 9))
    ]
    assert chosen == ["nystrom", "krylov", "krylov"]


def test_a_capped_nystrom_gives_up_early_where_its_cap_cannot_do(rng):
    X = rng.normal(size=(6000, 20))
    with pytest.warns(ConvergenceWarning, match="ran out of rank"):
        model = KernelRidge(0.01, gamma=0.05, solver=Nystrom(max_rank=3000), random_state=0).fit(
            X, np.sin(X).sum(axis=1)
        )
    assert max(entry["rank"] for entry in model.history_) == 256


def test_the_time_left_follows_the_steps_that_it_foresees():
    _, history = solve(Krylov(rank=16, memory_mb=0.4), logistic_problem(*blobs(400), ridge=0.01), tol=1e-9)
    middle = history[len(history) // 2]
    assert 0.3 < middle["steps_left"] / (len(history) - 1 - middle["iteration"]) < 3
    assert _time_left({"steps_left": 30, "seconds": 20, "iteration": 4}) == ", about 0:02:00 left"
    assert _time_left(history[0]) == ""


@pytest.mark.parametrize(("classes", "features"), [(2, 4), (3, 120)])
def test_a_weighted_sample_stands_for_the_easy_rows_within_the_tolerance(classes, features, monkeypatch, rng):
    monkeypatch.setattr(thinning, "MIN_ROWS", 0)
    y = rng.choice(classes, 4000, p=[0.7, 0.3] if classes == 2 else [0.7, 0.26, 0.04])
    X = rng.normal(size=(4000, features)) + 3.5 * np.eye(features)[y]
    fits = [
        KernelLogisticRegression(30, gamma=0.4 / features, solver="krylov", tol=tol, random_state=0).fit(X, y)
        for tol in (1e-3, 1e-6)
    ]
    thinned, optimum = (fit.decision_function(X) for fit in fits)
    assert len(fits[0]._model.centres) < 0.7 * len(fits[1]._model.centres)
    assert np.abs(thinned - optimum).max() < 0.05 * np.ptp(optimum)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("classes", "rare_rows"), [(2, 1), (3, 1), (2, 30), (2, 300), (3, 100)])
def test_the_sample_keeps_the_promise_for_a_small_and_nearly_separable_class(classes, rare_rows, seed, monkeypatch):
    monkeypatch.setattr(thinning, "MIN_ROWS", 0)
    rng = np.random.default_rng(seed)
    y = rng.integers(classes - 1, size=3000)
    y[rng.permutation(3000)[-rare_rows:]] = classes - 1
    X = rng.normal(size=(3000, 4)) + 4 * np.eye(4)[y]
    found, optimum = (
        KernelLogisticRegression(30, gamma=0.1, solver="krylov", tol=tol, random_state=0).fit(X, y).decision_function(X)
        for tol in (1e-3, 1e-6)
    )
    assert np.abs(found - optimum).max() < 0.05 * np.ptp(optimum)


def test_a_start_from_cells_saves_steps_and_leaves_the_optimum_alone(monkeypatch, rng):
    X = rng.uniform(size=(4500, 3))
    problem = logistic_problem(X, np.sign(np.sin(15 * X).prod(axis=1)), gamma=100, ridge=0.01, intercept=True)
    warm, _ = solve(Krylov(), problem, tol=1e-3)
    monkeypatch.setattr("gramless.solvers.named.krylov.values_from_cells", lambda *given: None)
    cold, _ = solve(Krylov(), problem, tol=1e-3)
    assert warm.iterations[0] < 0.7 * cold.iterations[0]
    optimum = solve(Krylov(), problem, tol=1e-7)[0].model.decision(X)
    assert warm.model.decision(X) == pytest.approx(optimum, abs=0.02 * np.ptp(optimum))


@pytest.mark.parametrize("kernel", [Gaussian(100), Laplacian(60), Matern(3600, 1.5)])
@pytest.mark.parametrize("levels", [3, 40])
def test_indicators_that_part_the_rows_are_merged_with_no_change_in_the_kernel(kernel, levels, rng):
    indicators = [np.eye(levels)[rng.integers(levels, size=500)] for _ in range(2)]
    near = rng.integers(2, size=(500, 1)) / 20  # an indicator within the kernel's reach, which must stay
    X = np.hstack([rng.uniform(size=(500, 2)) / 5, near, *indicators, rng.integers(3, size=(500, 1))])
    merged = with_groups_merged(X, kernel)
    assert merged.shape[1] <= 4 + 3
    assert kernel.values(merged, merged) == pytest.approx(kernel.values(X, X), abs=1e-15)


def test_without_a_penalty_it_interpolates(rng):
    X = rng.uniform(size=(3200, 4))
    y = np.sin(9 * X[:, 0]) + rng.normal(size=3200)
    model = KernelRidge(0, kernel="matern", gamma=30).fit(X, y)
    assert model.solver_.name == "krylov"
    assert model.predict(X) == pytest.approx(y, abs=0.01)


def test_an_svm_that_starts_from_cells_matches_libsvm(monkeypatch, rng):
    monkeypatch.setattr(decomposition, "_CELL", 300)
    cuts = []
    monkeypatch.setattr(decomposition, "partition", lambda *given: cuts.append(given) or partition(*given))
    X = rng.uniform(size=(2000, 3))
    y = (np.sin(20 * X[:, 0]) + rng.normal(size=2000) > 0) | (X[:, 1] > 0.7)  # some cells have one class
    ours = KernelSVC(10, gamma=100, solver=SMO(working_set=64)).fit(X, y)
    assert cuts
    assert ours.decision_function(X) == pytest.approx(SVC(C=10, gamma=100).fit(X, y).decision_function(X), abs=0.01)


def test_an_svm_with_a_wide_kernel_does_not_start_from_cells(monkeypatch, rng):
    monkeypatch.setattr(decomposition, "_CELL", 300)
    monkeypatch.setattr(decomposition, "partition", lambda *given: pytest.fail("it cut cells"))
    X = rng.normal(size=(2000, 30))
    y = X[:, 0] + 2 * rng.normal(size=2000) > 0
    ours = KernelSVC(10, gamma=0.02, solver=SMO(working_set=64)).fit(X, y)
    assert ours.decision_function(X) == pytest.approx(SVC(C=10, gamma=0.02).fit(X, y).decision_function(X), abs=0.01)


def test_a_large_intercept_is_not_left_for_the_preconditioner_to_cancel(rng):
    """Its factors are in float32, so a constant in the residual would come back as rounding in every direction."""
    X = rng.normal(size=(200, 2))
    problem = Problem(X, 1e6 + np.sin(X[:, :1]), np.ones(200), Gaussian(1.0), Squared(), 1e-3, True)
    model = DualModel(problem, np.zeros((200, 1)), Subspace(problem, 1))
    np.testing.assert_allclose(model.residual(), np.sin(X[:, :1]) - np.sin(X[:, 0]).mean(), atol=1e-6)
