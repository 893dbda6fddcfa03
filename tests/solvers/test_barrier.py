"""The interior point method with the rules of the authors' code, against a dense Newton iteration."""

import numpy as np
import pytest

from gramless.kernels import Gaussian
from gramless.losses import Hinge
from gramless.solvers import IPM
from gramless.solvers.base import Problem, Run
from gramless.solvers.svm.barrier import GMRES_GAVE_UP, RESIDUALS_GREW, CodedSchedule, Point
from gramless.solvers.svm.dual import Dual

C, ROWS = 0.4, 120


@pytest.fixture
def problem(rng):
    y = np.repeat([1.0, -1.0], ROWS // 2)
    X = rng.normal(size=(ROWS, 3)) + y[:, None] / 2
    return Problem(X, y[:, None], np.ones(ROWS), Gaussian(0.5), Hinge(), 1 / C, fit_intercept=True)


def dense_path(K, y, tol):
    """Return alpha and the number of steps, with each Newton system solved exactly."""
    Q, alpha, multiplier, barrier = np.outer(y, y) * K, np.full(ROWS, C / 2), 0.0, 1.0
    for step in range(50):
        residual = 1 - Q @ alpha + multiplier * y + barrier / alpha - barrier / (C - alpha)
        if barrier <= tol and abs(y @ alpha) <= tol and np.linalg.norm(residual) <= tol * (1 + np.sqrt(ROWS)):
            return alpha, step
        hessian = Q + np.diag(barrier / alpha**2 + barrier / (C - alpha) ** 2)
        system = np.block([[hessian, -y[:, None]], [-y, 0]])
        *change, shift = np.linalg.solve(system, [*residual, y @ alpha])
        length = 0.99995 / max(1, np.max(-np.array(change) / alpha), np.max(change / (C - alpha)))
        alpha, multiplier = alpha + length * np.array(change), multiplier + length * shift
        barrier = max(0.6 * barrier, tol / 10)
    raise AssertionError("the reference did not stop")


def solved(problem, tol, **settings):
    solver = IPM(as_printed=True, residuals="absolute", method="dense", **settings)
    return solver.solve(problem, Run(np.random.default_rng(0), tol, 50))


@pytest.mark.parametrize("tol", [0.1, 0.01])
def test_it_takes_the_steps_of_the_dense_iteration(problem, tol):
    y = problem.targets[:, 0]
    alpha, steps = dense_path(problem.kernel.values(problem.X, problem.X), y, tol)
    fit = solved(problem, tol, gmres_tol=1e-10)
    assert (fit.iterations, fit.stops) == ([steps], ["converged"])
    assert fit.dual[:, 0] == pytest.approx(y * alpha, abs=1e-7)


def test_it_gives_up_with_gmres_and_counts_that_solve(problem):
    fit = solved(problem, 0.1, preconditioner="none", gmres_tol=1e-10, gmres_max_iter=2)
    assert (fit.stops, fit.notes["gmres_iterations"]) == ([GMRES_GAVE_UP], 2)
    assert np.abs(fit.dual) == pytest.approx(np.full((ROWS, 1), C / 2))


@pytest.mark.parametrize(
    ("duals", "primals", "last"),
    [
        ([9, 5, 5, 5, 5, 6, 10, 11], range(1, 9), 7),
        ([9, 5, 5, 5, 5, 6, 7, 8], range(1, 9), 8),
        ([9, 5, 5, 5, 5, 6, 5, 6], range(1, 9), None),
        ([9, 5, 5, 5, 5, 6, 10, 11], [1] * 8, None),
    ],
)
def test_it_gives_up_when_both_residuals_keep_rising(problem, duals, primals, last):
    schedule = CodedSchedule(Dual.of(problem, 0), tol=0.1, reduction=0.6)
    alpha = schedule.start()
    stops = [
        schedule.advance(Point(step, alpha, 1.0, 1.0, primal, lambda _, dual=dual: dual))
        for step, (primal, dual) in enumerate(zip(primals, duals, strict=True), 1)
    ]
    assert (stops.index(RESIDUALS_GREW) + 1 if any(stops) else None) == last


def test_an_unknown_test_is_refused(problem):
    with pytest.raises(ValueError, match="residuals must be one of relative, absolute; not 'both'"):
        IPM(residuals="both").solve(problem, Run(np.random.default_rng(0)))
