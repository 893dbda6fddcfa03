"""What a user of scikit-learn types and reads."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest
from sklearn.calibration import CalibratedClassifierCV
from sklearn.datasets import load_digits, make_blobs, make_classification
from sklearn.exceptions import NotFittedError
from sklearn.metrics import log_loss
from sklearn.metrics.pairwise import rbf_kernel
from sklearn.svm import SVC, SVR

from gramless import KernelLogisticRegression, KernelRidge, KernelSVC, KernelSVR, load_model, save_model
from gramless.solvers import DSG

# Tests of scikit-learn's own suite that use only public names, and expect no error or warning.
THEIR_TESTS = [
    "svr",
    "linearsvr",
    "probability",
    "decision_function",
    "decision_function_shape",
    "svr_predict",
    "weight",
    "svm_classifier_sided_sample_weight",
    "svm_regressor_sided_sample_weight",
    "svm_equivalence_sample_weight_C",
    "auto_weight",
    "sparse_fit_support_vectors_empty",
    "svc_clone_with_callable_kernel",
    "consistent_decision_function",
    "svr_coef_sign",
    "decision_function_shape_two_class",
    "ovr_decision_function",
    "n_support",
    "custom_kernel_not_array_input",
    "svm_with_infinite_C",
    "kernel_ridge",
    "kernel_ridge_sparse",
    "kernel_ridge_singular_kernel",
    "kernel_ridge_precomputed_kernel_unchanged",
    "kernel_ridge_sample_weights",
    "kernel_ridge_multi_output",
]
SWAP = """
import functools, gramless, sklearn.kernel_ridge, sklearn.svm
sklearn.svm.SVC, sklearn.svm.SVR = gramless.KernelSVC, gramless.KernelSVR
sklearn.kernel_ridge.KernelRidge = functools.partial(gramless.KernelRidge, fit_intercept=False)
KEPT = {kept}
def pytest_collection_modifyitems(items):
    items[:] = [item for item in items if item.originalname.removeprefix("test_") in KEPT]
