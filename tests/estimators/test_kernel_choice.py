"""Each estimator with each kernel and each form of rows, against scikit-learn on the dense kernel matrix."""

import pickle

import numpy as np
import pytest
from scipy import sparse
from scipy.special import expit
from sklearn import kernel_ridge, svm
from sklearn.model_selection import cross_val_predict

from gramless import KernelLogisticRegression, KernelRidge, KernelSVC, KernelSVR, load_model, save_model, tune
from reference import FORMULAS, OF_A_DISTANCE, blobs, documents, newton

X, SIGNS = blobs(260, d=4)
NEW = blobs(30, d=4, seed=1)[0]
CLASSES = np.digitize(X[:, 1] + SIGNS, [-0.7, 0.7])
VALUES = np.sin(X[:, 0]) + X[:, 1] + 0.2 * SIGNS
TASKS = {KernelLogisticRegression: CLASSES, KernelRidge: VALUES, KernelSVC: CLASSES, KernelSVR: VALUES}


def answer(model, rows):
    return getattr(model, "decision_function", model.predict)(rows)


def matrices(name, gamma=0.3):
    return FORMULAS[name](X, X, gamma), FORMULAS[name](NEW, X, gamma)


@pytest.mark.parametrize("name", FORMULAS)
@pytest.mark.parametrize("solver", ["auto", "smo", "mehrotra", "ipm"])
def test_the_support_vector_machines_match_libsvm(name, solver):
    K, K_new = matrices(name)
    settings = {"kernel": name, "gamma": 0.3, "coef0": 1, "solver": solver, "tol": 1e-8}
    pairs = {"decision_function_shape": "ovo"}
    cases = [(KernelSVR, svm.SVR, VALUES, {}), (KernelSVC, svm.SVC, SIGNS, {}), (KernelSVC, svm.SVC, CLASSES, pairs)]
    for ours, theirs, y, more in cases:
        expected = answer(theirs(kernel="precomputed", tol=1e-8, **more).fit(K, y), K_new)
        assert answer(ours(**settings, **more).fit(X, y), NEW) == pytest.approx(expected, abs=5e-3)


@pytest.mark.parametrize("name", FORMULAS)
@pytest.mark.parametrize("solver", ["auto", "nystrom", "kcg", "rrls"])
def test_the_smooth_losses_match_dense_solves(name, solver):
    K, K_new = matrices(name)
    settings = {"kernel": name, "gamma": 0.3, "coef0": 1, "solver": solver, "fit_intercept": False, "random_state": 0}
    expected = kernel_ridge.KernelRidge(0.5, kernel="precomputed").fit(K, VALUES).predict(K_new)
    assert KernelRidge(0.5, **settings).fit(X, VALUES).predict(NEW) == pytest.approx(expected, abs=0.02)
    expected = expit(K_new @ newton(K, SIGNS, 1.0))
    assert KernelLogisticRegression(**settings).fit(X, SIGNS).predict_proba(NEW)[:, 1] == pytest.approx(
        expected, abs=0.01
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["linear", "poly", "laplacian", "matern12", "matern52"])
def test_auto_takes_each_kernel_on_more_rows_than_it_solves_directly(name):
    rows, signs = blobs(3300, d=4)
    K, settings = FORMULAS[name](rows, rows, 0.1), {"kernel": name, "gamma": 0.1, "coef0": 1, "random_state": 0}
    expected = K @ np.linalg.solve(K + np.eye(len(K)), signs)
    found = KernelRidge(fit_intercept=False, **settings).fit(rows, signs).predict(rows)
    assert np.abs(found - expected).max() < 0.05 * np.ptp(expected)
    expected = svm.SVC(kernel="precomputed").fit(K, signs).decision_function(K)
    assert KernelSVC(**settings).fit(rows, signs).decision_function(rows) == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("name", OF_A_DISTANCE)
