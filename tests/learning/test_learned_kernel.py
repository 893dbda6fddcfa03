"""The parts of kernel learning, against dense formulas in float64."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from scipy.special import log_softmax
from scipy.stats import multivariate_normal, norm
from sklearn.gaussian_process.kernels import Matern

from gramless.kernels.learned import LearnedKernel, MaternBlend
from gramless.learning.folds import Grouping
from gramless.learning.kernel.clock import TimeBudget
from gramless.learning.kernel.embedding import Embedding
from gramless.learning.kernel.family import BatchKernel, Family, KernelParameters
from gramless.learning.kernel.forest import Forest
from gramless.learning.kernel.intervals import Errors, Residuals, TargetScale
from gramless.learning.kernel.left_out import left_out_residuals
from gramless.learning.kernel.objectives import (
    MIN_NOISE,
    Batch,
    Evidence,
    LeftOutError,
    LeftOutSoftmax,
    LogisticEvidence,
)
from gramless.learning.kernel.sample import Sample
from gramless.learning.kernel.shapley import shapley_values
from gramless.learning.kernel.solving import Hyperparameters, MemberFitter, Progress, Task
from gramless.learning.kernel.stumps import Stumps
from gramless.learning.kernel.warps import Warps
from gramless.losses import Squared


def table(rng, rows):
    """The last column has codes."""
    numbers = [rng.normal(size=rows), rng.lognormal(size=rows), rng.random(rows) < 0.4, rng.random(rows)]
    X = np.column_stack([*numbers, rng.integers(9, size=rows)])
    return X, np.sin(2 * X[:, 0]) + X[:, 2] + 0.3 * (X[:, 4] % 2) + 0.2 * rng.normal(size=rows)


def sample_of(rows, rng=None):
    """With a generator, the rows have uneven weights, and groups of about four."""
    if rng is None:
        return Sample.of(np.ones(rows), Grouping())
    return Sample.of(rng.uniform(0.3, 3, rows), Grouping(rng.permutation(rows) // 4))


def group_effects(sample):
    groups = sample.grouping.groups
    return 0 if groups is None else (groups[:, None] == groups) * sample.effect_scales


# Two pairs of stumps. The trees of a pair are equal, as if both halves had found the same.
FOREST = Forest(np.array([[0], [0], [3], [3]]), np.array([[2.5], [2.5], [4.0], [4.0]]))


def family_for(X):
    """And the rows' places, followed by their leaves."""
    warps = Warps.of(X, 6)
    places = warps.places(X)
    leaves = places[:, [0, 3]] > [2.5, 4.0]
    return Family(warps, np.arange(5), np.arange(4), np.array([4]), trees=2), np.hstack([places, leaves])


def solved(places, sample, learned, y, tol):
    solving = MemberFitter(places[:, :5].copy(), sample, np.random.default_rng(0), Progress())
    return solving.solve(learned, np.arange(len(y)), Task(y[:, None], Squared(), tol), TimeBudget())


def somewhere(start, rng):
    return {name: value + 0.3 * rng.normal(size=value.shape) for name, value in start.items()}


def dense(family, parameters, places):
    point, warps = KernelParameters(family, parameters), family.warps
    u = warps.warped(places, point.heights[0], family.mixed, np.float64) @ point.mixing
    v = warps.warped(places, point.heights[1], family.axial, np.float64)
    # A code stands for its indicators, of which two differ between two categories.
    category, *leaves = (column[:, None] == np.unique(column) for column in places[:, 4:].T)
    u = np.hstack([u, category * np.sqrt(point.category_costs / 2)])
    v = np.hstack([v, *(leaf * cost / 2 for leaf, cost in zip(leaves, point.leaf_costs, strict=True))])
    r, (a, b) = cdist(u, u), point.amplitudes
    return a * (1 + point.smoothness * r) * np.exp(-r) + b * np.exp(-cdist(v, v, "cityblock"))


def left_out(A, targets):
    """By one solve for each row."""
    others = ~np.eye(len(A), dtype=bool)
    return np.array([A[i, rest] @ np.linalg.solve(A[rest][:, rest], targets[rest]) for i, rest in enumerate(others)])


def noisy(K, parameters, amplitude, weights):
    return K + 1 + np.diag(np.exp(parameters["noise"][0]) / weights + MIN_NOISE * amplitude)


