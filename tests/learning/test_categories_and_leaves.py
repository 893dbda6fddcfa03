"""Categories as codes and as means, the trees whose leaves the kernel takes, and what a fit makes of both."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import expit
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import log_loss
from sklearn.tree import DecisionTreeRegressor

from gramless import LearnedKernelClassifier, LearnedKernelRegressor, load_model, save_model
from gramless.kernels.laplacian import Laplacian
from gramless.kernels.learned import MaternBlend, with_codes
from gramless.learning.folds import Grouping
from gramless.learning.kernel import forest
from gramless.learning.kernel.adam import Trainer
from gramless.learning.kernel.categories import describe
from gramless.learning.kernel.clock import TimeBudget
from gramless.learning.kernel.family import Family
from gramless.learning.kernel.forest import Half, grow_forest
from gramless.learning.kernel.objectives import LeftOutError
from gramless.learning.kernel.sample import Sample
from gramless.learning.kernel.warps import Warps
from gramless.operators.dense import kernel_matrix
from gramless.operators.tiled import tiled_operator


@given(st.integers(0, 99), st.integers(0, 6), st.integers(1, 4), st.booleans())
def test_the_fused_kernel_on_codes_is_the_plain_one_on_indicators(seed, numeric, coded, is_laplacian):
    rng = np.random.default_rng(seed)
    numbers, codes, costs = rng.normal(size=(37, numeric)), rng.integers(4, size=(37, coded)), rng.random(coded)
    plain = Laplacian(1.0) if is_laplacian else MaternBlend(1.0, 1.0)
    sizes = costs / 2 if is_laplacian else np.sqrt(costs / 2)
    wide = np.hstack([numbers, (np.eye(4)[codes] * sizes[:, None]).reshape(37, -1)])
    expected, kernel = plain.values(wide, wide), with_codes(plain, costs)
    X, weights = np.hstack([numbers, codes], dtype=np.float32), rng.normal(size=(37, 2))
    assert kernel.values(X, X) == pytest.approx(expected, abs=1e-5)
    assert kernel_matrix(X, X, kernel) == pytest.approx(expected, abs=1e-5)
    assert tiled_operator(X, X, kernel).product(weights) == pytest.approx(expected @ weights, abs=1e-4)


def described(codes, y, ties):
    return describe(codes[:, None] * 1.0, np.array([0]), y, Sample.of(np.ones(len(y)), ties), np.random.default_rng(1))


def test_the_means_are_those_of_a_random_effect(rng):
    codes, effects = rng.permutation(20_000) % 400, rng.normal(0, 0.2, 400)
    y = effects[codes] + rng.normal(size=20_000)
    found = described(codes, y, Grouping()).features.extended(np.arange(-1.0, 400)[:, None])[:, 1]
    posterior = np.bincount(codes, (y - y.mean()) / y.std()) / (50 + 1 / 0.2**2)
    assert found[0] == 0  # a new category
    assert np.abs(found[1:]) == pytest.approx(np.abs(posterior), rel=0.1)


def test_a_column_of_noise_gets_no_means(rng):
    assert not len(described(rng.permutation(6000) % 150, rng.integers(3, size=6000), Grouping()).means)


@pytest.mark.parametrize("has_groups", [False, True])
def test_a_rows_mean_tells_nothing_of_its_own_noise_or_its_groups(has_groups, rng):
    groups = np.arange(40_000) // (4 if has_groups else 1)
    codes = (rng.permutation(groups.max() + 1) % 2500)[groups]
    noise = rng.normal(size=40_000)[groups]
    found = described(codes, rng.normal(size=2500)[codes] + noise, Grouping(groups if has_groups else None))
    (column,) = found.means
    as_for_new_rows = found.features.extended(codes[:, None] * 1.0)[:, column]
    assert abs(np.corrcoef(found.X[:, column], noise)[0, 1]) < 0.06 < abs(np.corrcoef(as_for_new_rows, noise)[0, 1])


def test_a_tree_cuts_as_scikit_learns_does(rng, monkeypatch):
    monkeypatch.setattr(forest, "_LEAF_PRECISION", 1e-9)
    bins = rng.integers(12, size=(3000, 5)).astype(np.uint8)
    y = np.sin(bins[:, 0]) + (bins[:, 1] > 7) * bins[:, 2] / 4 + rng.normal(size=3000)
    features, cuts, leaves = forest._tree(bins, np.column_stack([y, np.ones(3000)]))
    theirs = DecisionTreeRegressor(max_depth=4).fit(bins, y).apply(bins)
    assert np.array_equal(pd.factorize(leaves)[0], pd.factorize(theirs)[0])
    assert np.array_equal(forest.Forest(features[None], cuts[None] * 1.0).leaves(bins.astype(np.float32))[:, 0], leaves)


def test_noise_grows_no_trees(rng):
    places, labels = rng.uniform(0, 32, (2, 3000, 8)).astype(np.float32), rng.integers(2, size=(2, 3000))
    halves = [Half(own, truth, np.ones(3000)) for own, truth in zip(places, labels, strict=True)]
    assert grow_forest(halves, np.arange(8), rng) is None


def test_learning_ends_early_where_the_held_out_rows_gain_nothing(rng):
    X = rng.normal(size=(4000, 3))
    warps = Warps.of(X, 8)
    objective = LeftOutError(rng.normal(size=(4000, 1)), Sample.of(np.ones(4000), Grouping()))
    pool, held = np.split(np.arange(4000), [3200])
    trainer, steps = (
        Trainer(Family(warps, np.arange(3), np.arange(3)), objective, warps.places(X), [pool], held, rng),
        [],
    )
    trainer.learn(lambda: steps.append(1), TimeBudget())
    assert len(steps) <= 80 < trainer.max_steps


def test_a_rule_that_joins_rare_values_is_found_and_few_centres_carry_it(rng, tmp_path):
    X = pd.DataFrame(rng.integers(6, size=(16_000, 8))).add_prefix("rating").assign(code=rng.integers(100, size=16_000))
    odds = X["rating0"] / 2 - 3 + 6 * ((X["rating1"] == 2) & (X["rating2"] > 3)) + 5 * X["code"].isin([17, 18, 60])
    y = rng.random(16_000) < expit(odds)
    model = LearnedKernelClassifier(random_state=0).fit(X[:8000], y[:8000])
    probabilities = model.predict_proba(X[8000:])
    assert log_loss(y[8000:], probabilities) < 1.1 * log_loss(y[8000:], expit(odds[8000:]))
    save_model(model, tmp_path / "model")
    assert np.array_equal(load_model(tmp_path / "model").predict_proba(X[8000:]), probabilities)


def test_all_of_many_rare_categories_are_learned(rng, tmp_path):
    codes, effects = rng.integers(500, size=4000), rng.normal(size=500)
    X = pd.DataFrame({"shop": [f"shop {code}" for code in codes], "size": rng.normal(size=4000)})
    y = effects[codes] + X["size"] + 0.3 * rng.normal(size=4000)
    model = LearnedKernelRegressor(random_state=0).fit(X[:3000], y[:3000])
    assert np.std(model.predict(X[3000:]) - y[3000:]) < 0.45  # 200 indicators would leave 0.7
    assert model.feature_importances_ == pytest.approx([0.5, 0.5], abs=0.15)

    new = pd.DataFrame({"shop": ["a new shop", "shop 7"], "size": [1.0, 1.0]})
    assert model.predict(new) == pytest.approx([1, 1 + effects[7]], abs=0.6)
    assert model.contributions(new).sum(axis=1).to_numpy() == pytest.approx(model.predict(new), abs=1e-3)
    save_model(model, tmp_path / "model")
    assert np.array_equal(load_model(tmp_path / "model").predict(new), model.predict(new))


def test_a_solve_that_runs_out_of_steps_is_reported(monkeypatch, rng):
    monkeypatch.setattr("gramless.learning.kernel.solving._MAX_KRYLOV_STEPS", 1)
    X = rng.uniform(size=(1500, 4))
    with pytest.warns(ConvergenceWarning, match="ran out of steps"):
        LearnedKernelRegressor(random_state=0).fit(X, np.sin(9 * X).prod(axis=1))
