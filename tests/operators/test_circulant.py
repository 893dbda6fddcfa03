import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gramless.kernels import Gaussian
from gramless.operators.circulant import MultilevelCirculant, level_sizes
from reference import circulant


@given(n=st.integers(1, 64), gamma=st.sampled_from([2**-7, 0.3, 4]), levels=st.integers(1, 3))
def test_it_is_the_matrix_of_algorithm_1(n, gamma, levels):
    fast = MultilevelCirculant(n, Gaussian(gamma), levels)
    K, v = circulant(fast.sides, gamma), np.random.default_rng(n).normal(size=fast.size)
    np.testing.assert_allclose(fast @ v, K @ v, atol=1e-11)
    np.testing.assert_allclose((0.2 * K + 3 * np.eye(fast.size)) @ fast.solve(v, 0.2, 3), v, atol=1e-9)
    assert fast.eigenvalues.min() == pytest.approx(np.linalg.eigvalsh(K)[0], abs=1e-10)


@given(n=st.integers(1, 10**8))
def test_any_size_gets_a_near_cube_with_little_padding(n):
    sides = level_sizes(n, 3)
    assert n <= math.prod(sides) <= max(1.04 * n, 1.25 * n if n < 20_000 else 0, n + 5)
    assert sides[-1] <= 2 * sides[0]


@pytest.mark.parametrize("side", [6, 8, 10, 11, 54, 77, 100])
def test_cubes_are_not_padded(side):
    assert level_sizes(side**3, 3) == (side,) * 3


def test_a_wide_kernel_makes_it_indefinite():
    eigenvalues = MultilevelCirculant(512, Gaussian(2**-7)).eigenvalues
    assert (eigenvalues.min(), eigenvalues.max()) == pytest.approx((-233, 1810), rel=2e-3)
