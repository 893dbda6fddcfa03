"""What a learned kernel says of its own uncertainty, with twins, groups, times, weights and outliers."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from sklearn.base import clone
from sklearn.metrics import log_loss, root_mean_squared_error

from gramless import LearnedKernelClassifier, LearnedKernelRegressor, load_model, save_model
from gramless.estimators.learned.machine import find_twins
from gramless.learning.kernel import clock

REGRESSOR, CLASSIFIER = LearnedKernelRegressor(random_state=0), LearnedKernelClassifier(random_state=0)


def smooth(rng, rows):
    X = rng.normal(size=(rows, 6))
    return X, np.sin(2 * X[:, 0]) + X[:, 1] + 0.5 * rng.normal(size=rows)


def coverage(model, X, y):
    lower, upper = model.predict_interval(X).T
    return np.mean((lower <= y) & (y <= upper))


def widths(model, X):
    return np.diff(model.predict_interval(X))[:, 0]


@pytest.mark.parametrize("kind", ["copies", "noisy copies", "bootstrap"])
def test_twins_do_not_fool_the_intervals_and_still_help_their_own(kind, rng, tmp_path):
    (X, y), new = smooth(rng, 500), smooth(rng, 3000)
    rows = rng.integers(500, size=700) if kind == "bootstrap" else np.repeat(np.arange(500), 3)
    noise = 0.05 * rng.normal(size=len(rows)) * (kind == "noisy copies")
    with pytest.warns(UserWarning, match="have twins.*groups"):
        save_model(clone(REGRESSOR).fit(X[rows], y[rows] + noise), tmp_path / "model")
    model = pickle.loads(pickle.dumps(load_model(tmp_path / "model")))
    assert 0.85 < coverage(model, *new) < 0.95
    assert root_mean_squared_error(y[rows], model.predict(X[rows])) < 0.06
    assert widths(model, X[rows]).mean() < widths(model, new[0]).mean() / 4


def test_snapshots_of_customers_score_as_one_row_each_does(rng):
    def snapshots(customers):
        own = rng.normal(size=(customers, 8))
        defaults = rng.random(customers) < expit(own[:, 0] - own[:, 1])
        groups = np.repeat(np.arange(customers), 5)
        return own[groups] + 0.02 * rng.normal(size=(5 * customers, 8)), defaults[groups], groups

    (X, y, groups), (X_new, y_new, _) = snapshots(300), snapshots(2000)
    with pytest.warns(UserWarning, match="twins"):
        unaided = clone(CLASSIFIER).fit(X, y)
    models = [clone(CLASSIFIER).fit(X[::5], y[::5]), clone(CLASSIFIER).fit(X, y, groups=groups), unaided]
    once, *others = (log_loss(y_new, model.predict_proba(X_new)) for model in models)
    assert max(others) < 1.03 * once
    assert unaided.score(X + 0.02 * rng.normal(size=X.shape), y) > 0.95


@pytest.mark.parametrize("rows", [60, 300, 1500])
@pytest.mark.parametrize(
    ("categories", "numbers"), [([3], 4), ([30], 1), ([5, 6], 1), ([2, 2, 3], 0), ([], 1), ([], 3)]
)
def test_rows_that_share_categories_are_no_twins_but_their_copies_are(categories, numbers, rows, rng):
    X = pd.DataFrame(rng.normal(size=(rows, numbers)))
    y = X.sum(axis=1).to_numpy() + 0.3 * rng.normal(size=rows)
    for place, count in enumerate(categories):
        codes = rng.integers(count, size=rows)
        X[numbers + place], y = pd.Categorical(codes), y + rng.normal(size=count)[codes]
    if numbers or rows > 60:  # else they are as copies would be
        assert find_twins(X, y, regression=True) is None
    if numbers:
        copies = np.repeat(np.arange(rows), 3)
        groups = find_twins(X.iloc[copies], y[copies], regression=True).groups
        assert (groups[::3] == groups[2::3]).all()
        assert groups.max() > 0.9 * rows


def test_intervals_widen_in_a_hole_and_beyond_the_data(rng):
    x = rng.uniform(0, 10, 500)
    x = x[(x < 3.5) | (x > 6.5), None]
    model = clone(REGRESSOR).fit(x, np.sin(x[:, 0]) + 0.1 * rng.normal(size=len(x)))
    assert widths(model, [[5], [-5], [15]]).min() > 3 * np.median(widths(model, x))


def test_intervals_cover_where_rounding_is_the_only_noise(rng):
    X = rng.random((8000, 2))
    y = np.sin(3 * X[:, 0]) + X[:, 1] ** 2
    assert 0.86 < coverage(clone(REGRESSOR).fit(X[:3100], y[:3100]), X[3100:], y[3100:]) < 0.96


def test_probabilities_soften_far_from_the_data(rng):
    X = rng.normal(size=(300, 2))
    near, far = clone(CLASSIFIER).fit(X, X[:, 0] > 0).predict_proba([[1, 0], [40, 0]])[:, 1]
    assert near > 0.97
    assert far == pytest.approx(0.5, abs=0.1)


@pytest.fixture(scope="module")
def segments():
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"x": rng.normal(size=9000), "segment": rng.choice(["calm", "wild"], 9000)})
    deviations = np.where(X["segment"] == "wild", 10, 1)
    y = X["x"].to_numpy() + deviations * rng.normal(size=9000)
    return clone(REGRESSOR).fit(X[:3100], y[:3100]), X[3100:], y[3100:], deviations[3100:]


def test_the_spread_follows_the_column_that_drives_the_noise(segments):
    model, X, y, deviations = segments
    means, found = model.predict(X, return_std=True)
    assert means.tolist() == model.predict(X).tolist()
    for deviation in (1, 10):
        rows = deviations == deviation
        assert 0.85 < coverage(model, X[rows], y[rows]) < 0.95
        assert np.median(found[rows]) == pytest.approx(deviation, rel=0.15)


def test_quantiles_hold_their_shares_and_bound_the_interval(segments):
    model, X, y, _ = segments
    levels = [0.05, 0.25, 0.5, 0.95]
    quantiles = model.predict_quantiles(X, levels)
    assert (y[:, None] < quantiles).mean(axis=0) == pytest.approx(levels, abs=0.04)
    assert (np.diff(quantiles) > 0).all()
    assert quantiles[:, [0, -1]] == pytest.approx(model.predict_interval(X))
    for wrong, message in [
        ([10, 90], "between 0 and 1"),
        ([], "between"),
        (["a"], "between"),
        ([1e-6], "999,999 rows"),
    ]:
        with pytest.raises(ValueError, match=message):
            model.predict_quantiles(X, wrong)


@pytest.mark.parametrize("has_dates", [True, False])
def test_a_later_year_draws_a_warning_and_a_wide_interval(has_dates, rng):
    days = pd.date_range("2020-01-01", periods=800, freq="2D") if has_dates else np.arange(800)
    X = pd.DataFrame({"day": days, "x": rng.normal(size=800)})
    y = np.arange(800) / 10 + 3 * X["x"] + rng.normal(size=800)
    model = clone(REGRESSOR).fit(X[:620], y[:620], time=None if has_dates else X["day"][:620])
    with warnings.catch_warnings(action="error"):
        model.predict(X[:620])
    with pytest.warns(UserWarning, match="'day' has .* outside those of training, which run from (2020-01-01|0) to"):
        assert coverage(model, X[620:], y[620:]) > 0.85


@pytest.mark.parametrize("estimator", [REGRESSOR, CLASSIFIER])
def test_whole_weights_are_repeated_rows_of_a_group_and_zero_removes_a_row(estimator, rng):
    X, y = smooth(rng, 150)
    y = y if estimator is REGRESSOR else y > 0
    weights = rng.integers(4, size=150)
    rows, some = np.repeat(np.arange(150), weights), weights > 0
    models = [
        clone(estimator).fit(np.where(some[:, None], X, 1e9), y, weights),
        clone(estimator).fit(X[some], y[some], 4.0 * weights[some]),
        clone(estimator).fit(X[rows], y[rows], groups=rows),
    ]
    first, *others = (getattr(model, "decision_function", model.predict)(X) for model in models)
    for other in others:
        assert other == pytest.approx(first)


def test_weights_move_the_fit_towards_their_rows(rng):
    X, is_heavy = rng.normal(size=(400, 2)), np.arange(400) % 2 == 0
    weights = np.where(is_heavy, 3, 1)
    shifts = clone(REGRESSOR).fit(X, X[:, 0] + is_heavy, weights).predict(X) - X[:, 0]
    assert shifts.mean() == pytest.approx(0.75, abs=0.03)
    assert clone(CLASSIFIER).fit(X, is_heavy, weights).predict_proba(X)[:, 1].mean() == pytest.approx(0.75, abs=0.03)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"sample_weight": [-1] + [1] * 19}, "sample_weight"),
        ({"sample_weight": [0] * 20}, "zero"),
        ({"groups": [1, 2]}, "each of the 20 rows"),
        ({"groups": ["a", None] * 10}, "groups has a missing value .* row 1"),
        ({"groups": [7] * 20}, "only one value"),
        ({"time": ["soon", "late"] * 10}, "dates or numbers"),
        ({"time": [3] * 20}, "two different"),
    ],
)
def test_what_cannot_weigh_or_split_the_rows_is_refused(arguments, message, rng):
    with pytest.raises(ValueError, match=message):
        clone(REGRESSOR).fit(*smooth(rng, 20), **arguments)


@pytest.mark.parametrize("rows", [2, 3, 7])
@pytest.mark.parametrize("estimator", [REGRESSOR, LearnedKernelRegressor(loss="huber"), CLASSIFIER])
def test_a_few_rows_can_have_weights_groups_and_times(estimator, rows, rng):
    X, y = rng.normal(size=(rows, 2)), np.arange(rows) % 2
    model = clone(estimator).fit(X, y, 1 + rng.random(rows), groups=y, time=np.arange(rows))
    assert np.isfinite(model.predict(X)).all()
    assert np.isfinite(model.contributions(X).to_numpy()).all()


def test_one_wild_target_draws_a_warning_and_hubers_loss_resists_it(rng):
    (X, y), (X_new, y_new) = smooth(rng, 400), smooth(rng, 2000)
    wild = np.where(np.arange(400) == 7, 5000, y)
    clean = root_mean_squared_error(y_new, clone(REGRESSOR).fit(X, y).predict(X_new))
    with pytest.warns(UserWarning, match="One target holds over half of the variance.*5000.*huber"):
        clone(REGRESSOR).fit(X, wild)
    robust = LearnedKernelRegressor(loss="huber", random_state=0).fit(X, wild)
    assert root_mean_squared_error(y_new, robust.predict(X_new)) < 1.05 * clean
    assert 0.85 < coverage(robust, X_new, y_new) < 0.95
    with pytest.raises(ValueError, match="'squared' or 'huber'"):
        LearnedKernelRegressor(loss="l1").fit(X, y)


def test_contributions_add_up_and_recover_an_additive_function(rng):
    X = pd.DataFrame({"a": rng.normal(size=600), "b": rng.random(600), "c": rng.choice(list("xyz"), 600)})
    terms = pd.DataFrame({"a": np.sin(X["a"]), "b": 3 * X["b"] ** 2, "c": X["c"].map({"x": -1, "y": 0, "z": 2})})
    X["noise"], terms["noise"] = rng.normal(size=600), 0
    y = terms.sum(axis=1) + 0.05 * rng.normal(size=600)
    model = clone(REGRESSOR).fit(X, y)
    found = model.contributions(X[20:40])
    assert found.columns.tolist() == ["baseline", *X.columns]
    assert found.index.tolist() == list(range(20, 40))
    assert found.sum(axis=1).to_numpy() == pytest.approx(model.predict(X[20:40]), abs=1e-4)
    assert found["baseline"].to_numpy() == pytest.approx(y.mean(), abs=0.05)
    assert found[X.columns].to_numpy() == pytest.approx((terms - terms.mean())[20:40].to_numpy(), abs=0.12)


@pytest.mark.parametrize("cuts", [[0], [-1, 1]])
def test_contributions_of_classes_add_up_to_log_odds(cuts, rng):
    X, y = smooth(rng, 120)
    model = clone(CLASSIFIER).fit(X, np.digitize(y, cuts))
    chances = model.predict_proba(X[:5])
    chance = chances[:, 1] if len(cuts) == 1 else chances.max(axis=1)
    assert expit(model.contributions(X[:5]).sum(axis=1).to_numpy()) == pytest.approx(chance, abs=1e-4)


@pytest.mark.parametrize("estimator", [REGRESSOR, CLASSIFIER])
def test_ample_time_changes_nothing_and_too_little_still_gives_a_model(estimator, rng):
    X, y = smooth(rng, 3300)
    y = y if estimator is REGRESSOR else y > 0
    free, ample, short = (clone(estimator).set_params(time_limit=limit).fit(X, y) for limit in (None, 1e6, 1e-9))
    assert ample.predict(X).tolist() == free.predict(X).tolist()
    assert len(short._model.members[0].model.centres) == 1000
    assert short.score(X, y) > 0.6
    with pytest.raises(ValueError, match="time_limit"):
        clone(estimator).set_params(time_limit=0).fit(X, y)


@pytest.mark.parametrize("seconds", [3, 30, 300])
def test_a_solve_gets_the_rows_that_its_time_allows(seconds, monkeypatch):
    """On a clock that only the solves move."""
    now = [0.0]

    def solve(rows):
        now[0] += 10 * clock._cost(rows)

    monkeypatch.setattr(clock.time, "perf_counter", lambda: now[0])
    solve(clock.TimeBudget(seconds).affordable_rows(10**8, solve))
    assert 0.99 * seconds < now[0] <= seconds