def test_a_gamma_for_each_feature(name):
    gamma = np.array([1, 0.3, 1e-3, 0.05])
    K, K_new = matrices(name, gamma)
    expected = svm.SVC(kernel="precomputed", tol=1e-6).fit(K, SIGNS).decision_function(K_new)
    found = KernelSVC(kernel=name, gamma=gamma, tol=1e-6).fit(X, SIGNS).decision_function(NEW)
    assert found == pytest.approx(expected, abs=1e-3)


def test_random_features_take_a_gamma_for_each_feature():
    settings = {"gamma": [1, 0, 0, 0.2], "random_state": 0}
    exact, drawn = (KernelRidge(solver=solver, **settings).fit(X, SIGNS).predict(NEW) for solver in ("exact", "ls-rff"))
    assert drawn == pytest.approx(exact, abs=0.1)


@pytest.mark.parametrize("kind", TASKS)
def test_a_matrix_and_both_kinds_of_function_give_the_named_kernels_fit(kind):
    K, K_new = matrices("poly")
    weights = np.arange(len(X)) % 3  # some rows drop out, and the matrix must keep its numbering

    def fitted(rows, **settings):
        return kind(random_state=0, **settings).fit(rows, TASKS[kind], weights)

    expected = pytest.approx(answer(fitted(X, kernel="poly", gamma=0.3, coef0=1), NEW), abs=0.02)
    from_matrix = fitted(K, kernel="precomputed")
    assert answer(from_matrix, K_new) == expected
    assert len(pickle.dumps(from_matrix)) < K.nbytes / 10
    assert answer(fitted(X, kernel=lambda A, B: (0.3 * A @ B.T + 1) ** 3), NEW) == expected
    assert answer(fitted(X, kernel=lambda a, b: (0.3 * np.dot(a, b) + 1) ** 3), NEW) == expected


def test_a_precomputed_kernel_is_split_by_rows_and_columns_and_is_checked():
    K = matrices("rbf")[0]
    ours, theirs = (cross_val_predict(kind(kernel="precomputed"), K, VALUES) for kind in (KernelSVR, svm.SVR))
    assert ours == pytest.approx(theirs, abs=5e-3)
    with pytest.raises(ValueError, match="must be a square matrix"):
        KernelSVC(kernel="precomputed").fit(X, SIGNS)
    with pytest.raises(ValueError, match="must be symmetric"):
        KernelSVC(kernel="precomputed").fit(np.triu(K), SIGNS)
    with pytest.raises(ValueError, match="similarity, and not distance"):
        KernelSVC(kernel="precomputed").fit(1 - K, SIGNS)


@pytest.mark.parametrize("kind", TASKS)
def test_rows_of_zeros_under_a_linear_kernel(kind):
    rows, y = np.zeros((5200, 4)), np.tile(TASKS[kind], 20)
    with pytest.raises(ValueError, match="or 0 for all"):
        kind(kernel="linear").fit(rows, y)
    rows[4001] = 1
    assert np.isfinite(answer(kind(kernel="linear", random_state=0).fit(rows, y), NEW)).all()


@pytest.mark.parametrize("kind", TASKS)
@pytest.mark.parametrize("name", ["rbf", "laplacian", "matern12", "linear"])
def test_sparse_rows_give_the_dense_fit(kind, name):
    rows, y = documents(240, columns=3000, classes=3)
    settings = {"kernel": name, "gamma": 0.3, "random_state": 0}
    thin, dense = kind(**settings).fit(rows[:200], y[:200]), kind(**settings).fit(rows[:200].toarray(), y[:200])
    expected = pytest.approx(answer(dense, rows[200:].toarray()), abs=0.01)
    assert answer(thin, rows[200:]) == expected
    assert answer(thin, rows[200:].toarray()) == expected
    assert answer(dense, rows[200:]) == expected
    assert len(pickle.dumps(thin)) < len(pickle.dumps(dense)) / 20


