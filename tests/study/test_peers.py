import time

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_iris

from gramless.kernels import Gaussian
from gramless.losses import Hinge, one_versus_one
from gramless.solvers import Mehrotra
from gramless.solvers.base import Problem
from gramless.study.methods import method_class
from gramless.study.peers.ratios import race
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


def test_each_of_our_estimators_gets_its_own_ratio():
    fits = [("auto", "auto", 90.0, 4), ("auto-svm", "auto", 89.0, 1), ("near", "a", 89.95, 8), ("best", "b", 90.0, 20)]
    runs = pd.DataFrame(fits, columns=["method", "solver", "accuracy", "fit_seconds"])
    ratios = {}
    for slack in (0.01, 0.1, 1):
        found = race(runs, ["a", "b"], slack)
        ratios[slack] = [found.ratio(line) for _, line in found.ours.iterrows()]
    assert ratios == {0.01: [5, 0], 0.1: [2, 0], 1: [2, 8]}


def test_the_quick_decision_keeps_the_faintest_values_of_libsvm():
    X, far = np.array([[0.0], [10.0]]), np.array([[-2.6], [12.6], [40.0]])
    problem = Problem(X, one_versus_one(np.arange(2), 2), np.ones(2), Gaussian(100), Hinge(), 2, True)
    model = solve(method_class("libsvm")(), problem)[0].model
    assert np.sign(model.quick_decision(far)).ravel().tolist() == [-1, 1, 0]
    np.testing.assert_allclose(model.quick_decision(far), model.decision(far), rtol=1e-9)
