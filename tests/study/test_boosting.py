"""The boosted trees of the extra `peers`. tests/workflow/lowest.sh runs these at its lowest versions."""

from functools import partial
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest

from gramless.study.peers import boosting
from gramless.study.peers.table import losses_and_score


def needing(package, fit, name):
    return pytest.param(fit, id=name, marks=pytest.mark.skipif(not find_spec(package), reason=f"needs {package}"))


@pytest.mark.parametrize("regression", [False, True])
@pytest.mark.parametrize(
    "fit",
    [
        needing("lightgbm", boosting.fit_lightgbm, "lightgbm"),
        needing("lightgbm", boosting.fit_stopped_lightgbm, "lightgbm-stopped"),
        needing("catboost", partial(boosting.fit_catboost, trees=100), "catboost"),
    ],
)
def test_a_peer_learns_a_table_with_categories_and_missing_values(fit, regression, rng):
    rows = 600
    X = pd.DataFrame({"size": rng.normal(size=rows), "kind": pd.Categorical(rng.choice(["a", "b", None], rows))})
    signal = (X["size"] + 2 * (X["kind"] == "a")).to_numpy()
    y = signal if regression else (signal > 0.5).astype(int)
    X.loc[::50, "size"] = np.nan
    model = fit(X[:400], y[:400], regression, 0)
    _, score = losses_and_score(model, X[400:], y[400:], regression)
    assert score > 0.9
