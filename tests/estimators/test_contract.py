"""What every solver must do with the inputs that break kernel libraries."""

import pickle
import signal
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.utils.estimator_checks import parametrize_with_checks

from gramless import KernelLogisticRegression, KernelRidge, KernelSVC, KernelSVR, load_model, save_model
from gramless.solvers import Nystrom
from gramless.solvers.catalogue import solver_classes

ESTIMATORS = {"logistic": KernelLogisticRegression, "squared": KernelRidge, "hinge": KernelSVC}
PAIRS = [(loss, name) for name, solver in solver_classes().items() for loss in ESTIMATORS if loss in solver().losses]


@parametrize_with_checks([KernelLogisticRegression(), KernelRidge(), KernelSVC(), KernelSVR()])
def test_scikit_learns_own_checks(estimator, check):
    with warnings.catch_warnings(action="ignore"):
        check(estimator)


def clusters(n=120):
    y = np.arange(n) % 2
    return np.random.default_rng(0).normal(size=(n, 2)) * 0.3 + 2 * y[:, None], y


@pytest.fixture(params=PAIRS, ids="-".join)
def make(request):
    """An estimator with this solver, whose rank, where it has one, is above the rows."""
    loss, name = request.param
    solver = solver_classes()[name]()
    small = {key: value for key, value in {"rank": 150, "block": 32}.items() if key in solver.get_params()}

    def build(C=10.0, **settings):
        limits = {"max_iter": 25} if "dsg" in name else {}
        penalty = 1 / C if loss == "squared" else C
        model = ESTIMATORS[loss](penalty, solver=clone(solver).set_params(**small), random_state=0, **limits)
        return model.set_params(**{"gamma": 4.0} | settings)

    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        yield build


def accuracy(model, X, y):
    return np.mean(np.round(model.predict(X)) == y)


def test_awkward_rows_are_fitted(make):
    X, y = clusters()
    frozen = X.copy()
    frozen.flags.writeable = False
    cases = {
        "repeated": (np.tile(X[:6], (20, 1)), np.tile(y[:6], 20)),
        "constant column": (np.column_stack([X, np.full(len(X), 7.0)]), y),
        "read-only": (frozen, y),
        "far from the origin": ((X + 1e4).astype(np.float32), y),
        "by columns": (np.asfortranarray(X), y),
    }
    for name, (rows, labels) in cases.items():
        assert accuracy(make().fit(rows, labels), rows, labels) > 0.95, name


def test_unscaled_features_work_with_a_rule_for_gamma(make):
    X, y = clusters()
    X, model = X * [1e8, 1e-8], make(gamma="scale")
    if model.solver.name.startswith("mcm"):  # its circulant is built from gamma alone, which is then about 1e-16
        with pytest.warns(UserWarning, match="took no step.*scale those"):
            model.fit(X, y)
    else:
        assert accuracy(model.fit(X, y), X, y) > 0.95


def test_the_progress_bar_follows_every_solver(make, capsys):
    model = make(verbose=True).fit(*clusters())
    assert f"{model.solver_.name}: " in capsys.readouterr().err


def test_a_tiny_class_and_identical_rows_give_finite_answers(make):
    X, y = clusters()
    y[0] = 2
    assert accuracy(make().fit(X, y), X, y) > 0.9
    assert np.isfinite(make(gamma="scale").fit(np.ones((9, 2)), y[:9]).predict(X)).all()


@pytest.mark.parametrize("settings", [{"gamma": 1e-300}, {"gamma": 1e300}, {"C": 1e-12}, {"C": 1e12}], ids=str)
@pytest.mark.filterwarnings("ignore:The kernel is so narrow", "ignore:.*took no step")
def test_extreme_parameters_give_finite_answers_or_name_the_cause(make, settings):
    X, y = clusters()
    model = make(**settings)
    if (
        model.solver.name in ("fourier", "scrf", "ls-rff", "dsg", "udsg", "cdsg", "svrg")
        and settings.get("gamma") == 1e300
    ):
        with pytest.raises(ValueError, match="too narrow"):
            model.fit(X, y)
        return
    model.fit(X, y)
    assert np.isfinite(getattr(model, "decision_function", model.predict)(X)).all()
    if settings.get("C") == 1e12:
        assert accuracy(model, X, y) > 0.95


