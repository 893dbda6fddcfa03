import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import LogisticRegression

from gramless.operators.circulant import level_sizes
from gramless.solvers import LSRFF, MCM, MCMCG, RRLS, SCRF, Exact, Nystrom, Parzen
from gramless.solvers.base import CONVERGED, NO_DESCENT, Run
from gramless.solvers.named.parzen import IdentitySystem
from gramless.solvers.newton.columns import minimise
from reference import blobs, circulant, gram, logistic_problem, newton, solve


def outside_decision(Z, y, ridge, intercept):
    model = LogisticRegression(C=1 / ridge, fit_intercept=intercept, solver="newton-cholesky", tol=1e-12)
    return model.fit(Z, y).decision_function(Z)


@given(n=st.integers(2, 80), gamma=st.sampled_from([0.01, 0.5, 50]), ridge=st.sampled_from([0.05, 1, 100]))
def test_exact_solves_equation_9(n, gamma, ridge):
    X, y = blobs(n, seed=n)
    fit, _ = solve(Exact(), logistic_problem(X, y, gamma, ridge))
    K = gram(X, X, gamma)
    np.testing.assert_allclose(fit.model.decision(X)[:, 0], K @ newton(K, y, ridge), atol=1e-8)


@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize("solver", [Exact(), Nystrom(rank=500), RRLS(rank=90)], ids=repr)
def test_the_true_optimum_matches_scikit_learn(solver, intercept):
    X, y = blobs(90)
    fit, _ = solve(solver, logistic_problem(X, y, intercept=intercept))
    expected = outside_decision(np.linalg.cholesky(gram(X, X, 0.5)), y, 0.3, intercept)
    np.testing.assert_allclose(fit.model.decision(X)[:, 0], expected, atol=1e-7)


@pytest.mark.parametrize(
    "solver",
    [Nystrom(12, as_printed=True), RRLS(rank=12), SCRF(rank=12), LSRFF(rank=12), SCRF(rank=160), LSRFF(rank=160)],
    ids=repr,
)
def test_a_factor_gives_the_alpha_of_equation_9_and_the_optimum_of_its_features(solver):
    X, y = blobs(100)
    fit, _ = solve(solver, logistic_problem(X, y))
    Z = fit.model.features.transform(X)
    np.testing.assert_allclose(fit.dual[:, 0], newton(Z @ Z.T, y, 0.3), atol=1e-8)
    np.testing.assert_allclose(fit.model.decision(X)[:, 0], outside_decision(Z, y, 0.3, False), atol=1e-7)


@pytest.mark.parametrize("n", [64, 61, 37])
@pytest.mark.parametrize("solver", [MCM(), MCMCG()], ids=repr)
def test_circulant_solvers_solve_equation_10_and_padding_carries_no_loss(solver, n):
    X, y = blobs(n)
    fit, _ = solve(solver, logistic_problem(X, y, gamma=1.0))
    K = circulant(level_sizes(n, 3), 1.0)[:n, :n]
    np.testing.assert_allclose(fit.dual[:, 0], newton(K, y, 0.3), atol=1e-7)
    np.testing.assert_allclose(fit.model.decision(X), gram(X, X, 1.0) @ fit.dual, atol=1e-11)


@pytest.mark.parametrize("solver", [MCM(), MCMCG()], ids=repr)
def test_circulant_solvers_find_the_intercept(solver):
    X, y = blobs(61)
    fit, _ = solve(solver, logistic_problem(X, y, gamma=1.0, intercept=True))
    K = circulant(level_sizes(61, 3), 1.0)[:61, :61]
    expected = outside_decision(np.linalg.cholesky(K), y, 0.3, True)
    np.testing.assert_allclose(K @ fit.dual[:, 0] + fit.model.intercept, expected, atol=1e-7)


def test_the_first_circulant_step_is_equation_15():
    X, y = blobs(27)
    fit, _ = solve(MCM(), logistic_problem(X, y, gamma=1.0), max_iter=1)
    np.testing.assert_allclose(fit.dual[:, 0], np.linalg.solve(circulant((3, 3, 3), 1.0) / 4 + 0.3 * np.eye(27), y / 2))


def test_mcm_never_reads_the_features_and_is_a_parzen_window_for_narrow_kernels(rng):
    X, y = blobs(125)
    problem = logistic_problem(X, y, gamma=16)
    alpha = solve(MCM(), problem)[0].dual
    np.testing.assert_array_equal(alpha, solve(MCM(), replace(problem, X=rng.permutation(X)))[0].dual)
    parzen = solve(Parzen(), problem)[0].dual
    np.testing.assert_allclose(alpha, parzen, rtol=1e-5)
    np.testing.assert_allclose(parzen[:, 0], y * abs(parzen[0, 0]))


@given(
    seed=st.integers(0, 99),
    log_gamma=st.integers(-9, 3),
    log_ridge=st.integers(-6, 2),
    solver=st.sampled_from([MCM(), Exact(), Nystrom(rank=9)]),
)
def test_the_objective_never_rises_even_on_an_indefinite_circulant(seed, log_gamma, log_ridge, solver):
    fit, history = solve(solver, logistic_problem(*blobs(64, seed=seed), 2.0**log_gamma, 10.0**log_ridge), 1e-6, 30)
    objectives = np.array([entry["objective"] for entry in history])
    assert np.isfinite(fit.dual).all()
    assert np.all(np.diff(objectives) <= 1e-9 * np.abs(objectives[:-1]))


def test_an_uphill_direction_is_refused():
    class Backwards(IdentitySystem):
        def linearise(self, curvature):
            return lambda vector: -vector, curvature

    problem = logistic_problem(*blobs(10))
    solution = minimise(Backwards(problem), problem, Run(np.random.default_rng(0)))
    assert (solution.stops, solution.iterations) == ([NO_DESCENT], [0])


def test_a_tolerance_of_zero_ends_at_rounding():
    fit, history = solve(Exact(), logistic_problem(*blobs(80)), tol=0)
    assert fit.stops == [CONVERGED]
    assert history[-1]["gradient_norm"] < 1e-14
    assert fit.iterations[0] < 12


def test_mcm_needs_under_300_bytes_a_row():
    problem = logistic_problem(*blobs(100_003), gamma=1.0, intercept=True)
    tracemalloc.start()
    solve(MCM(), problem, tol=1e-6)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 300 * 100_003
