"""Overlapping cells: their partition, each cell's fit against dense optima, and the whole against the optimum."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from sklearn.base import clone
from sklearn.kernel_ridge import KernelRidge as DenseRidge
from sklearn.linear_model import LogisticRegression
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.svm import SVC, SVR

from gramless import KernelLogisticRegression, KernelRidge, KernelSVC, KernelSVR, load_model, save_model
from gramless.kernels import Gaussian
from gramless.losses import Hinge, one_versus_one
from gramless.solvers import Cells
from gramless.solvers.base import Problem, Run
from gramless.solvers.partition import blended, cut_into_cells, leaves


class Constant:
    def __init__(self, values):
        self.values = values

    def decision(self, X):
        return np.tile(self.values, (len(X), 1))


@given(st.integers(1, 900), st.integers(1, 50), st.integers(0, 80), st.integers(0, 9))
def test_each_row_is_the_own_of_one_cell_and_the_blend_sums_to_one(rows, distinct, outsiders, seed):
    rng = np.random.default_rng(seed)
    points = rng.integers(distinct, size=(rows, 2)).astype(float)
    tree = cut_into_cells(points, 100, rng, outsiders=outsiders)
    cells = leaves(tree)
    assert sorted(np.concatenate([cell.own for cell in cells])) == list(range(rows))
    for own, others, _ in cells:
        assert len(own) <= 100
        assert len(others) == len(set(others) - set(own)) == min(outsiders, rows - len(own))
    shares = blended(tree, map(Constant, np.eye(len(cells)))).decision(100 * rng.normal(size=(20, 2)))
    assert shares.sum(axis=1) == pytest.approx(1)


def test_a_row_is_predicted_by_its_own_cell_and_those_that_know_it_and_the_blend_has_no_jump(rng):
    points = rng.random((3000, 2))
    tree = cut_into_cells(points, 200, rng, outsiders=300)
    cells = leaves(tree)
    model = blended(tree, map(Constant, np.eye(len(cells))))
    for shares, (own, outsiders, _) in zip(model.decision(points).T, cells, strict=True):
        assert (shares[own] > 0).all()
        assert set(np.flatnonzero(shares)) <= {*own, *outsiders}
    line = np.linspace([0, 0.2], [1, 0.9], 20_000)
    assert np.abs(np.diff(model.decision(line), axis=0)).max() < 0.2


def stripes(rng, rows, classes):
    """Most cells lack some of the classes."""
    X = rng.random((rows, 2))
    return X, (classes * (X[:, 0] + 0.1 * np.sin(15 * X[:, 1]) + 0.01 * rng.normal(size=rows))).clip(
        0, classes - 1
    ) // 1


@pytest.mark.parametrize("C", [0.1, 100, 1e4])
@pytest.mark.parametrize("classes", [2, 4])
def test_one_cell_has_the_probabilities_of_a_dense_logistic_fit(classes, C, rng):
    X, y = stripes(rng, 300, classes)
    weights = rng.uniform(0.5, 2, 300)
    values, vectors = np.linalg.eigh(rbf_kernel(X, gamma=30))
    features = (vectors * np.sqrt(values.clip(0)))[:, values > 1e-8]
    dense = LogisticRegression(C=C, fit_intercept=False, solver="newton-cholesky", tol=1e-9).fit(features, y, weights)
    ours = KernelLogisticRegression(C, gamma=30, solver="cells", fit_intercept=False, tol=1e-4, random_state=0)
    assert ours.fit(X, y, weights).predict_proba(X) == pytest.approx(dense.predict_proba(features), abs=0.02)


@pytest.mark.parametrize("classes", [2, 6])
@pytest.mark.parametrize("kind", [KernelSVC, KernelLogisticRegression])
def test_cells_classify_as_the_optimum_does(kind, classes, rng, tmp_path):
    (X, y), (X_new, y_new) = stripes(rng, 4000, classes), stripes(rng, 3000, classes)
    model = kind(10, gamma=200, solver=Cells(rows=300, overlap=1), random_state=0).fit(X, y)
    whole = (SVC(C=10, gamma=200) if kind is KernelSVC else kind(10, gamma=200)).fit(X, y)
    assert len(model.history_) > 13
    assert np.mean(model.predict(X_new) == whole.predict(X_new)) > 0.99
    assert model.score(X_new, y_new) > whole.score(X_new, y_new) - 0.005
    if kind is KernelLogisticRegression:
        assert np.abs(model.predict_proba(X_new) - whole.predict_proba(X_new)).mean() < 0.01
    save_model(model, tmp_path / "model")
    for copy in (load_model(tmp_path / "model"), pickle.loads(pickle.dumps(model)), clone(model).fit(X, y)):
        assert copy.decision_function(X_new).tolist() == model.decision_function(X_new).tolist()


@pytest.mark.parametrize(
    ("ours", "dense"),
    [(KernelRidge(0.1, gamma=200), DenseRidge(0.1, kernel="rbf", gamma=200)), (KernelSVR(gamma=200), SVR(gamma=200))],
)
def test_cells_regress_as_the_optimum_does(ours, dense, rng):
    X = rng.random((4000, 2))
    y = np.sin(15 * X[:, 0]) * np.cos(10 * X[:, 1]) + 0.1 * rng.normal(size=4000)
    found = ours.set_params(solver=Cells(rows=300, overlap=1), random_state=0).fit(X[:3000], y[:3000]).predict(X[3000:])
    assert np.sqrt(np.mean(np.square(found - dense.fit(X[:3000], y[:3000]).predict(X[3000:])))) < 0.02


@pytest.mark.parametrize("kernel", ["linear", "poly", "laplacian", "anova"])
def test_other_kernels_sparse_rows_and_probabilities_work(kernel, rng):
    X, y = stripes(rng, 500, 3)
    settings = {"kernel": kernel, "solver": Cells(rows=150), "random_state": 0}
    for model in (KernelSVC(10, probability=True, **settings), KernelLogisticRegression(10, **settings)):
        assert np.mean(model.fit(csr_array(X), y).predict_proba(csr_array(X)).argmax(axis=1) == y) > 0.85


def test_rows_without_features_are_refused():
    with pytest.raises(ValueError, match="a precomputed kernel has none"):
        KernelSVC(kernel="precomputed", solver="cells").fit(np.eye(4), [0, 1, 0, 1])


def test_targets_with_a_column_for_each_pair_give_the_estimators_model(rng):
    X = rng.uniform(size=(900, 2))
    y = (4 * X[:, 0]).astype(int)  # so that most cells lack a class
    problem = Problem(X, one_versus_one(y, 4), np.ones(len(X)), Gaussian(30), Hinge(), 0.1, True)
    values = Cells(rows=100).solve(problem, Run(np.random.default_rng(0))).model.decision(X)
    model = KernelSVC(10, gamma=30, solver=Cells(rows=100), random_state=np.random.default_rng(0)).fit(X, y)
    assert values == pytest.approx(model._decision(X))
