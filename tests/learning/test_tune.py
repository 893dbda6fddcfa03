from functools import partial

import numpy as np
import pandas as pd
import pytest
from sklearn.compose import make_column_transformer
from sklearn.datasets import make_moons
from sklearn.model_selection import GroupKFold, TimeSeriesSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from gramless import KernelLogisticRegression, KernelRidge, KernelSVC, tune
from gramless.kernels import Gaussian
from gramless.learning.cross_validation import own_folds
from gramless.learning.tuning import Race, Setting
from gramless.solvers import Krylov


@pytest.mark.parametrize("kind", [KernelLogisticRegression, KernelSVC])
def test_it_mends_a_poor_start_on_sorted_rows_and_leaves_the_estimator_alone(kind):
    X, y = make_moons(300, noise=0.1, shuffle=False, random_state=0)
    X, y = pd.DataFrame(X, columns=["a", "b"]), np.array(["left", "right"])[y]
    poor = kind(C=0.1, gamma=0.3, random_state=0)
    tuned = tune(poor, X, y)
    assert (poor.C, poor.gamma, hasattr(tuned, "n_iter_")) == (0.1, 0.3, False)
    assert tuned.fit(X, y).score(X, y) > 0.98 > 0.9 > poor.fit(X, y).score(X, y)


def test_it_selects_alpha_for_several_targets(rng):
    X = rng.uniform(-3, 3, (200, 1))
    Y = np.column_stack([np.sin(3 * X), np.cos(2 * X)])
    tuned = tune(KernelRidge(), X, Y)
    assert tuned.alpha < 0.01
    assert tuned.fit(X, Y).score(X, Y) > 0.999


@pytest.mark.parametrize(
    ("estimator", "rows", "message"),
    [
        (KernelSVC(kernel=Gaussian(1)), 30, "its own gamma"),
        (KernelRidge(0), 30, "needs a penalty"),
        (KernelSVC(), 2, "too few rows"),
    ],
)
def test_what_cannot_be_tuned_is_named(estimator, rows, message):
    with pytest.raises(ValueError, match=message):
        tune(estimator, *make_moons(rows, random_state=0))


def test_dense_neighbourhoods_reveal_a_kernel_that_a_sample_hides(monkeypatch, rng):
    """A smooth trend, and a fine pattern that only near neighbours can tell."""
    monkeypatch.setattr("gramless.learning.cross_validation.own_folds", partial(own_folds, rows=900))
    X = rng.random((12_000, 2))
    y = X[:, 0] + 0.5 * np.sin(90 * X[:, 0]) * np.sin(90 * X[:, 1]) + 0.03 * rng.normal(size=len(X))
    on_a_sample, on_all = (tune(KernelRidge(gamma=30), X[:rows], y[:rows]) for rows in (900, None))
    scores = [model.fit(X[:11_000], y[:11_000]).score(X[11_000:], y[11_000:]) for model in (on_a_sample, on_all)]
    assert scores[0] < 0.7 < 0.95 < scores[1]


def test_they_leave_a_smooth_targets_selection_alone(monkeypatch, rng):
    monkeypatch.setattr("gramless.learning.cross_validation.own_folds", partial(own_folds, rows=900))
    X = rng.random((5000, 2))
    y = np.sin(3 * X[:, 0]) + rng.normal(size=5000)
    with_them = tune(KernelRidge(), X, y)
    monkeypatch.setattr("gramless.learning.cross_validation.refine", lambda loss, best, *_, **__: best)
    assert with_them.get_params() == tune(KernelRidge(), X, y).get_params()


def test_classes_that_are_apart_do_not_drive_the_penalty_to_nothing():
    X, y = make_moons(600, noise=0.03, random_state=0)
    tuned = tune(KernelLogisticRegression(random_state=0), X, y)
    assert 10 <= tuned.C <= 1e4
    assert tuned.fit(X, y).score(X, y) == 1


def test_neighbourhoods_without_a_mistake_leave_the_selection_alone(monkeypatch, rng):
    """The classes overlap in a thin strip, and the neighbourhood lies far from it."""
    monkeypatch.setattr("gramless.learning.cross_validation.own_folds", partial(own_folds, rows=600))
    X = rng.random((60_000, 2))
    y = X[:, 0] + 0.01 * rng.normal(size=len(X)) > 0.9
    monkeypatch.setattr(
        "gramless.learning.neighbourhoods._neighbourhoods", lambda X, *_: np.flatnonzero((X < 0.1).all(axis=1))
    )
    with_them = tune(KernelLogisticRegression(random_state=0), X, y)
    monkeypatch.setattr("gramless.learning.cross_validation.refine", lambda loss, best, *_, **__: best)
    assert with_them.get_params() == tune(KernelLogisticRegression(random_state=0), X, y).get_params()


