import numpy as np
import pytest
from sklearn import kernel_ridge
from sklearn.utils.estimator_checks import parametrize_with_checks

from gramless import KernelLogisticRegression, KernelRidge
from gramless.solvers import KCG
from gramless.solvers.catalogue import solver_classes
from reference import blobs, gram

SOLVERS = [name for name, solver in solver_classes().items() if "squared" in solver().losses]
X = blobs(120)[0]
Y = np.column_stack([np.sin(X[:, 0]) + 5, X[:, 1] * X[:, 2]])


@pytest.mark.filterwarnings("ignore")
@parametrize_with_checks([KernelRidge(), KernelRidge(solver="kcg")])
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


@pytest.mark.parametrize("solver", ["exact", "kcg", KCG("tree"), "nystrom"], ids=str)
def test_it_matches_scikit_learn(solver):
    expected = kernel_ridge.KernelRidge(alpha=0.1, kernel="rbf", gamma=0.7).fit(X, Y).predict(X + 0.2)
    ours = KernelRidge(alpha=0.1, gamma=0.7, solver=solver, fit_intercept=False)
    ours.set_params(tol=1e-12 if solver == "nystrom" else None).fit(X, Y)
    np.testing.assert_allclose(ours.predict(X + 0.2), expected, atol=1e-6)


@pytest.mark.parametrize("solver", ["exact", "kcg", "nystrom"])
def test_the_intercept_solves_the_bordered_system(solver):
    K = gram(X, X, 0.7)
    bordered = np.block([[K + 0.1 * np.eye(120), np.ones((120, 1))], [np.ones(120), 0]])
    solution = np.linalg.solve(bordered, np.vstack([Y, [0, 0]]))
    found = KernelRidge(alpha=0.1, gamma=0.7, solver=solver).fit(X, Y).predict(X)
    np.testing.assert_allclose(found, K @ solution[:-1] + solution[-1], atol=1e-6)


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_learns_at_any_scale_of_the_target(solver, scale):
    solver = solver_classes()[solver]()
    if "rank" in solver.get_params():
        solver.set_params(rank=150)
    model = KernelRidge(alpha=0.1, solver=solver, tol=1e-2 if solver.name == "pcg" else None, random_state=0)
    assert model.fit(X, scale * Y[:, 0]).score(X, scale * Y[:, 0]) > 0.95


@pytest.mark.parametrize("solver", ["exact", "kcg", "nystrom"])
def test_no_penalty_interpolates_and_averages_repeated_rows(solver):
    model = KernelRidge(alpha=0, gamma=5, solver=solver).fit(np.vstack([X, X[:1]]), np.append(Y[:, 1], Y[0, 1] + 2))
    np.testing.assert_allclose(model.predict(X), Y[:, 1] + (np.arange(120) == 0), atol=1e-3)


def test_predictions_take_the_shape_of_the_targets():
    assert [KernelRidge().fit(X, y).predict(X[:3]).shape for y in (Y[:, 0], Y[:, :1], Y)] == [(3,), (3, 1), (3, 2)]


def test_a_solver_that_does_not_suit_is_refused():
    with pytest.raises(ValueError, match=r"'mcm' does not fit the squared loss. These do: auto, .*kcg"):
        KernelRidge(solver="mcm").fit(X, Y)
    with pytest.raises(ValueError, match="'parzen' needs a penalty"):
        KernelLogisticRegression(C=np.inf, solver="parzen").fit(*blobs(20))
