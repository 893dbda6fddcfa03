import time
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.datasets import load_diabetes, load_iris
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss
from sklearn.svm import SVC

from gramless.kernels import Gaussian
from gramless.losses import Hinge, Insensitive, Squared, one_versus_one, pair_votes
from gramless.report.peers.trees import summary
from gramless.solvers import Mehrotra
from gramless.solvers.base import Problem
from gramless.study.methods import method_class
from gramless.study.peers import boosting
from gramless.study.peers.ratios import races
from gramless.study.peers.table import losses_and_score
from gramless.study.running.deadline import within
from reference import solve

pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")


@pytest.mark.parametrize("classes", [2, 3])
def test_libsvm_gives_its_decision_values_in_our_order_and_sign(classes):
    X, y = (part[-50 * classes :] for part in load_iris(return_X_y=True))
    problem = Problem(X, one_versus_one(y - y.min(), classes), np.ones(len(y)), Gaussian(0.5), Hinge(), 1, True)
    theirs, ours = (
        solve(solver, problem, 1e-7)[0].model.decision(X) for solver in (method_class("libsvm")(), Mehrotra())
    )
    np.testing.assert_allclose(theirs, ours, atol=1e-2)
    expansion = solve(method_class("libsvm")(), problem)[0].model.as_expansion(problem.kernel)
    np.testing.assert_allclose(expansion.decision(X), theirs, atol=1e-10)


def test_libsvm_finds_the_same_machine_from_rows_in_the_order_of_their_classes(rng):
    X, y = rng.normal(size=(90, 3)), rng.integers(4, size=90)
    problem = Problem(X, one_versus_one(y, 4), np.ones(90), Gaussian(0.5), Hinge(), 1, True)
    machine = solve(method_class("libsvm")(), problem)[0].model.machine
    assert np.array_equal(machine.dual_coef_, SVC(gamma=0.5).fit(X, y).dual_coef_)


def test_a_stage_past_its_limit_keeps_what_came_before():
    def stages():
        yield {"fit": 1}
        time.sleep(600)
        yield {"predict": 2}

    assert within(1, stages) == ({"fit": 1}, False)


def test_stages_finish_or_pass_on_their_error():
    assert within(60, lambda: iter([{"a": 1}, {"b": 2}])) == ({"a": 1, "b": 2}, True)
    with pytest.raises(ZeroDivisionError):
        within(60, lambda: ({"a": 1 / zero} for zero in [0]))


def race_of(*fits):
    runs = pd.DataFrame(fits, columns=["task", "method", "solver", "accuracy", "fit_seconds"])
    return {race.ours["method"]: race for race in races(runs, ["a", "b"])}


def test_each_of_our_estimators_meets_the_peers_of_its_own_model():
    found = race_of(
        ("smooth", "auto", "auto", 90.0, 4),
        ("smooth", "capped", "nystrom", 90.0, 0.1),
        ("smooth", "near", "a", 89.9, 8),
        ("smooth", "best", "b", 91.0, 20),
        ("svm", "auto-svm", "auto", 89.0, 1),
        ("svm", "rough", "a", 88.5, 0.5),
    )
    assert [found["auto"].ratio(margin) for margin in (0.01, 0.1, 1)] == [(5, False), (2, False), (2, False)]
    assert np.isnan(found["auto-svm"].ratio(0.1).value)
    assert found["auto-svm"].ratio(1) == (0.5, False)
    assert found["auto"].most_accurate()["method"] == "best"


def test_a_peer_that_passed_the_time_limit_gives_a_lower_bound():
    ours, slow, rough = ("svm", "auto", "auto", 90, 2), ("svm", "slow", "a", np.nan, 300), ("svm", "rough", "b", 89, 6)
    race = race_of(ours, slow, rough)["auto"]
    assert [race.ratio(0.1), race.ratio(1)] == [(150, True), (3, False)]
    assert race.most_accurate()["method"] == "rough"
    assert np.isnan(race_of(("svm", "auto", "auto", np.nan, 300), rough)["auto"].ratio(1).value)


@pytest.mark.parametrize(
    ("seeds", "ratio"),
    [
        ([(90, 100), (90, 110), (np.nan, 120)], (55, False)),
        ([(90, 100), (np.nan, 120), (np.nan, 120)], (60, True)),
        ([(90, 100), (np.nan, 120)], (55, True)),
    ],
)
def test_a_peer_has_a_score_if_most_of_its_seeds_kept_the_time_limit(seeds, ratio):
    race = race_of(("svm", "auto", "auto", 90, 2), *(("svm", "peer", "a", *seed) for seed in seeds))["auto"]
    assert race.ratio(0.1) == ratio


def regression(loss):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(200, 3))
    y = np.sin(X[:, :1]) + 0.1 * rng.normal(size=(200, 1))
    return Problem(X, y, np.ones(200), Gaussian(0.5), loss, 0.5, True)