def logistic_evidence(K, signs, mean):
    """Of the probit that stands for the logistic function, by sequential expectation propagation."""
    precisions, shifts, covariance = np.zeros(len(K)), np.zeros(len(K)), K
    cavities = np.zeros((2, len(K)))
    for i in np.tile(np.arange(len(K)), 8):
        variance = 1 / (1 / covariance[i, i] - precisions[i])
        centre = variance * (covariance[i] @ shifts / covariance[i, i] - shifts[i])
        cavities[:, i] = centre, variance
        spread = np.sqrt(2.9 + variance)
        z = signs[i] * (centre + mean) / spread
        ratio = norm.pdf(z) / norm.cdf(z)
        tilted = variance - variance**2 * ratio * (z + ratio) / spread**2
        precisions[i] = 1 / tilted - 1 / variance
        shifts[i] = (centre + signs[i] * variance * ratio / spread) / tilted - centre / variance
        covariance = np.linalg.solve(np.eye(len(K)) + K * precisions, K)
    (centres, variances), values = cavities, shifts / precisions
    labels = norm.logcdf(signs * (centres + mean) / np.sqrt(2.9 + variances)).sum()
    sites = norm.logpdf(values, centres, np.sqrt(variances + 1 / precisions)).sum()
    return labels - sites + multivariate_normal(cov=K + np.diag(1 / precisions)).logpdf(values)


@pytest.mark.parametrize("is_plain", [True, False], ids=["plain", "weights and groups"])
@pytest.mark.parametrize("kind", [Evidence, LeftOutError, LeftOutSoftmax, LogisticEvidence])
def test_each_gradient_is_that_of_its_objective(kind, is_plain, rng):
    X, y = table(rng, 40)
    sample = sample_of(40, None if is_plain else rng)
    if kind is LogisticEvidence:  # its reference has no weights
        sample = Sample.of(np.ones(40), sample.grouping)
    weights = sample.weights
    codes = np.digitize(y, [0, 1]) if kind is LeftOutSoftmax else (y > 0.5).astype(int)
    objective = kind(y[:, None], sample) if kind in (Evidence, LeftOutError) else kind(codes, codes.max() + 1, sample)
    family, places = family_for(X)
    parameters = somewhere(family.start() | objective.start(), rng)
    amplitude = np.exp(parameters["amplitude"]).sum()

    def value(parameters):
        K = dense(family, parameters, places) + objective.group_variance(parameters) * group_effects(sample)
        if kind is LogisticEvidence:
            mean = np.log((codes.sum() + 0.5) / (len(y) - codes.sum() + 0.5))
            return -logistic_evidence(K + 4, 2 * codes - 1, mean) / len(y)
        A, targets = noisy(K, parameters, amplitude, weights), objective.targets.astype(float)
        if kind is Evidence:
            powers = (weights.mean() - 1) * parameters["noise"][0] / 2  # a weight is a power on a row's likelihood
            return powers - multivariate_normal(cov=A).logpdf(targets[:, 0]) / len(y)
        if kind is LeftOutError:
            return np.log(weights @ (targets - left_out(A, targets))[:, 0] ** 2) / 2
        logits = np.exp(parameters["temperature"]) * left_out(A, targets)
        return -weights @ log_softmax(logits, axis=1)[np.arange(len(y)), codes] / len(y)

    kernel = BatchKernel(KernelParameters(family, parameters), places)
    for _ in range(4):  # until the sites have settled
        slope = objective.slope(kernel, Batch(np.arange(len(y)), 1), parameters)
        slope.remember()
    found = slope.in_own | kernel.gradient(slope.in_kernel)
    assert found.keys() == parameters.keys()
    for name, at in parameters.items():
        step = 1e-3 * rng.normal(size=at.shape)
        rise = (value(parameters | {name: at + step}) - value(parameters | {name: at - step})) / 2
        assert np.vdot(found[name], step) == pytest.approx(rise, rel=0.02, abs=1e-9), name


@pytest.mark.parametrize("is_plain", [True, False], ids=["plain", "weights and groups"])
@pytest.mark.parametrize(("rows", "dtype"), [(1500, np.float32), (200, np.float64)])
def test_the_kept_kernel_is_the_one_that_was_learned(rows, dtype, is_plain, rng):
    X, y = table(rng, rows)
    sample = sample_of(rows, None if is_plain else rng)
    family, places = family_for(X)
    parameters = somewhere(family.start(), rng)
    point, K = KernelParameters(family, parameters), dense(family, parameters, places)
    np.testing.assert_allclose(BatchKernel(point, places).matrix(0.0), K, atol=1e-4)

    embedding, K = Embedding.of(point, places, FOREST), K / point.amplitudes.sum()
    coordinates = embedding.coordinates(places, np.dtype(dtype))
    np.testing.assert_allclose(embedding.kernel.values(coordinates, coordinates), K, atol=1e-4)

    member = solved(places, sample, Hyperparameters(embedding, 0.1, 0.3), y, 1e-6).member
    ones = np.ones((len(y), 1))
    noise = np.diag(0.1 / sample.weights) + 0.3 * group_effects(sample)
    system = np.block([[K + noise, ones], [ones.T, np.zeros((1, 1))]])
    expected = np.hstack([K, ones]) @ np.linalg.solve(system, np.append(y, 0))
    assert member.decision(places)[:, 0] == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(("smoothness", "nu"), [(0, 0.5), (1, 1.5)])