def test_a_pipeline_is_tuned_on_what_its_kernel_sees():
    X, y = make_moons(300, noise=0.1, random_state=0)
    table = pd.DataFrame({"a": 1e4 * X[:, 0], "b": X[:, 1], "remark": "text"})
    poor = make_pipeline(make_column_transformer((StandardScaler(), ["a", "b"])), KernelSVC(C=0.1, gamma=0.3))
    tuned = tune(poor, table, y, scoring="roc_auc", cv=4)
    assert not hasattr(tuned[0], "transformers_")
    assert tuned.fit(table, y).score(table, y) > 0.98 > 0.9 > poor.fit(table, y).score(table, y)


def test_the_users_scorer_and_folds_are_the_ones_used(rng):
    seen = set()

    def scorer(model, X, y):
        seen.add(tuple(y))
        return -abs(np.log(model.alpha / 100)) - abs(np.log(model.gamma / 3))

    tuned = tune(KernelRidge(gamma=1), rng.random((9, 1)), np.arange(9), scorer, TimeSeriesSplit(2))
    assert (tuned.alpha, tuned.gamma) == pytest.approx((100, 3))
    assert seen == {(3, 4, 5), (6, 7, 8)}


@pytest.mark.parametrize("cv", [None, 4, GroupKFold(3)])
def test_groups_keep_copies_from_selecting_a_kernel_that_only_remembers(cv, rng):
    groups, points = np.repeat(np.arange(60), 4), rng.normal(size=(560, 2))
    values = points[:, 0] + rng.normal(size=560)
    X, y = points[groups], values[groups]
    fooled, told = tune(KernelRidge(), X, y), tune(KernelRidge(), X, y, cv=cv, groups=groups.astype(str))
    on_new_rows = [model.fit(X, y).score(points[60:], values[60:]) for model in (fooled, told)]
    assert on_new_rows[0] < 0.2 < 0.35 < on_new_rows[1]


def test_an_estimator_without_gamma_is_refused():
    with pytest.raises(TypeError, match="StandardScaler has no gamma"):
        tune(StandardScaler(), *make_moons(30, random_state=0))


def race_of(means, rng):
    """Each setting's losses are its mean, a noise that all share, and a noise of its own."""
    folds = [(np.empty(0), np.arange(start, start + 500)) for start in range(0, 2000, 500)]
    shared, fitted = 5 * rng.normal(size=2000), []

    def losses(setting, fold, is_heat):
        fitted.append((setting, is_heat))
        own = np.resize([-1, 1], 500) * (setting.C > 1)
        return 50 + means[setting] + shared[fold[1]] + own

    return Race(losses, folds[1:], folds[0], 0.0, lambda rows: 0, lambda message: None), fitted


@pytest.mark.parametrize(("change", "wins", "fits"), [(1, False, 1), (-1, True, 2), (-0.01, True, 4), (0.01, False, 4)])
def test_a_race_takes_no_more_fits_than_its_outcome_needs(rng, change, wins, fits):
    best, challenger = Setting(1, 1), Setting(1, 10)
    race, fitted = race_of({best: 0, challenger: change}, rng)
    assert race.beats(challenger, best) == wins
    assert [is_heat for setting, is_heat in fitted if setting == challenger] == [True] + [False] * (fits - 1)
    race.beats(challenger, best)
    assert len(fitted) == 2 * fits


def test_a_higher_C_starts_from_the_last_fit_and_selects_as_the_exact_solver_does(monkeypatch, rng):
    X = rng.uniform(size=(1800, 5))
    y = np.sin(9 * X[:, 0]) * np.sin(9 * X[:, 1]) > 0
    starts, solve = [], Krylov.solve
    monkeypatch.setattr(Krylov, "solve", lambda *given: starts.append(given[2].start) or solve(*given))
    ours, exact = (tune(KernelLogisticRegression(gamma=10, solver=name), X, y) for name in ("auto", "exact"))
    assert any(starts)
    assert (ours.gamma, ours.C) == (exact.gamma, exact.C)
    assert (ours.solver, ours.tol, ours._start) == ("auto", None, None)