@pytest.mark.parametrize(("peer", "loss"), [("libsvm", Insensitive(0.1)), ("nystroem", Squared())])
def test_a_peer_fits_the_same_regression_as_we_do(peer, loss):
    problem = regression(loss)
    theirs, ours = (solve(method_class(name)().choose(problem), problem, 1e-6)[0] for name in (peer, "auto"))
    np.testing.assert_allclose(theirs.model.decision(problem.X), ours.model.decision(problem.X), atol=1e-2)


def test_the_dense_peer_is_ridge_without_an_intercept():
    problem = regression(Squared())
    K = np.exp(-0.5 * cdist(problem.X, problem.X, "sqeuclidean"))
    found = solve(method_class("kernel-ridge")(), problem)[0].model.decision(problem.X)
    np.testing.assert_allclose(found, K @ np.linalg.solve(K + 0.5 * np.eye(200), problem.targets), atol=1e-8)


@pytest.mark.parametrize("classes", [2, 3])
def test_liblinear_wins_the_vote_of_the_pairs_for_its_own_class(classes):
    X, y = (part[-50 * classes :] for part in load_iris(return_X_y=True))
    problem = Problem(X, one_versus_one(y - y.min(), classes), np.ones(len(y)), Gaussian(0.5), Hinge(), 1, True)
    model = solve(method_class("nystroem")(rank=20), problem)[0].model
    predicted = pair_votes(model.decision(X), classes)[0].argmax(axis=1)
    assert predicted.tolist() == model.linear.predict(model.features.transform(X)).tolist()
    assert np.mean(predicted == y - y.min()) > 0.9


def test_the_log_loss_of_a_class_that_training_lacked_is_finite():
    X, y = load_iris(return_X_y=True)
    model = LogisticRegression(max_iter=500).fit(X[50:], y[50:])
    losses, accuracy = losses_and_score(model, X, y, regression=False)
    assert losses[50:].mean() == pytest.approx(log_loss(y[50:], model.predict_proba(X[50:])))
    assert losses[:50] == pytest.approx(15 * np.log(10))
    assert accuracy == model.score(X, y)


def test_stopped_trees_are_refitted_with_the_best_number_of_them():
    X, y = load_diabetes(return_X_y=True, as_frame=True)
    trees = boosting.fit_stopped_histogram(X, y.to_numpy(), True, 0)[-1]
    assert not trees.do_early_stopping_
    assert 10 < trees.n_iter_ < 300  # this table overfits soon


def test_the_summary_leaves_out_a_table_on_which_a_model_did_not_finish():
    lines = [("a", "learned", 1, 1), ("a", "trees", 2, 1), ("b", "learned", 1, 4), ("b", "trees", 0.5, 9)]
    cells = pd.DataFrame([*lines, ("c", "learned", 1, 1000)], columns=["row", "method", "ratio", "seconds"])
    found = summary(cells.assign(metric="rmse")).set_index("method")
    assert found.loc["learned", ["tables", "seconds"]].tolist() == pytest.approx([2, 2])
    assert found.loc["trees", ["mean", "wins", "seconds"]].tolist() == pytest.approx([1, 1, 3])


def test_the_quick_decision_keeps_the_faintest_values_of_libsvm():
    X, far = np.array([[0.0], [10.0]]), np.array([[-2.6], [12.6], [40.0]])
    problem = Problem(X, one_versus_one(np.arange(2), 2), np.ones(2), Gaussian(100), Hinge(), 2, True)
    model = solve(method_class("libsvm")(), problem)[0].model
    assert np.sign(model.quick_decision(far)).ravel().tolist() == [-1, 1, 0]
    np.testing.assert_allclose(model.quick_decision(far), model.decision(far), rtol=1e-9)


@pytest.mark.skipif(not find_spec("liquidSVM"), reason="needs the extra 'liquid'")
@pytest.mark.filterwarnings("ignore:pkg_resources", "ignore::DeprecationWarning")  # of its own import
def test_liquidsvm_is_given_our_kernel_and_gives_values_of_our_sign(rng):
    X = rng.uniform(-2, 2, (600, 2))
    y = (X[:, 1] > np.sin(3 * X[:, 0])).astype(int)
    problem = Problem(X, one_versus_one(y, 2), np.ones(600), Gaussian(4.0), Hinge(), 0.1, True)
    theirs, libsvm = (solve(method_class(name)(), problem)[0].model.decision(X) for name in ("liquid", "libsvm"))
    assert np.mean((theirs[:, 0] > 0) == y) > 0.95
    assert np.corrcoef(theirs[:, 0], libsvm[:, 0].clip(-1, 1))[0, 1] > 0.9  # liquidSVM clips its values
