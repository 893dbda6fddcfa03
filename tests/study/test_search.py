"""The random searches of the NFFT study, and the work that they may leave out."""

import numpy as np
import pandas as pd
import pytest

from gramless.report.nfft import derive
from gramless.study.data.split import Split, balanced_rows
from gramless.study.nfft import search
from gramless.study.nfft.draws import random_draws
from gramless.study.planning.plan import plan_study
from gramless.study.planning.project import load_project
from reference import raw_config

pytestmark = pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")


@pytest.fixture
def run(rng, workdir):
    folder = workdir / "data/prepared/toy"
    folder.mkdir(parents=True)
    X = rng.normal(size=(600, 4))
    np.save(folder / "X.npy", X)
    np.save(folder / "y.npy", X[:, 0] * X[:, 1] > 0)
    unset = dict.fromkeys(["regression", "target", "components", "positive", "scaling"])
    data = unset | {"name": "toy", "train": 200, "balanced": True, "precision": "float64"}
    spec = {"data": data, "seed": 0, "solver": "libsvm", "method": "libsvm", "settings": {}}
    shared = raw_config()["nfft"]["settings"] | {"draws": 6}

    def run(change=(), rows=200, **rules):
        return search.run(spec | dict(change) | {"data": data | {"train": rows}, "shared": shared | rules})

    return run


@pytest.mark.parametrize("protocol", ["authors", "fair"])
def test_a_prediction_that_is_not_timed_scores_as_libsvms_own(run, protocol):
    full, spared = run(protocol=protocol), run(protocol=protocol, timed_predictions=2)
    assert spared.traces["draws"]["accuracy"] == full.traces["draws"]["accuracy"]
    seconds = spared.traces["draws"]["predict_seconds"]
    assert np.isnan(seconds).tolist() == [False] * 2 + [True] * 4
    assert spared.rows[0]["mean_predict_seconds"] == np.mean(seconds[:2])


@pytest.mark.parametrize("protocol", ["authors", "fair"])
def test_a_fit_to_the_gram_matrix_scores_as_libsvms_own_and_the_best_draw_is_still_timed(run, protocol):
    full, spared = run(protocol=protocol, draws=12), run(protocol=protocol, draws=12, timed_libsvm_fits=1)
    accuracies, seconds = spared.traces["draws"]["accuracy"], spared.traces["draws"]["fit_seconds"]
    assert accuracies == full.traces["draws"]["accuracy"]
    assert np.isnan(seconds).tolist() == [False] + [True] * 11
    assert np.argmax(accuracies) > 0
    (row,) = spared.rows
    assert (row["accuracy"], row["mean_fit_seconds"]) == (full.rows[0]["accuracy"], seconds[0])
    assert row["fit_seconds"] > 0


@pytest.mark.parametrize("change", [{"solver": "mehrotra"}, {"settings": {"cache_mb": 0.3}}])
def test_every_fit_is_timed_for_another_solver_or_a_gram_matrix_larger_than_the_cache(run, change):
    outcome = run(change, protocol="authors", draws=2, timed_libsvm_fits=1)
    assert not np.isnan(outcome.traces["draws"]["fit_seconds"]).any()


@pytest.mark.parametrize(("above_rows", "draws"), [(200, 6), (199, 1)])
def test_only_a_larger_set_has_fewer_draws_and_a_single_one_is_fitted_once(run, above_rows, draws):
    (row,) = run(protocol="fair", fewer_draws={"above_rows": above_rows, "draws": 1}).rows
    assert row["draws"] == draws
    assert (row["mean_fit_seconds"] == row["fit_seconds"]) == (draws == 1)


@pytest.mark.parametrize("solver", ["libsvm", "mehrotra"])
@pytest.mark.parametrize("protocol", ["authors", "fair"])
def test_a_job_that_follows_a_search_fits_its_winning_draw(run, protocol, solver):
    searched = run({"solver": solver}, protocol=protocol)
    (won,), draws = searched.rows, searched.traces["draws"]
    assert won["best_draw"] == np.argmax(draws["accuracy"])
    follower = {"solver": solver, "parameters": {"best_draw": float(won["best_draw"]), "searched_rows": 200}}
    assert run(follower, protocol=protocol).rows[0]["accuracy"] == won["accuracy"]
    larger = run(follower, rows=260, protocol=protocol)
    assert larger.rows[0]["train"] == 260
    assert [larger.traces["draws"][name] for name in ("C", "gamma")] == [
        [draws[name][won["best_draw"]]] for name in ("C", "gamma")
    ]


def test_no_row_of_a_smaller_search_is_a_test_row_of_a_larger_size():
    y = np.arange(1000) % 2
    (small, _), (large, test) = (balanced_rows(y, {"name": "toy", "train": rows}, 3) for rows in (100, 400))
    assert set(small) <= set(large) - set(test)


def test_sizes_above_the_limit_follow_the_largest_search_of_their_seed():
    jobs = plan_study(load_project(None, {"preset": "workstation"}), "nfft")
    searches = [job for job in jobs if job.labels["task"] == "search"]
    assert {job.labels["sweep"] for job in searches if job.selection} == {10000, 25000, 50000, 100000}
    for job in searches:
        size = job.labels["sweep"]
        limit = 5000 if job.labels["row"] == "higgs" else 10000
        assert job.selection == (job.path.replace(f"/{size}/", f"/{limit}/") if size > limit else None)


def test_averaged_windows_sum_to_one():
    spec = {"solver": "ipm", "seed": 0, "data": {"name": "toy"}}
    rules = raw_config()["nfft"]["settings"] | {"protocol": "authors"}
    X = np.random.default_rng(0).normal(size=(50, 7))
    split = Split(X, np.arange(50) % 2, X, np.arange(50) % 2, 2)
    plain, averaged = (random_draws(spec | {"shared": rules | {"averaged_windows": on}}, split, 1)[0] for on in (0, 1))
    assert (plain.kernel.diagonal, averaged.kernel.diagonal) == pytest.approx((3, 1))
    assert (plain.kernel.gamma, plain.C) == (averaged.kernel.gamma, averaged.C)


@pytest.mark.parametrize(
    ("ours", "ratio"),
    [
        ({"accuracy": 89.6}, 4),
        ({"accuracy": 89.4}, 0),
        ({"accuracy": 89.4, "tighter_accuracy": 90.0}, 0.5),
        ({"accuracy": 95.0, "tighter_accuracy": 90.0}, 4),
        ({"accuracy": np.nan}, 0),
        ({"accuracy": 95.0, "seed": 1}, np.nan),
    ],
)
def test_a_time_is_matched_only_at_libsvms_accuracy(ours, ratio):
    job = {"experiment": "fair", "row": "a", "sweep": 10, "seed": 0}
    lines = [
        job | {"method": "ipm", "fit_seconds": 2.0, "tighter_seconds": 16.0} | ours,
        job | {"method": "libsvm", "accuracy": 90.0, "fit_seconds": 8.0},
    ]
    assert derive(pd.DataFrame(lines), {})["ratio_matched"][0] == pytest.approx(ratio, nan_ok=True)
