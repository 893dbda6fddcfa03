import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.sparse import linalg
from sklearn.datasets import load_iris
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import SVC
from sklearn.utils.estimator_checks import parametrize_with_checks

from gramless import KernelLogisticRegression, KernelRidge, KernelSVC
from gramless.features.factor import woodbury
from gramless.kernels import Anova
from gramless.solvers import IPM, Mehrotra
from gramless.solvers.named.ipm import PRECONDITIONERS
from gramless.solvers.svm.saddle import block_factorised, block_triangular, gmres, solve_saddle
from reference import anova_gram, blobs, gram

KERNEL = Anova([[0, 4, 1], [2, 3]], gamma=[0.4, 0.1])


def unbalanced(n, share, seed=0):
    X = blobs(n, d=5, seed=seed)[0]
    score = np.sin(2 * X[:, 0]) + X[:, 4] + 0.4 * np.random.default_rng(seed).normal(size=n)
    return X, np.where(score > np.quantile(score, 1 - share), 1, -1)


def assert_matches_libsvm(model, X, y, kernel_of):
    K, probe = kernel_of(X, X), X + 0.1
    theirs = SVC(C=model.C, kernel="precomputed", tol=1e-7).fit(K, y)
    coef, support = theirs.dual_coef_[0], theirs.support_
    objective = np.abs(coef).sum() - coef @ K[np.ix_(support, support)] @ coef / 2
    model.fit(X, y)
    assert model.history_[-1]["dual_objective"] == pytest.approx(objective, rel=1e-4)
    assert model.history_[-1]["objective"] == pytest.approx(objective, rel=1e-4)
    if np.any(np.abs(coef) < 0.999 * model.C):  # without a free support vector the intercept is not unique
        np.testing.assert_allclose(
            model.decision_function(probe), theirs.decision_function(kernel_of(probe, X)), atol=1e-2
        )


@pytest.mark.filterwarnings("ignore")
@parametrize_with_checks([KernelSVC()])
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


@pytest.mark.parametrize("share", [0.5, 0.1])
@pytest.mark.parametrize("C", [0.3, 30])
@pytest.mark.parametrize("solver", [IPM(), IPM(method="nfft"), Mehrotra()], ids=["ipm", "nfft", "mehrotra"])
def test_it_matches_libsvm_on_an_anova_kernel(solver, C, share):
    model = KernelSVC(C, kernel=KERNEL, solver=solver, random_state=0)
    assert_matches_libsvm(model, *unbalanced(700, share), lambda A, B: anova_gram(A, B, KERNEL))
    assert model.duality_gap_ <= 1e-5


@pytest.mark.filterwarnings("ignore:The kernel is so narrow")
@settings(max_examples=60)
@given(
    n=st.integers(10, 150),
    C=st.sampled_from([1e-3, 1, 1e3]),
    gamma=st.sampled_from([1e-3, 0.3, 100]),
    solver=st.sampled_from(["ipm", "mehrotra"]),
    repeats=st.integers(1, 2),
)
def test_it_matches_libsvm_on_any_small_problem(n, C, gamma, solver, repeats):
    X, y = unbalanced(n, 0.3, seed=n)
    model = KernelSVC(
        C, gamma=gamma, solver=Mehrotra(factor_tol=0) if solver == "mehrotra" else solver, tol=1e-7, random_state=0
    )
    assert_matches_libsvm(model, np.tile(X, (repeats, 1)), np.tile(y, repeats), lambda A, B: gram(A, B, gamma))


@pytest.mark.parametrize("rank", [30, 5000])
@pytest.mark.parametrize("preconditioner", PRECONDITIONERS)
def test_every_preconditioner_reaches_the_optimum_at_any_rank(preconditioner, rank):
    X, y = unbalanced(60, 0.4)
    model = KernelSVC(kernel=KERNEL, solver=IPM(preconditioner, rank), random_state=0)
    assert_matches_libsvm(model, np.tile(X, (2, 1)), np.tile(y, 2), lambda A, B: anova_gram(A, B, KERNEL))


def test_rank_saves_gmres_iterations_only_if_the_kernel_is_narrow():
    X, y = blobs(600, d=6)

    def saving(length):
        kernel = Anova([[0, 1, 2], [3, 4, 5]], gamma=length**-2)
        solvers = (IPM(rank=rank, gmres_tol=1e-3, method="dense", as_printed=True) for rank in (50, 500))
        fits = (KernelSVC(0.4, kernel=kernel, solver=solver, tol=0.1).fit(X, y) for solver in solvers)
        low, high = (np.mean([entry["gmres_iterations"] for entry in fit.history_[1:]]) for fit in fits)
        return low / high

    assert saving(4) < 1.2
    assert saving(1) > 2


