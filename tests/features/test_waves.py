import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gramless.features.blocks import SeededBlocks, uniforms
from gramless.features.waves import WaveSum, cosines, waves
from gramless.kernels import Anova, Gaussian
from reference import anova_gram, gram


@given(st.integers(1, 300), st.integers(1, 9), st.integers(1, 300), st.sampled_from([("f4", 3e-5), ("f8", 1e-12)]))
def test_the_fused_waves_match_numpy(rows, features, count, precision):
    (dtype, tol), rng = precision, np.random.default_rng(rows)
    X, turns = rng.normal(size=(rows, features)).astype(dtype), rng.normal(size=(count, features)).astype(dtype)
    angles, coef = 2 * np.pi * X.astype(float) @ turns.T.astype(float), rng.normal(size=(2 * count, 3))
    expected = np.hstack([np.cos(angles), np.sin(angles)])
    assert waves(X, turns, sines=True) == pytest.approx(expected, abs=tol)
    assert waves(X, turns, sines=False) == pytest.approx(expected[:, :count], abs=tol)
    assert cosines(X) == pytest.approx(np.cos(2 * np.pi * X.astype(float)), abs=tol)
    assert WaveSum(X)(turns, coef) == pytest.approx(expected @ coef, abs=10 * tol * count**0.5)


def test_the_stream_is_splitmix64():
    published = [6457827717110365317, 3203168211198807973, 9817491932198370423]  # the reference's, for this seed
    assert uniforms(1234567, 0, 3).tolist() == [((value >> 12) + 0.5) / 2**52 for value in published]
    assert uniforms(1234567, 2, 1)[0] == uniforms(1234567, 0, 3)[2]


@pytest.mark.parametrize("kernel", [Gaussian(0.4), Anova([[0, 1], [2]], [0.3, 1.0], [1.0, 0.5])])
def test_each_block_estimates_the_kernel(rng, kernel):
    X = rng.normal(size=(12, 3)) + 1e4
    blocks = SeededBlocks.around(X, kernel, 64, rng)
    features = [blocks.transform(blocks.centred(X), block) for block in range(600)]
    expected = gram(X, X, 0.4) if isinstance(kernel, Gaussian) else anova_gram(X, X, kernel)
    assert np.mean([Z @ Z.T for Z in features], axis=0) == pytest.approx(expected, abs=0.02)


def test_blocks_are_made_again_from_the_seed(rng):
    X, coef = rng.normal(size=(50, 30)), rng.normal(size=(7, 400, 2))
    blocks = SeededBlocks.around(X, Gaussian(0.1), 200, rng)
    values, stored = blocks.apply(X, coef), pickle.dumps(blocks)
    assert values == pytest.approx(sum(blocks.transform(blocks.centred(X), i) @ coef[i] for i in range(7)), abs=1e-4)
    assert len(stored) < 1000
    assert np.array_equal(pickle.loads(stored).apply(X, coef), values)