@pytest.mark.parametrize("solver", ["exact", "nystrom", "rrls", "kcg", "smo", "mehrotra", "ipm"])
def test_no_solver_with_the_true_kernel_makes_hashed_rows_dense(solver, monkeypatch):
    monkeypatch.setattr("gramless.sparse.SparseRows.toarray", lambda rows: pytest.fail("They were made dense."))
    rows, y = documents(400)
    kind = KernelSVC if solver in ("smo", "mehrotra", "ipm") else KernelLogisticRegression
    assert kind(C=10, solver=solver, random_state=0).fit(rows[:300], y[:300]).score(rows[300:], y[300:]) > 0.9


@pytest.mark.parametrize(("columns", "classes"), [(1 << 20, 2), (1 << 20, 12), (200, 2)])
def test_a_sparse_svm_is_libsvms_and_no_larger(columns, classes, tmp_path):
    rows, y = documents(1500 if classes == 2 else 400, columns, classes=classes)
    ours, theirs = (kind(decision_function_shape="ovo").fit(rows, y) for kind in (KernelSVC, svm.SVC))
    assert ours.decision_function(rows) == pytest.approx(theirs.decision_function(rows), abs=5e-3)
    assert sparse.issparse(ours.support_vectors_)
    assert not (ours.support_vectors_ != rows[ours.support_]).nnz
    save_model(ours, tmp_path / "model")
    sizes = (
        len(pickle.dumps(ours)),
        (tmp_path / "model").stat().st_size,
        len(pickle.dumps(load_model(tmp_path / "model"))),
    )
    assert max(sizes) < 1.3 * len(pickle.dumps(theirs))


@pytest.mark.parametrize("kind", TASKS)
@pytest.mark.parametrize("name", [*FORMULAS, "precomputed"])
def test_a_model_file_holds_each_kernel(kind, name, tmp_path):
    rows, new = matrices("rbf") if name == "precomputed" else (X, NEW)
    gamma = np.array([0.1, 0.2, 0.3, 0.4]) if name == "laplacian" else "scale"
    model = kind(kernel=name, gamma=gamma).fit(rows, TASKS[kind])
    save_model(model, tmp_path / "model")
    assert np.array_equal(answer(load_model(tmp_path / "model"), new), answer(model, new))


def test_a_model_file_refuses_a_function(tmp_path):
    with pytest.raises(TypeError, match="its kernel cannot be a function"):
        save_model(KernelSVC(kernel=lambda A, B: A @ B.T).fit(X, SIGNS), tmp_path / "model")


@pytest.mark.parametrize("name", ["rbf", "precomputed"])
def test_an_alpha_for_each_target(name, tmp_path):
    rows, new = matrices("rbf") if name == "precomputed" else (X, NEW)
    Y, settings = np.column_stack([VALUES, SIGNS, CLASSES]), {"alpha": [5, 0.1, 5], "kernel": name, "gamma": 0.3}
    ours, theirs = (
        KernelRidge(fit_intercept=False, **settings).fit(rows, Y),
        kernel_ridge.KernelRidge(**settings).fit(rows, Y),
    )
    save_model(ours, tmp_path / "model")
    assert load_model(tmp_path / "model").predict(new) == pytest.approx(theirs.predict(new), abs=1e-7)
    assert ours.dual_coef_ == pytest.approx(theirs.dual_coef_, abs=1e-7)
    with pytest.raises(ValueError, match=r"alpha has shape \(3,\), and y has 2 targets"):
        ours.fit(rows, Y[:, :2])


def test_tuning_takes_sparse_rows_and_leaves_an_idle_gamma_alone():
    rows, y = documents(200)
    tuned = tune(KernelSVR(C=1e-3, kernel="linear"), rows, y)
    assert tuned.gamma == "scale"
    assert tuned.C >= 0.1
    with pytest.raises(ValueError, match="precomputed kernel cannot be tuned"):
        tune(KernelSVC(kernel="precomputed"), matrices("rbf")[0], SIGNS)