def test_bad_input_is_named(make):
    X, y = clusters()
    with pytest.raises(ValueError, match="NaN"):
        make().fit(np.where(X[3, 1] == X, np.nan, X), y)
    if isinstance(make(), KernelRidge):
        assert make().fit(X, np.full(len(X), 3.0)).predict(X) == pytest.approx(3, abs=1e-3)
    else:
        with pytest.raises(ValueError, match="only one class"):
            make().fit(X, y * 0)


def test_weights_decide_between_conflicting_rows(make):
    X, y = clusters()
    model = make().fit(np.vstack([X, X]), np.concatenate([y, 1 - y]), np.repeat([0.02, 1], len(X)))
    assert accuracy(model, X, 1 - y) > 0.9


def test_a_saved_or_pickled_model_predicts_exactly_the_same(make, tmp_path):
    X, _ = clusters()
    model = make().fit(X, np.arange(len(X)) % 3)
    save_model(model, tmp_path / "model")
    method = "predict" if isinstance(model, KernelRidge) else "decision_function"
    expected, rows = getattr(model, method)(X), X.copy()
    X[:] = 0  # the model must not share the caller's array
    for copy in (model, load_model(tmp_path / "model"), pickle.loads(pickle.dumps(model))):
        assert np.array_equal(getattr(copy, method)(rows), expected)
        assert copy.get_params() == model.get_params()


def test_class_and_row_weights_match_libsvm(rng):
    X, weights = rng.normal(size=(400, 3)), rng.integers(1, 4, 400)
    y = np.where(X[:, 0] + rng.normal(size=400) > 1, "rare", "usual")
    settings = {"gamma": 0.3, "class_weight": {"rare": 4}, "tol": 1e-6}
    ours, theirs = (kind(**settings).fit(X, y, weights).decision_function(X) for kind in (KernelSVC, SVC))
    assert ours == pytest.approx(theirs, abs=1e-4)


def test_frames_and_sparse_rows_in_a_grid_search():
    X, y = clusters()
    pipeline = make_pipeline(StandardScaler(with_mean=False), KernelLogisticRegression(solver=Nystrom()))
    search = GridSearchCV(pipeline, {"kernellogisticregression__solver__rank": [1, 30]}, scoring="neg_log_loss", cv=2)
    for rows in (pd.DataFrame(X, columns=["a", "b"]), sparse.csr_array(X)):
        assert search.fit(rows, y == 1).best_estimator_[-1].solver_.rank == 30


def test_a_fit_that_cannot_fit_in_memory_says_so_first():
    X = sparse.csr_array((10**6, 10**6))
    with pytest.raises(MemoryError, match="A dense copy of 1,000,000 x 1,000,000"):
        KernelRidge(solver="scrf").fit(X, np.zeros(10**6))


@pytest.mark.parametrize(
    "estimator",
    ["KernelSVC(1e3, solver='smo')", "KernelRidge(1e-9, solver='kcg')", "KernelRidge(1e-9, solver='krylov')"],
)
@pytest.mark.slow
def test_ctrl_c_ends_a_long_fit(estimator):
    program = f"""
import signal, numpy as np
from gramless import *
signal.signal(signal.SIGINT, signal.default_int_handler)
X, y = np.random.default_rng(0).normal(size=(400_000, 8)), np.arange(400_000) % 4
{estimator}.set_params(max_iter=2).fit(X[:3000], y[:3000])
print(flush=True)
{estimator}.fit(X, y)
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            child.wait(2)
        child.send_signal(signal.SIGINT)
        try:
            assert b"KeyboardInterrupt" in child.communicate(timeout=30)[1]  # uninterrupted, it would take hours
        finally:
            child.kill()
