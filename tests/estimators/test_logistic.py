import pickle

import numpy as np
import pytest
from sklearn.datasets import load_iris
from sklearn.exceptions import ConvergenceWarning, NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.multiclass import OneVsRestClassifier
from sklearn.utils.estimator_checks import parametrize_with_checks

from gramless import KernelLogisticRegression
from gramless.solvers import Nystrom
from gramless.solvers.catalogue import solver_classes
from reference import blobs

SOLVERS = [name for name, solver in solver_classes().items() if "logistic" in solver().losses]
X_IRIS, Y_IRIS = load_iris(return_X_y=True)


@pytest.mark.filterwarnings("ignore")
@parametrize_with_checks([KernelLogisticRegression()])
def test_scikit_learn_conventions(estimator, check):
    check(estimator)


@pytest.mark.filterwarnings("ignore:The solver 'pcg' reached max_iter")
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_learns_repeats_and_pickles(solver, dtype):
    solver = solver_classes()[solver]()
    if "rank" in solver.get_params():
        solver.set_params(rank=150)
    X, labels = X_IRIS[:, 2 * (solver.name == "fourier") :].astype(dtype), np.array(["b", "c", "a"])[Y_IRIS]
    fits = [KernelLogisticRegression(gamma=2, solver=solver, random_state=1).fit(X, labels) for _ in range(2)]
    probabilities = fits[0].predict_proba(X)
    assert fits[0].score(X, labels) > 0.88
    np.testing.assert_allclose(probabilities.sum(axis=1), 1)
    np.testing.assert_array_equal(probabilities, pickle.loads(pickle.dumps(fits[1])).predict_proba(X))


def test_several_classes_are_each_against_the_rest():
    model = KernelLogisticRegression(C=5, solver="exact")
    expected = OneVsRestClassifier(model).fit(X_IRIS, Y_IRIS).predict_proba(X_IRIS)
    np.testing.assert_allclose(model.fit(X_IRIS, Y_IRIS).predict_proba(X_IRIS), expected, atol=1e-9)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_nearest_class_wins_where_probabilities_tie(dtype):
    X, far = np.array([[0], [50], [100]], dtype), np.array([[-15], [65], [115]], dtype)
    model = KernelLogisticRegression(gamma=1, solver="parzen", fit_intercept=False).fit(X, [0, 1, 2])
    np.testing.assert_allclose(model.predict_proba(far), 1 / 3)
    assert model.predict(far).tolist() == [0, 1, 2]


@pytest.mark.parametrize("solver", ["exact", "nystrom"])
@pytest.mark.parametrize(("C", "gamma"), [(1e-9, 1), (1e9, 1), (1e6, 1e-4), (1, 1e9)])
def test_extreme_settings_on_repeated_rows(solver, C, gamma):
    X, y = blobs(40)
    X, y = np.tile(X, (3, 1)), np.concatenate([y, y, -y])
    p = KernelLogisticRegression(C=C, gamma=gamma, solver=solver, tol=1e-7).fit(X, y).predict_proba(X)
    assert np.all((p > 0.2) & (p < 0.8))
    if C == 1e9:
        np.testing.assert_allclose(p[:40, 1], np.where(y[:40] > 0, 2 / 3, 1 / 3), atol=1e-3)


def test_a_grid_search_reaches_into_the_solver():
    solver = Nystrom(rank=5)
    model = KernelLogisticRegression(C=10, solver=solver, random_state=0)
    search = GridSearchCV(model, {"solver__rank": [1, 40]}, cv=2).fit(*blobs(200))
    assert (search.best_estimator_.solver_.rank, solver.rank) == (40, 5)


def test_changing_the_training_array_leaves_the_model_alone():
    X, y = blobs(30)
    probe, model = X.copy(), KernelLogisticRegression().fit(X, y)
    before = model.decision_function(probe)
    X[:] = 0
    np.testing.assert_array_equal(model.decision_function(probe), before)


def test_it_warns_when_it_stops_early_and_keeps_its_history(capsys):
    with pytest.warns(ConvergenceWarning, match="'exact' reached max_iter"):
        model = KernelLogisticRegression(max_iter=2, verbose=True).fit(*blobs(50))
    assert model.n_iter_ == 2
    assert [entry["iteration"] for entry in model.history_] == [0, 1, 2]
    assert "exact: step 2" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"C": 0}, "C must be"),
        ({"gamma": "wide"}, "'auto' or 'median'"),
        ({"solver": "newton"}, "no solver 'newton'.*exact"),
        ({"solver": 3}, "solver must be"),
        ({"solver": Nystrom(rank=0)}, "rank must be"),
        ({"max_iter": 1.5}, "max_iter must be"),
        ({"fit_intercept": "no"}, "fit_intercept must be"),
    ],
)
def test_bad_settings_are_named_and_leave_it_unfitted(settings, message):
    model = KernelLogisticRegression(**settings)
    with pytest.raises(ValueError, match=message):
        model.fit(X_IRIS, Y_IRIS)
    with pytest.raises(NotFittedError):
        model.predict(X_IRIS)


def test_a_fit_that_cannot_fit_in_memory_is_refused():
    with pytest.raises(MemoryError, match="'exact' on 1,000,000 rows"):
        KernelLogisticRegression(solver="exact").fit(*blobs(1_000_000, d=1))


@pytest.mark.parametrize("classes", [2, 3])
def test_a_loose_tolerance_does_not_leave_out_the_common_class(classes, rng):
    X, y = rng.random((600, 2)), np.zeros(600, int)
    y[: classes - 1] = range(1, classes)
    model = KernelLogisticRegression(50, solver="nystrom", tol=0.03, random_state=0).fit(X, y)
    assert model.history_[0]["rows"] == 600
    assert model.score(X, y) > 0.99
