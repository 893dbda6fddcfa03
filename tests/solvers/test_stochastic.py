from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit, softmax
from sklearn.datasets import load_digits, make_friedman1, make_moons
from sklearn.linear_model import LogisticRegression

from gramless import KernelLogisticRegression, KernelRidge, KernelSVC
from gramless.losses import Softmax, Squared, one_versus_all
from gramless.solvers import CDSG, DSG, SVRG, UDSG, Exact
from gramless.solvers.base import Run
from gramless.solvers.named.cdsg import CheckedReuse, longest_steps
from reference import blobs, gram, logistic_problem, solve


def test_a_step_is_an_unbiased_estimate_of_the_functional_gradient():
    X, y = blobs(12)
    problem, solver = logistic_problem(X, y), DSG(batch=3, block=2, update="plain", step=1.0)
    steps = [solver.solve(problem, Run(np.random.default_rng(s), max_iter=1)).model.decision(X) for s in range(3000)]
    expected = gram(X, X, 0.5) @ (y * expit(0)) / len(X)
    errors = (np.mean(steps, axis=0)[:, 0] - expected) / (np.std(steps, axis=0)[:, 0] / 3000**0.5)
    assert np.abs(errors).max() < 4
    assert np.abs(expected).max() > 20 * np.std(steps) / 3000**0.5


@given(st.integers(0, 10**6), st.integers(1, 4), st.floats(0.01, 3), st.sampled_from([1e-6, 0.01, 1.0]))
def test_equation_9_matches_brute_force(seed, classes, rate, noise):
    rng = np.random.default_rng(seed)
    g = rng.uniform(0.3, 1, classes) * rng.choice([-1, 1], classes)
    beta = rng.normal() * g + 0.3 * rng.normal(size=classes)
    s = np.linspace(0, 30, 300_001)
    allowed = 2 * ((beta - s[:, None] * g) ** 2).sum(axis=1) + 2 * noise * s**2 <= beta @ beta + rate**2 * g @ g
    assert longest_steps(beta, g, rate, noise) == pytest.approx(s[allowed].max(initial=0), abs=2e-4)


@pytest.mark.parametrize("reading", ["mean", "sample"])
def test_the_check_reuses_a_block_only_when_the_step_would_undo_it(reading):
    rule, slope = CheckedReuse(reading, cap=2.0), np.full((50, 2), 0.5)
    rule.moved(0, slope, 1.0, 1.0)
    assert rule.choose(1, 1, slope, 0.5) == (1, 0.5)
    assert rule.choose(1, 1, -slope, 0.5) == (0, 1.0)


def test_udsg_grows_and_reuses_in_turn():
    _, history = solve(UDSG(block=4, grow=2, reuse=3), logistic_problem(*blobs(30)), max_iter=11)
    assert [entry["blocks"] for entry in history] == [1, 2, 2, 2, 2, 3, 4, 4, 4, 4, 5]


@pytest.mark.parametrize("solver", [DSG(), UDSG(), CDSG(), CDSG(reading="sample")], ids=repr)
@pytest.mark.parametrize("update", ["plain", "damped"])
@pytest.mark.parametrize("squared", [False, True])
def test_it_converges_to_the_exact_kernel_solution(solver, update, squared):
    X, y = blobs(60, d=2)
    problem = logistic_problem(X, y, ridge=3.0, intercept=update == "damped")
    problem = replace(problem, loss=Squared()) if squared else problem
    exact = solve(Exact(), problem)[0].model.decision(X)
    solver = replace(solver, block=32, update=update, decay=5 if update == "damped" else 20)
    early, late = (solve(solver, problem, max_iter=steps)[0].model.decision(X) for steps in (10, 400))
    distance = np.linalg.norm(late - exact)
    assert distance < min(0.06 * np.linalg.norm(exact), 0.6 * np.linalg.norm(early - exact))


def test_svrg_matches_scikit_learn_on_the_same_features(rng):
    X, codes = rng.normal(size=(150, 2)), np.arange(150) % 3
    X += codes[:, None]
    problem = logistic_problem(X, X[:, 0], ridge=1.0, intercept=True)
    problem = replace(problem, targets=one_versus_all(codes, 3), loss=Softmax())
    model = solve(SVRG(block=20, step=0.5), problem, tol=1e-5, max_iter=200)[0].model
    Z = model.features.transform(model.features.centred(X), 0).astype(float)
    peer = LogisticRegression(tol=1e-10, max_iter=1000).fit(Z, codes)
    assert softmax(model.decision(X), axis=1) == pytest.approx(peer.predict_proba(Z), abs=1e-3)


@pytest.mark.parametrize("solver", ["dsg", "udsg", "cdsg"])
@pytest.mark.parametrize(
    ("estimator", "data"),
    [
        (KernelLogisticRegression(C=10), load_digits(return_X_y=True)),
        (KernelSVC(), make_moons(900, noise=0.25, random_state=0)),
        (KernelRidge(alpha=0.1), make_friedman1(1500, noise=0.5, random_state=0)),
    ],
)
def test_the_defaults_come_close_to_the_exact_model(solver, estimator, data):
    (X, y), limits = data, {"max_iter": 30, "random_state": 0}
    found = type(estimator)(**estimator.get_params() | limits | {"solver": solver}).fit(X[::2], y[::2])
    assert found.score(X[1::2], y[1::2]) > estimator.fit(X[::2], y[::2]).score(X[1::2], y[1::2]) - 0.03


def test_it_trains_from_a_file_as_from_memory(tmp_path, rng):
    X = rng.integers(0, 255, (500, 4), dtype=np.uint8)
    np.save(tmp_path / "X.npy", X)
    model = KernelSVC(solver=DSG(batch=100, block=16), max_iter=12, random_state=0)
    expected = model.fit(X.astype(float), X[:, 0] // 90).decision_function(X)
    mapped = np.load(tmp_path / "X.npy", mmap_mode="r")
    assert model.fit(mapped, X[:, 0] // 90).decision_function(mapped) == pytest.approx(expected, abs=1e-4)


def test_a_stream_is_learnt_and_checked():
    X, y = make_moons(6000, noise=0.2, random_state=0)
    model = KernelLogisticRegression(solver=UDSG(block=32), random_state=0)
    with pytest.raises(ValueError, match="needs `classes`"):
        model.partial_fit(X, y)
    for rows in np.array_split(np.arange(5000), 20):
        model.partial_fit(X[rows], np.array(["a", "b"])[y[rows]], classes=["a", "b"])
    assert model.n_iter_ == 20
    assert model.score(X[5000:], np.array(["a", "b"])[y[5000:]]) > 0.95
    with pytest.raises(ValueError, match="'c', which is not among"):
        model.partial_fit(X[:1], ["c"])
    assert not hasattr(KernelRidge(), "partial_fit")


def test_divergence_is_reported():
    with pytest.raises(FloatingPointError, match="Lower the solver's step"):
        KernelRidge(1e-9, solver=DSG(block=8, update="plain", step=1e6)).fit(*blobs(40))