def test_the_blend_ends_in_scikit_learns_materns(smoothness, nu, rng):
    X = rng.normal(size=(30, 3))
    expected = Matern(np.sqrt(2 * nu), nu=nu)(X)
    assert MaternBlend(1.0, smoothness).values(X, X) == pytest.approx(expected, abs=1e-6)
    assert LearnedKernel(smoothness, 3, 0, 0.0).values(X, X) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(("rows", "tolerance"), [(300, 0.01), (2600, 0.1)])
def test_left_out_residuals_are_those_of_the_whole_inverse(rows, tolerance, rng):
    X, y = table(rng, rows)
    family, places = family_for(X)
    embedding = Embedding.of(KernelParameters(family, family.start()), places, FOREST)
    _, regions = solved(places, sample_of(rows), Hyperparameters(embedding, 0.05, 0), y, 1e-4)
    K = dense(family, family.start(), places) / 2
    inverse = np.linalg.inv(K + 1e4 + 0.05 * np.eye(rows))  # so large a constant is a free intercept
    expected = inverse @ y / inverse.diagonal()
    assert np.linalg.norm(left_out_residuals(regions, rows, rng) - expected) < tolerance * np.linalg.norm(expected)


@given(
    st.lists(st.floats(-1e9, 1e9, width=32) | st.sampled_from([0.0, 1.0, np.nan]), min_size=1, max_size=80),
    st.integers(1, 32),
)
def test_a_warp_is_monotone_and_finite(cells, pieces):
    warps = Warps.of(np.array(cells)[:, None], pieces)
    probes = np.sort([*cells, -1e30, 1e30])[:, None]
    values = warps.warped(warps.places(probes), warps.heights(warps.first_rises), np.arange(1))[:, 0]
    assert np.isfinite(values).all()
    assert (np.diff(values[~np.isnan(probes[:, 0])]) >= 0).all()


@given(st.integers(19, 400), st.sampled_from([0.5, 0.8, 0.9]))
def test_an_interval_covers_a_further_row_at_least_as_often_as_promised(rows, coverage):
    """A further row's rank among the others is uniform, so the chance is a share of the gaps between them."""
    targets = np.arange(1.0, rows + 1)
    residuals = Residuals(np.zeros(rows), targets, targets, np.zeros((rows, 1)), sample_of(rows), np.ones(rows, bool))
    errors = Errors.of(residuals)
    lower, upper = errors.score_at((1 - coverage) / 2), errors.score_at((1 + coverage) / 2)
    gaps = np.count_nonzero((lower - 1e-9 <= errors.scores) & (errors.scores <= upper + 1e-9)) - 1
    assert coverage - 1e-9 <= gaps / (rows + 1) < coverage + 2 / (rows + 1)


@given(st.lists(st.floats(-1e6, 1e6, width=32), min_size=1, max_size=50), st.booleans())
def test_a_targets_scale_can_be_undone(cells, skewed):
    y = np.square(cells) if skewed else np.array(cells)
    scale = TargetScale.of(y, np.ones(len(y)))
    assert scale.restored(scale.standardised(y)) == pytest.approx(y, abs=1e-9 * np.abs(y).max())


def test_stumps_find_the_column_that_drives_the_noise_and_none_in_even_noise(rng):
    places = rng.uniform(0, 16, (4000, 5))
    sizes = np.abs(rng.normal(size=4000))
    assert not len(Stumps.of(places, sizes, sample_of(4000)).features)
    factors = np.where(places[:, 3] > 8, 6, 1)
    found = Stumps.of(places, factors * sizes, sample_of(4000)).factors(places)
    assert found / found.mean() == pytest.approx(factors / factors.mean(), rel=0.1)


@given(st.integers(0, 99))
def test_shapley_values_are_those_of_all_orders_for_terms_in_two_columns(seed):
    rng = np.random.default_rng(seed)
    columns, pairs = np.array([0, 1, 1, 2, 3]), rng.normal(size=(5, 5))
    row, others = rng.normal(size=5), rng.normal(size=(7, 5))

    def function(X):
        return np.einsum("ij,jk,ik->i", np.sin(X), pairs, X)

    def worth(known):
        return function(np.where(np.isin(columns, known), row, others)).mean()

    orders = list(itertools.permutations(range(4)))
    gains = [[worth(o[: o.index(column) + 1]) - worth(o[: o.index(column)]) for column in range(4)] for o in orders]
    assert shapley_values(function, row, others, columns) == pytest.approx([worth([]), *np.mean(gains, axis=0)])
