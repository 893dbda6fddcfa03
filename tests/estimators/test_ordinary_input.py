"""Ordinary input on which a kernel library can go wrong without a word."""

import pickle
import threading
import tracemalloc

import numpy as np
import pytest
from sklearn.calibration import CalibratedClassifierCV
from sklearn.datasets import make_blobs, make_moons
from sklearn.ensemble import BaggingClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import SVC
from threadpoolctl import threadpool_info, threadpool_limits

from gramless import KernelLogisticRegression, KernelRidge, KernelSVC, kernel_operator, load_model, save_model
from gramless.machine import serial_blas
from gramless.solvers import Mehrotra
from reference import blobs, gram

CLASSIFIERS = [KernelLogisticRegression, KernelSVC]


def test_a_long_time_series():
    t = np.arange(20_000.0)[:, None]
    y = np.sin(t[:, 0] / 20)
    assert KernelRidge(0.01, gamma=0.1).fit(t, y).predict(t + 0.5)[:-9] == pytest.approx(
        np.sin((t[:-9, 0] + 0.5) / 20), abs=0.01
    )
    assert KernelLogisticRegression(gamma=0.1).fit(t, y > 0).score(t, y > 0) > 0.999
    product = kernel_operator(t, gamma=0.1, method="nfft", tol=1e-12) @ y
    assert product[:200] == pytest.approx(gram(t[:200], t, 0.1) @ y, abs=1e-10)


def test_a_large_C_on_a_wide_kernel():
    X, y = make_moons(2000, noise=0.1, random_state=0)
    for seed in range(3):
        model = KernelSVC(2**15, gamma=2**-7, random_state=seed).fit(X[:1000], y[:1000])
        assert model.score(X[1000:], y[1000:]) == pytest.approx(0.986, abs=0.0011)
    with pytest.warns(ConvergenceWarning, match="missed the true kernel's optimum.*factor_tol"):
        KernelSVC(2**15, gamma=2**-7, solver=Mehrotra(), random_state=0).fit(X[:1000], y[:1000])


def test_a_huge_C_on_rows_that_nearly_coincide():
    X, y = np.array([[0, 0], [1e-9, 0], [1, 1], [2, 2], [-1, -1], [-2, -1]]), [0, 1, 1, 1, 0, 0]
    assert KernelSVC(1e13).fit(X, y).predict(X[2:]).tolist() == y[2:]
    with pytest.warns(ConvergenceWarning, match="Lower C"):
        KernelSVC(1e30).fit(X, y)
    for solver in ("mehrotra", "ipm"):
        # Rounding decides whether a factorisation breaks down or only the result is lost. A warning is raised here.
        with pytest.raises((ValueError, ConvergenceWarning), match=r"at C = 1e\+30|Lower C"):
            KernelSVC(1e30, solver=solver).fit(X, y)


@pytest.mark.filterwarnings("ignore:The solver 'nystrom' missed")  # of the coin flips
@pytest.mark.slow
def test_a_smooth_target_beside_coin_flips_is_fitted_as_if_alone(rng):
    X = rng.normal(size=(5000, 4))
    smooth = np.sin(2 * X[:, 0]) + X[:, 1] * X[:, 2]
    Y = np.column_stack([smooth, rng.integers(2, size=5000)])
    model = KernelRidge(0.01, gamma=0.2, solver="nystrom", random_state=0)
    both, alone = (model.fit(X[:4000], Y[:4000, :count]).predict(X[4000:])[:, 0] for count in (2, 1))
    assert np.std(both - smooth[4000:]) < 1.1 * np.std(alone - smooth[4000:])


def test_noise_in_one_corner_does_no_harm_elsewhere(rng):
    X = rng.normal(size=(4500, 6))
    smooth, noisy = np.sin(X[:, 0]) + X[:, 1] * X[:, 2] / 2, X[:, 3] > 1.5
    y = smooth + 5 * noisy * rng.normal(size=4500)
    fits = (KernelRidge(0.01, gamma=0.2, solver=s, random_state=0).fit(X[:4000], y[:4000]) for s in ("auto", "exact"))
    ours, exact = (fit.predict(X[4000:]) for fit in fits)
    assert np.abs(ours - exact)[~noisy[4000:]].max() < 0.05


@pytest.mark.slow
def test_probabilities_on_noisy_labels_do_not_hang_on_the_seed(rng):
    X = rng.normal(size=(4000, 10))
    y = X[:, 0] + X[:, 1] + 2 * rng.normal(size=4000) > 0
    first, second = (KernelLogisticRegression(10, random_state=seed).fit(X, y).predict_proba(X) for seed in (0, 1))
    assert first == pytest.approx(second, abs=0.01)


@pytest.mark.parametrize("kind", CLASSIFIERS)
@pytest.mark.parametrize(("classes", "absent"), [(2, [0]), (2, [1]), (3, [0]), (3, [0, 2]), (4, [1])])
def test_a_class_without_weight_keeps_its_column(kind, classes, absent, tmp_path):
    X, y = make_blobs(120, centers=classes, cluster_std=0.3, random_state=1)
    kept = ~np.isin(y, absent)
    by_rows = kind(gamma=0.1).fit(X, y, sample_weight=kept)
    save_model(kind(gamma=0.1, class_weight=dict.fromkeys(absent, 0)).fit(X, y), tmp_path / "model")
    for model in (by_rows, load_model(tmp_path / "model")):
        assert model.classes_.tolist() == list(range(classes))
        assert model.predict(X[kept]).tolist() == y[kept].tolist()
        assert not np.isin(model.predict(X), absent).any()
        scores = model.decision_function(X)
        assert np.isfinite(scores).all()
        assert (scores.argmax(axis=1) if classes > 2 else scores > 0).tolist() == model.predict(X).tolist()
    if kind is KernelLogisticRegression:
        assert by_rows.predict_proba(X)[:, absent].max() < 1e-15
        assert by_rows.predict_proba(X).sum(axis=1) == pytest.approx(1)
        if classes - len(absent) > 1:
            without = kind(gamma=0.1).fit(X[kept], y[kept]).predict_proba(X)
            assert np.delete(by_rows.predict_proba(X), absent, axis=1) == pytest.approx(without, abs=1e-3)