@pytest.mark.parametrize("steps", [1, 7, 30])
def test_gmres_takes_scipys_steps(steps, rng):
    A, rhs = rng.normal(size=(30, 30)), rng.normal(size=30)
    x, image, count = gmres(lambda v: A @ v, rhs, lambda v: v, 1e-14, steps)
    assert count == steps
    np.testing.assert_allclose(x, linalg.gmres(A, rhs, restart=steps, maxiter=1, rtol=1e-14)[0], atol=1e-9)
    np.testing.assert_allclose(image, A @ x, atol=1e-11)


@pytest.mark.parametrize(("blocks", "iterations"), [(block_triangular, 2), (block_factorised, 1)])
def test_an_exact_block_leaves_gmres_almost_nothing(blocks, iterations, rng):
    Z, theta, y, rhs = rng.normal(size=(40, 5)), rng.random(40) + 0.1, rng.choice([-1.0, 1.0], 40), rng.normal(size=41)
    step = solve_saddle(lambda v: Z @ (v @ Z), theta, y, rhs, blocks(woodbury(Z, theta), y), 1e-10, 50)
    expected = np.linalg.solve(np.block([[Z @ Z.T + np.diag(theta), -y[:, None]], [-y, 0]]), rhs)
    assert step.iterations == iterations
    np.testing.assert_allclose([*step.alpha, step.multiplier], expected, atol=1e-8)
    np.testing.assert_allclose(step.margins, Z @ Z.T @ step.alpha, atol=1e-10)


def test_as_printed_it_stops_early_and_reports_the_gap():
    solver = IPM(as_printed=True, gmres_tol=1e-3)
    model = KernelSVC(0.3, kernel=KERNEL, solver=solver, tol=0.1).fit(*unbalanced(400, 0.5))
    np.testing.assert_allclose([entry["barrier"] for entry in model.history_], 0.6 ** np.arange(6))
    assert model.duality_gap_ > 0.1


@pytest.mark.parametrize("solver", ["ipm", "mehrotra"])
def test_without_an_intercept_it_solves_the_box_problem(solver):
    X, y = unbalanced(40, 0.25)
    Q = gram(X, X, 0.3) * np.outer(y, y)
    options = {"jac": True, "bounds": [(0, 2)] * 40, "tol": 1e-14}
    alpha = minimize(lambda a: (a @ Q @ a / 2 - a.sum(), Q @ a - 1), np.ones(40), **options).x
    model = KernelSVC(2, gamma=0.3, solver=solver, fit_intercept=False, tol=1e-8).fit(X, y)
    np.testing.assert_allclose(model.decision_function(X), y * (Q @ alpha), atol=1e-3)


@pytest.mark.parametrize("solver", ["ipm", "mehrotra"])
def test_several_classes_vote_as_in_scikit_learn(solver):
    X, codes = load_iris(return_X_y=True)
    y = np.array(["c", "a", "b"])[codes]
    ours, theirs = KernelSVC(3, solver=solver, tol=1e-7).fit(X, y), SVC(C=3, tol=1e-7).fit(X, y)
    np.testing.assert_array_equal(ours.predict(X), theirs.predict(X))
    np.testing.assert_allclose(ours.decision_function(X), theirs.decision_function(X), atol=2e-3)


def test_a_factor_that_is_too_small_is_reported():
    with pytest.warns(ConvergenceWarning, match="3 centres were too few"):
        KernelSVC(solver=Mehrotra(rank=3)).fit(*unbalanced(100, 0.5))


@pytest.mark.parametrize("solver", [IPM("best"), IPM(reduction=1), IPM(rank=0), IPM(method="fft"), "exact"], ids=repr)
def test_bad_settings_are_named(solver):
    with pytest.raises(ValueError, match=r"must be|does not fit the hinge loss"):
        KernelSVC(solver=solver).fit(*unbalanced(20, 0.5))


@pytest.mark.parametrize(
    "model",
    [
        KernelSVC(),
        KernelRidge(),
        KernelRidge(solver="kcg"),
        *(KernelLogisticRegression(solver=s) for s in ("exact", "rrls", "scrf", "parzen")),
    ],
    ids=repr,
)
def test_every_estimator_takes_anova_windows_by_mutual_information(model, rng):
    X = rng.normal(size=(400, 7))
    y = (X[:, 5] + X[:, 2] + X[:, 6] > 0) * 1
    assert model.set_params(kernel="anova", random_state=0).fit(X, y).score(X, y) > 0.7
    assert (sorted(model.kernel_.windows[0]), list(map(len, model.kernel_.windows))) == ([2, 5, 6], [3, 3, 1])
