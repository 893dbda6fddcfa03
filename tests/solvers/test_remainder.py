"""The check of a low-rank fit against the true kernel, beside the same sums from dense matrices."""

import numpy as np
import pytest

from gramless.kernels import Gaussian
from gramless.losses import Logistic
from gramless.operators.blocks import KernelBlocks
from gramless.solvers.base import Problem
from gramless.solvers.newton.remainder import Remainder
from reference import gram


@pytest.mark.parametrize(
    ("gamma", "ridge", "tolerance"),
    [(0.3, 1.0, 1e-4), (0.003, 1e-6, 1e-5)],
    ids=["float32 serves", "the remainder lies under the rounding of float32"],
)
def test_its_newton_system_is_that_of_the_dense_remainder(rng, gamma, ridge, tolerance):
    X = rng.normal(size=(3000, 6)).astype(np.float32)
    targets = np.sign(X[:, :2].astype(float))
    problem = Problem(X, targets, np.ones(len(X)), Gaussian(gamma), Logistic(), ridge, fit_intercept=True)
    slope, curvature = problem.derivatives(rng.normal(size=targets.shape), targets)
    centres, probes = np.arange(40), np.arange(40, 50)
    K = gram(X.astype(float), X[:50].astype(float), gamma)
    among_centres = K[np.ix_(centres, centres)]
    R = K[:, probes] - K[:, centres] @ np.linalg.solve(among_centres, K[np.ix_(centres, probes)])

    blocks = KernelBlocks(X, problem.kernel, single=True)
    remainder = Remainder(problem, centres, np.asfortranarray(np.linalg.cholesky(among_centres)), blocks)
    found = remainder._newton_system(probes, slope, curvature)

    assert blocks.dtype == np.float32
    for ours, exact in zip(found, (R.T @ slope, np.einsum("ic,ip,iq->cpq", curvature, R, R), R[probes]), strict=True):
        assert np.abs(ours - exact).max() <= tolerance * np.abs(exact).max()