@pytest.mark.parametrize("kind", CLASSIFIERS)
def test_ensembles_that_give_a_class_no_weight(kind):
    X, y = make_blobs([2, 60, 60], cluster_std=0.5, random_state=1)
    assert BaggingClassifier(kind(), 20, max_samples=0.3, random_state=0).fit(X, y).score(X, y) > 0.95
    X, y = make_blobs(150, centers=3, cluster_std=0.5, random_state=1)
    calibrated = CalibratedClassifierCV(kind(), cv=3).fit(X, y, sample_weight=y != 0)
    assert calibrated.score(X[y != 0], y[y != 0]) == 1


@pytest.mark.parametrize("kind", CLASSIFIERS)
@pytest.mark.parametrize("class_weight", ["balanced", {1: 0.0}, {1: 50}])
def test_class_weights_leave_gamma_as_scikit_learn_has_it(kind, class_weight, rng):
    y = np.repeat([0, 1, 2], [245, 10, 245])
    X = rng.normal(size=(500, 4)) + 6 * (y == 1)[:, None]
    assert kind(class_weight=class_weight).fit(X, y).kernel_.gamma == pytest.approx(1 / (4 * X.var()))


def test_many_classes_cost_what_they_cost_libsvm(tmp_path):
    X, y = make_blobs(3000, n_features=10, centers=150, cluster_std=3, random_state=0)
    KernelSVC().fit(X[:600], y[:600]).predict(X[:1])  # the compiler's memory is no part of it
    tracemalloc.start()
    ours = KernelSVC().fit(X, y)
    predicted = ours.predict(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    theirs = SVC().fit(X, y)
    assert np.mean(predicted[:500] == theirs.predict(X[:500])) > 0.995
    assert len(pickle.dumps(ours)) < 1.1 * len(pickle.dumps(theirs))
    assert peak < 100e6  # a value for each row and pair would take 268 MB
    save_model(ours, tmp_path / "model")
    assert np.array_equal(load_model(tmp_path / "model").decision_function(X[:9]), ours.decision_function(X[:9]))


@pytest.mark.parametrize("intercept", [True, False])
def test_batched_and_large_pairs_give_what_each_pair_gives_alone(intercept, rng):
    X, y = make_blobs([300, 1, 40, 200, *[5] * 9], n_features=3, cluster_std=4, random_state=0)
    weights, given = rng.uniform(0.5, 2, len(y)), {"gamma": 0.05, "tol": 1e-7, "fit_intercept": intercept}
    values = KernelSVC(3, **given).fit(X, y, weights)._decision(X)
    for column, pair in enumerate(zip(*np.triu_indices(13, 1), strict=True)):
        rows = np.isin(y, pair)
        alone = KernelSVC(3, solver="smo", **given).fit(X[rows], y[rows], weights[rows])
        assert values[:, column] == pytest.approx(alone.decision_function(X), abs=1e-4)


def test_blas_gets_its_threads_back_whichever_fit_ends_last(request):
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    entered, may_leave = threading.Event(), threading.Event()

    def other():
        with serial_blas():
            entered.set()
            may_leave.wait()

    with serial_blas():  # loads every BLAS
        pass
    # Within a `with` block of its own, a recent threadpoolctl would hide the fault.
    request.addfinalizer(threadpool_limits(2).restore_original_limits)
    with serial_blas():
        thread = threading.Thread(target=other)
        thread.start()
        entered.wait()
        during = threads()
    may_leave.set()
    thread.join()
    assert (during, threads()) == ({1}, {2})


@pytest.mark.parametrize("kind", [*CLASSIFIERS, KernelRidge])
def test_a_kernel_matrix_that_is_the_identity_gets_a_warning(kind):
    X, y = blobs(300, 5)
    with pytest.warns(UserWarning, match="Scale the features"):
        kind(gamma=0.1).fit(1000 * X, y)
    kind(gamma=0.1).fit(np.tile(1000 * X[:30], (10, 1)), np.tile(y[:30], 10))  # repeated rows are neighbours


@pytest.mark.parametrize("features", [1, 2, 3])
def test_fourier_just_outside_the_data_with_a_weak_penalty(features, rng):
    X = rng.uniform(-1, 1, (1500, features))
    y, around = np.sin(3 * X[:, 0]) + 0.3 * rng.normal(size=1500), rng.uniform(-2, 2, (500, features))
    ours, exact = (KernelRidge(1e-6, gamma=0.5, solver=s).fit(X, y).predict(around) for s in ("fourier", "exact"))
    assert np.abs(ours - exact).max() < 3e-4 * np.ptp(exact)
    with pytest.warns(ConvergenceWarning, match="lost its result in rounding"):
        KernelRidge(1e-12, gamma=0.5, solver="fourier").fit(X, y)
