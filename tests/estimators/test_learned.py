"""The two estimators with a learned kernel, on tables whose truth is known."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, softmax
from sklearn.datasets import make_friedman1
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.metrics import log_loss, root_mean_squared_error
from sklearn.utils.estimator_checks import parametrize_with_checks

from gramless import LearnedKernelClassifier, LearnedKernelRegressor, load_model, save_model
from reference import shop

# Repeated rows lead to other folds and batches than weights do. With `groups` they are merged, and a test holds that.
RANDOM = {"check_sample_weight_equivalence_on_dense_data": "the fit is random"}


@parametrize_with_checks([LearnedKernelRegressor(), LearnedKernelClassifier()], expected_failed_checks=lambda _: RANDOM)
def test_scikit_learns_own_checks(estimator, check):
    with warnings.catch_warnings(action="ignore"):
        check(estimator)


@pytest.fixture(scope="module")
def regression():
    X, mean = shop(8000)
    y = mean + np.random.default_rng(1).normal(size=len(X)) * 0.3
    return LearnedKernelRegressor(random_state=0).fit(X[:3100], y[:3100]), X[3100:], y[3100:], mean[3100:]


def test_it_learns_from_numbers_categories_gaps_and_dates(regression):
    model, X, _, mean = regression
    assert root_mean_squared_error(mean, model.predict(X)) < 0.12 < mean.std() / 10
    shares = pd.Series(model.feature_importances_, model.feature_names_in_)
    assert shares.sum() == pytest.approx(1)
    assert shares[["noise", "colour"]].max() < 0.005 < 0.03 < shares.drop(["noise", "colour"]).min()


@pytest.mark.parametrize("coverage", [0.5, 0.9])
def test_intervals_cover_what_they_promise(regression, coverage):
    model, X, y, _ = regression
    lower, upper = model.predict_interval(X, coverage).T
    assert np.mean((lower <= y) & (y <= upper)) == pytest.approx(coverage, abs=0.06 if coverage == 0.5 else 0.03)


@pytest.mark.parametrize(("coverage", "message"), [(90, "between 0 and 1"), ("a", "between"), (0.9999, "19,999 rows")])
def test_a_coverage_that_cannot_be_given_is_refused(regression, coverage, message):
    with pytest.raises(ValueError, match=message):
        regression[0].predict_interval(regression[1][:2], coverage)


def test_columns_are_matched_by_name_whatever_their_type(regression):
    model, X = regression[0], regression[1][:50]
    other = X.assign(day=X["day"].dt.strftime("%Y-%m-%d"), town=X["town"].astype("category"), extra=1)
    assert model.predict(other.iloc[:, ::-1].convert_dtypes()) == pytest.approx(model.predict(X), abs=1e-4)
    assert np.isfinite(model.predict(X.assign(town="Atlantis", day=pd.NaT, income=1e100, noise=None))).all()
    with pytest.raises(ValueError, match="'town'"):
        model.predict(X.drop(columns="town"))
    with pytest.raises(ValueError, match="'day' holds 'soon'"):
        model.predict(X.assign(day="soon"))
    with pytest.raises(ValueError, match="'income' holds infinity"):
        model.predict(X.assign(income=np.inf))


def test_a_model_file_and_a_pickle_answer_alike(regression, tmp_path):
    model, X = regression[0], regression[1][:50]
    save_model(model, tmp_path / "model")
    for copy in (load_model(tmp_path / "model"), pickle.loads(pickle.dumps(model))):
        assert copy.predict(X).tolist() == model.predict(X).tolist()
        assert copy.predict_interval(X).tolist() == model.predict_interval(X).tolist()
        assert copy.feature_importances_.tolist() == model.feature_importances_.tolist()


def test_it_beats_boosted_trees_on_friedmans_function():
    X, y = make_friedman1(3000, 20, noise=1, random_state=0)
    ours, trees = (
        root_mean_squared_error(y[1000:], kind(random_state=0).fit(X[:1000], y[:1000]).predict(X[1000:]))
        for kind in (LearnedKernelRegressor, HistGradientBoostingRegressor)
    )
    assert ours < 0.8 * trees


def test_a_skewed_target_keeps_its_mean_and_its_intervals_widen(rng):
    x = rng.random((6000, 2))
    y = rng.exponential(np.exp(3 * x[:, 0]))
    model = LearnedKernelRegressor(random_state=0).fit(x[:3100], y[:3100])
    assert model.predict(x).mean() == pytest.approx(np.exp(3 * x[:, 0]).mean(), rel=0.06)
    narrow, wide = model.predict_interval([[0.1, 0.5], [0.9, 0.5]])
    assert 0 <= narrow[0] < np.ptp(narrow) < np.ptp(wide) / 4


@pytest.mark.parametrize("classes", [2, 4])
def test_probabilities_are_near_the_true_ones(classes, rng):
    X, mean = shop(5000)
    logits = np.outer(mean - mean.mean(), np.linspace(-1, 1, classes))
    names = np.array(list("abcd"))[(logits + rng.gumbel(size=logits.shape)).argmax(axis=1)]
    model = LearnedKernelClassifier(random_state=0).fit(X[:3100], names[:3100])
    found = model.predict_proba(X[3100:])
    assert np.abs(found - softmax(logits[3100:], axis=1)).mean() < 0.06
    assert model.predict(X[3100:]).tolist() == model.classes_[found.argmax(axis=1)].tolist()


def test_class_weights_multiply_the_odds(rng):
    X = rng.normal(size=(150, 2))
    y = rng.random(150) < expit(3 * X[:, 0] - 2)
    plain, weighted = (LearnedKernelClassifier(class_weight=w, random_state=0).fit(X, y) for w in (None, {True: 5}))
    assert weighted.decision_function(X) == pytest.approx(plain.decision_function(X) + np.log(5))


def test_on_noise_it_stays_at_the_baseline(rng):
    X, y = rng.normal(size=(4300, 15)), rng.normal(size=4300)
    found = LearnedKernelRegressor(random_state=0).fit(X[:300], y[:300]).predict(X[300:])
    assert root_mean_squared_error(y[300:], found) < 1.02 * root_mean_squared_error(y[300:], [y[:300].mean()] * 4000)
    y = y > 0.5
    found = LearnedKernelClassifier(random_state=0).fit(X[:300], y[:300]).predict_proba(X[300:])
    assert log_loss(y[300:], found) < 1.02 * log_loss(y[300:], [y[:300].mean()] * 4000)


def test_regions_lose_little_to_one_solve(regression, monkeypatch, tmp_path):
    whole, X, y, mean = regression
    monkeypatch.setattr("gramless.learning.kernel.solving.REGION_ROWS", 1500)
    monkeypatch.setattr("gramless.learning.kernel.solving._SHARED_ROWS", 180)
    save_model(LearnedKernelRegressor(random_state=0).fit(X[:3100], y[:3100]), tmp_path / "model")
    model, X, y, mean = load_model(tmp_path / "model"), X[3100:], y[3100:], mean[3100:]
    assert hasattr(model._model.members[0].model, "band")
    assert root_mean_squared_error(y, model.predict(X)) < 1.05 * root_mean_squared_error(y, whole.predict(X))
    lower, upper = model.predict_interval(X).T
    assert np.mean((lower <= y) & (y <= upper)) == pytest.approx(0.9, abs=0.035)


def test_a_class_that_a_region_lacks_is_still_fitted(monkeypatch, rng):
    monkeypatch.setattr("gramless.learning.kernel.solving.REGION_ROWS", 300)
    monkeypatch.setattr("gramless.learning.kernel.solving._SHARED_ROWS", 1)
    X = rng.random((700, 1))
    y = np.digitize(X[:, 0], [0.02, 0.5])
    assert LearnedKernelClassifier(random_state=0).fit(X, y).score(X, y) > 0.98


@pytest.mark.parametrize(
    "X",
    [np.zeros((40, 2)), np.full((40, 1), np.nan), [["a", 1]] * 40, pd.DataFrame({"id": list(map(str, range(40)))})],
    ids=["constant", "gaps", "text", "names"],
)
def test_columns_that_say_nothing_give_the_baseline(X, rng):
    y = rng.normal(size=40)
    assert LearnedKernelRegressor(random_state=0).fit(X, y).predict(X) == pytest.approx(y.mean(), abs=0.2)
    chances = LearnedKernelClassifier(random_state=0).fit(X, y > 0).predict_proba(X)[:, 1]
    assert chances == pytest.approx(np.mean(y > 0), abs=0.1)


def test_a_seed_repeats_and_progress_is_shown(rng, capsys):
    X = rng.normal(size=(60, 2))
    first = LearnedKernelRegressor(random_state=3).fit(X, X[:, 0])
    assert capsys.readouterr().err == ""
    second = LearnedKernelRegressor(random_state=3, verbose=True).fit(X, X[:, 0])
    assert "fitting 60 rows" in capsys.readouterr().err
    assert first.predict(X).tolist() == second.predict(X).tolist()
