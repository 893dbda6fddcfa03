from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.sparse.linalg import cg

from gramless.losses import Logistic, Squared
from gramless.solvers import KCG, PCG, Exact
from gramless.solvers.base import CONVERGED, Run
from gramless.solvers.conjugate.exact_step import minimise_along
from reference import blobs, gram, logistic_problem, solve

LOSSES = [Logistic(), Squared()]


@pytest.mark.parametrize("intercept", [False, True])
@pytest.mark.parametrize("loss", LOSSES, ids=lambda loss: loss.name)
@pytest.mark.parametrize("solver", [KCG(), KCG("tree"), KCG("dense"), PCG()], ids=repr)
def test_it_reaches_the_exact_optimum_at_its_default_tolerance(solver, loss, intercept):
    X, y = blobs(150)
    problem = replace(logistic_problem(X, y, gamma=8 if solver.name == "pcg" else 0.5, intercept=intercept), loss=loss)
    fit, _ = solve(solver, problem, tol=None, max_iter=5000)
    assert fit.stops == [CONVERGED]
    np.testing.assert_allclose(
        fit.model.decision(X + 0.1), solve(Exact(), problem)[0].model.decision(X + 0.1), atol=1e-6
    )


@given(
    n=st.integers(2, 60),
    ridge=st.sampled_from([0.01, 1, 50]),
    loss=st.sampled_from(LOSSES),
    intercept=st.booleans(),
    solver=st.sampled_from([KCG(), PCG()]),
)
def test_the_bounds_enclose_the_optimum_and_the_upper_one_falls(n, ridge, loss, intercept, solver):
    X, y = blobs(n, seed=n)
    X, y = np.vstack([X, X[:1]]), np.append(y, -y[0])  # a singular K, and both classes
    problem = replace(logistic_problem(X, y, ridge=ridge, intercept=intercept), loss=loss)
    optimum, history = solve(Exact(), problem)[1][-1]["objective"], solve(solver, problem, 1e-7, 25)[1]
    upper, lower = (np.array([entry[key] for entry in history]) for key in ("objective", "lower_bound"))
    assert lower.max() - 1e-12 <= optimum <= upper.min() + 1e-12
    assert np.all(np.diff(upper) <= 1e-13)


def test_it_stops_on_the_gap():
    _, history = solve(KCG(), logistic_problem(*blobs(100)), tol=1e-2)
    gaps = [(entry["objective"] - entry["lower_bound"]) / history[0]["objective"] for entry in history]
    assert gaps[-1] <= 1e-4 < min(gaps[:-1])


@pytest.mark.parametrize("solver", [KCG(), PCG()], ids=repr)
def test_least_squares_steps_are_linear_cg_with_and_without_k_as_preconditioner(solver):
    X, y = blobs(40)
    K = gram(X, X, 2.0)
    preconditioner = np.linalg.inv(K) if solver.name == "kcg" else None
    expected, _ = cg(K @ K + 0.3 * K, K @ y, maxiter=5, rtol=0, M=preconditioner)
    fit, _ = solve(solver, replace(logistic_problem(X, y, gamma=2.0), loss=Squared()), max_iter=5)
    np.testing.assert_allclose(fit.dual[:, 0], expected, atol=1e-9)
    assert fit.notes["products"] == {"kcg": 6, "pcg": 11}[solver.name]


@pytest.mark.parametrize("loss", LOSSES, ids=lambda loss: loss.name)
def test_the_line_search_finds_the_minimum(loss, rng):
    problem = replace(logistic_problem(*blobs(50), intercept=True), loss=loss)
    y, (f, change) = problem.targets[:, 0], 8 * rng.normal(size=(2, 50))

    def objective(point):
        t, b = point
        return loss.value(f + t * change + b, y).sum() + 0.3 * (2 * t + 5 * t**2 / 2)

    expected = minimize(objective, [0, 0], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-13}).x
    np.testing.assert_allclose(minimise_along(problem, y, f, change, 2, 5), expected, atol=1e-5)


@pytest.mark.parametrize("loss", LOSSES, ids=lambda loss: loss.name)
def test_without_a_penalty_it_fits_the_labels(loss):
    X, y = blobs(80)
    fit, history = solve(KCG(), replace(logistic_problem(X, y, gamma=4, ridge=0), loss=loss), tol=1e-6)
    assert fit.stops == [CONVERGED]
    assert history[-1]["objective"] < 1e-5
    np.testing.assert_array_equal(np.sign(fit.model.decision(X)[:, 0]), y)


def test_columns_share_their_passes_over_the_kernel():
    X, y = blobs(70)
    problem = replace(logistic_problem(X, y), loss=Squared(), targets=np.column_stack([y, X[:, 0], 0 * y]))
    fit = KCG().solve(problem, Run(np.random.default_rng(0)))
    assert fit.notes["products"] == max(fit.iterations) + 1
    np.testing.assert_allclose(
        fit.dual, np.linalg.solve(gram(X, X, 0.5) + 0.3 * np.eye(70), problem.targets), atol=1e-6
    )
