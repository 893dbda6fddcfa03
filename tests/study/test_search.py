"""The random searches of the NFFT study, and the work that they may leave out."""

import numpy as np
import pytest

from gramless.study.nfft import search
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
    return lambda change=(), **rules: search.run(spec | dict(change) | {"shared": shared | rules})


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