"""


@pytest.mark.slow
def test_scikit_learns_own_tests_pass_with_our_classes_swapped_in(workdir):
    (workdir / "swap.py").write_text(SWAP.format(kept=THEIR_TESTS))
    modules = ["sklearn.svm.tests.test_svm", "sklearn.tests.test_kernel_ridge"]
    command = [sys.executable, "-m", "pytest", "-p", "swap", "-q", "-rp", "--pyargs", *modules]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST")}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert len(set(re.findall(r"PASSED .*::(\w+)", done.stdout))) >= 22  # an older version lacks a few
    assert "KernelSVR" in done.stdout


@pytest.mark.parametrize("solver", ["smo", "mehrotra", "ipm"])
@pytest.mark.parametrize("classes", [0, 2, 4])
@pytest.mark.parametrize("kernel", ["rbf", "linear"])
def test_the_fitted_attributes_are_libsvms(solver, classes, kernel):
    X, y = make_classification(160, 5, n_informative=4, n_redundant=0, n_classes=classes or 2, random_state=0)
    y = y if classes else y + X[:, 0]
    settings = {"kernel": kernel, "gamma": "auto", "tol": 1e-9, "max_iter": -1, "cache_size": 50}
    ours = (KernelSVC if classes else KernelSVR)(solver=solver, **settings).fit(X, y)
    theirs = (SVC if classes else SVR)(**settings).fit(X, y)
    for name in ("support_", "n_support_", "support_vectors_"):
        np.testing.assert_array_equal(getattr(ours, name), getattr(theirs, name), strict=True)
    for name in ("dual_coef_", "intercept_", *["coef_"] * (kernel == "linear")):
        assert getattr(ours, name) == pytest.approx(getattr(theirs, name), abs=0.02)
    assert hasattr(ours, "coef_") == (kernel == "linear")


def test_support_numbers_the_rows_that_were_given():
    X, y = make_blobs(90, centers=3, cluster_std=3, random_state=0)
    model = KernelSVC().fit(X, y, sample_weight=(np.arange(90) % 4 > 0) & (y != 1))
    assert np.array_equal(model.support_vectors_, X[model.support_])
    assert model.n_support_.tolist() == np.bincount(y[model.support_]).tolist()
    assert model.n_support_[1] == 0


def test_a_stochastic_fit_says_that_it_has_no_support_vectors():
    model = KernelSVC(solver=DSG(block=8), max_iter=2).fit(*make_blobs(30, random_state=0))
    with pytest.raises(AttributeError, match="its solver is stochastic"):
        _ = model.support_


def test_ridges_attributes_give_its_predictions():
    X, y = make_blobs(200, random_state=0)
    for solver in ("exact", "nystrom", "rrls"):
        model = KernelRidge(gamma=0.2, solver=solver, random_state=0).fit(X, y)
        by_hand = rbf_kernel(X, model.X_fit_, gamma=0.2) @ model.dual_coef_ + model.intercept_
        assert by_hand == pytest.approx(model.predict(X), abs=1e-6)


def test_ties_go_to_the_first_class_unless_they_are_broken():
    X, y = make_blobs(200, centers=6, cluster_std=3, random_state=0)
    grid = np.random.default_rng(0).uniform(-10, 10, (4000, 2))
    found = {}
    for break_ties in (False, True):
        settings = {"kernel": "linear", "break_ties": break_ties, "tol": 1e-8}
        found[break_ties] = KernelSVC(**settings).fit(X, y).predict(grid)
        assert np.mean(found[break_ties] == SVC(**settings).fit(X, y).predict(grid)) > 0.999
    assert np.mean(found[False] != found[True]) > 0.002


@pytest.mark.parametrize("task", ["digits", "imbalanced", "overlapping"])
def test_probabilities_agree_with_the_labels_and_are_as_good_as_a_sigmoids(task, tmp_path):
    X, y = {
        "digits": lambda: load_digits(return_X_y=True),
        "imbalanced": lambda: make_classification(1600, weights=[0.9], flip_y=0.02, random_state=0),
        "overlapping": lambda: make_blobs(1600, centers=6, cluster_std=3, random_state=0),
    }[task]()
    model = KernelSVC(probability=True).fit(X[::2], y[::2])
    save_model(model, tmp_path / "model")
    p = load_model(tmp_path / "model").predict_proba(X[1::2])
    assert p.sum(axis=1) == pytest.approx(1)
    assert np.array_equal(p.argmax(axis=1), model.predict(X[1::2]))
    peer = CalibratedClassifierCV(SVC(), ensemble=False).fit(X[::2], y[::2])
    assert log_loss(y[1::2], p) < 1.1 * log_loss(y[1::2], peer.predict_proba(X[1::2]))


@pytest.mark.parametrize("weights", [[1, 1, 1], [1, 0, 1], [0, 1, 0]])
def test_probabilities_with_one_row_of_each_class(weights):
    model = KernelSVC(probability=True).fit(np.eye(3), list("abc"), weights)
    p = model.predict_proba(np.eye(3))
    assert p.sum(axis=1) == pytest.approx(1)
    assert np.array_equal(model.classes_[p.argmax(axis=1)], model.predict(np.eye(3)))


def test_probabilities_must_be_asked_for_before_the_fit():
    model = KernelSVC().fit(np.eye(2), [0, 1])
    assert not hasattr(model, "predict_proba")
    with pytest.raises(NotFittedError, match="with probability=True"):
        model.set_params(probability=True).predict_proba(np.eye(2))


@pytest.mark.parametrize(
    ("kind", "keyword", "advice"),
    [
        (KernelSVC, "shrinking", "Leave it out"),
        (KernelSVR, "nu", "Give C"),
        (KernelRidge, "kernel_params", "functools.partial"),
        (KernelLogisticRegression, "n_jobs", "OMP_NUM_THREADS"),
    ],
)
def test_another_keyword_is_told_what_to_do(kind, keyword, advice):
    with pytest.raises(TypeError, match=f"{kind.__name__} has no parameter '{keyword}'.*{advice}"):
        kind(**{keyword: 1})
    with pytest.raises(ValueError, match=advice):
        kind().set_params(**{keyword: 1})


def test_every_keyword_of_theirs_is_taken_or_answered():
    from sklearn.kernel_ridge import KernelRidge as Ridge

    for ours, theirs in ((KernelSVC, SVC), (KernelSVR, SVR), (KernelRidge, Ridge)):
        assert theirs().get_params().keys() - ours().get_params().keys() <= {"shrinking", "kernel_params"}
