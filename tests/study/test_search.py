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
    return lambda **rules: search.run(spec | {"shared": raw_config()["nfft"]["settings"] | {"draws": 6} | rules})


@pytest.mark.parametrize("protocol", ["authors", "fair"])
def test_a_prediction_that_is_not_timed_scores_as_libsvms_own(run, protocol):
    full, spared = run(protocol=protocol), run(protocol=protocol, timed_predictions=2)
    assert spared.traces["draws"]["accuracy"] == full.traces["draws"]["accuracy"]
    seconds = spared.traces["draws"]["predict_seconds"]
    assert np.isnan(seconds).tolist() == [False] * 2 + [True] * 4
    assert spared.rows[0]["mean_predict_seconds"] == np.mean(seconds[:2])


@pytest.mark.parametrize(("above_rows", "draws"), [(200, 6), (199, 1)])
def test_only_a_larger_set_has_fewer_draws_and_a_single_one_is_fitted_once(run, above_rows, draws):
    (row,) = run(protocol="fair", fewer_draws={"above_rows": above_rows, "draws": 1}).rows
    assert row["draws"] == draws
    assert (row["mean_fit_seconds"] == row["fit_seconds"]) == (draws == 1)
