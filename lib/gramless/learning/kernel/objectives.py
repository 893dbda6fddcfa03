"""What a kernel is judged by on a batch of rows. Each objective gives its gradient in K, for the mean over the rows.

With A = K + noise and alpha = A^-1 y, row i left out has the residual alpha_i / (A^-1)_ii (Rasmussen and Williams,
Gaussian Processes for Machine Learning, chapters 3 and 5, which also have the evidence and expectation propagation).

A row's weight is a power on its likelihood. The rows of a group share a random effect, which is a further term in K.
"""

import math
from collections.abc import Callable
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.special import log_ndtr

from gramless.arrays import Array, damped
from gramless.kernels.learned import SameGroup
from gramless.learning.kernel.family import BatchKernel, Parameters
from gramless.learning.kernel.sample import Sample
from gramless.losses import log_softmax
from gramless.operators.compiled.inverse_factor import inverse_factor

_FIRST_NOISE = 0.2  # of the targets' variance
MIN_NOISE = 5e-5  # of k(x, x): float32 resolves no less
_FIRST_JITTER = 1e-8  # of k(x, x), on the diagonal. It is under the rounding of float32.
_FIRST_TEMPERATURE = 4.5
_SEPARATION = 5.0  # a softmax needs so many times the C that least squares on its indicators does
_MAX_C = 1000.0  # beyond it a softmax gains little, and its solve is slow
_FIRST_LOGIT_VARIANCE = 4.5
_INTERCEPT_VARIANCE = 4.0
_LOGISTIC_VARIANCE = 2.9  # the probit with this variance is nearest to the logistic function
_MIN_PRECISION = 1e-4  # of a site
_MIN_VARIANCE = 1e-3  # of a cavity


class Batch(NamedTuple):
    """The rows of one evaluation of an objective."""

    rows: Array
    label: int  # the class that is told from the rest, for an objective that takes one at a time


class Gradients(NamedTuple):
    """An objective's gradients on one batch."""

    in_kernel: Array
    in_own: Parameters  # in the objective's own parameters
    losses: Array  # of each row, when it is predicted from the others
    remember: Callable[[], None] = lambda: None  # called once no other batch is at work


class Objective:
    """A loss of a kernel on batches of rows, which may have parameters of its own."""

    intercept_variance: ClassVar[float]
    first_group_variance: ClassVar[float]

    def __init__(self, sample: Sample) -> None:
        self.sample = sample

    def start(self) -> Parameters:
        """Return its own first parameters, and those of the kernel that it would start elsewhere."""
        return {"group": np.log([self.first_group_variance])} if self.sample.has_effects else {}

    def batch(self, rows: Array, centre: int | None, rng: np.random.Generator) -> Batch:
        """Return the batch of these rows. `centre` is the row whose neighbours they are, if any."""
        return Batch(rows, 0)

    def slope(self, kernel: BatchKernel, batch: Batch, parameters: Parameters) -> Gradients:
        """Return the gradients on a batch, with the groups' random effects if there are such."""
        K = kernel.matrix(self.intercept_variance)
        if not self.sample.has_effects:
            return self._slope(K, kernel.diagonal, batch, parameters)
        points = self.sample[batch.rows].effect_coordinates().astype(np.float32)
        shared = self.group_variance(parameters) * SameGroup().values(points, points)
        slope = self._slope(K + shared, kernel.diagonal, batch, parameters)
        return slope._replace(in_own=slope.in_own | {"group": np.array([np.vdot(slope.in_kernel, shared)])})

    def _slope(self, K: Array, amplitude: float, batch: Batch, parameters: Parameters) -> Gradients:
        raise NotImplementedError

    def group_variance(self, parameters: Parameters) -> float:
        """Return the variance of the groups' random effects."""
        return math.exp(parameters["group"][0]) if self.sample.has_effects else 0.0

    def ridge(self, parameters: Parameters, amplitude: float) -> float:
        """Return the ridge for the fit to all rows, with k(x, x) scaled from `amplitude` to 1."""
        raise NotImplementedError


class _LeastSquares(Objective):
    """Gaussian noise on targets of mean 0 and variance 1."""

    intercept_variance = 1.0
    first_group_variance = _FIRST_NOISE

    def __init__(self, targets: Array, sample: Sample) -> None:
        super().__init__(sample)
        centred = targets - np.average(targets, axis=0, weights=sample.weights)
        variance = np.average(centred**2, axis=0, weights=sample.weights).mean()
        self.targets = (centred / (math.sqrt(variance) or 1)).astype(np.float32)

    def start(self) -> Parameters:
        return super().start() | {"noise": np.log([_FIRST_NOISE])}

    def _slope(self, K: Array, amplitude: float, batch: Batch, parameters: Parameters) -> Gradients:
        noises = math.exp(parameters["noise"][0]) / self.sample.weights[batch.rows]
        factor = inverse_root(K, 1 / (noises + MIN_NOISE * amplitude))
        inverse = factor.T @ factor
        slope = self._from_inverse(inverse, inverse @ self.targets[batch.rows], batch.rows, parameters)
        in_noise = slope.in_own.get("noise", np.zeros(1)) + noises @ slope.in_kernel.diagonal()
        return slope._replace(in_own=slope.in_own | {"noise": in_noise})

    def _from_inverse(self, inverse: Array, alpha: Array, rows: Array, parameters: Parameters) -> Gradients:
        raise NotImplementedError

    def ridge(self, parameters: Parameters, amplitude: float) -> float:
        return math.exp(parameters["noise"][0]) / amplitude + MIN_NOISE


class Evidence(_LeastSquares):
    """The negative log marginal likelihood. It overfits less than the errors of left-out rows do."""

    def _from_inverse(self, inverse: Array, alpha: Array, rows: Array, parameters: Parameters) -> Gradients:
        weights = self.sample.weights[rows]
        losses = weights * np.square(alpha[:, 0] / inverse.diagonal())
        # A normal likelihood to the power w is one with the noise over w, times the deviation to the power 1 - w.
        return Gradients(_evidence_slope(inverse, alpha), {"noise": np.array([weights.mean() - 1]) / 2}, losses)


class LeftOutError(_LeastSquares):
    """The logarithm of the root mean squared error of left-out rows. It needs no belief in the model."""

    def _from_inverse(self, inverse: Array, alpha: Array, rows: Array, parameters: Parameters) -> Gradients:
        residuals = alpha / inverse.diagonal()[:, None]
        weighted = self.sample.weights[rows, None] * residuals
        losses = (weighted * residuals)[:, 0]
        return Gradients(
            _left_out_slope(inverse, alpha, weighted / (losses.sum() + np.finfo(np.float32).eps)), {}, losses
        )


class LeftOutSoftmax(_LeastSquares):
    """The log-loss of a softmax of least squares on the indicators, at left-out rows. It sees all classes at once."""

    def __init__(self, codes: Array, classes: int, sample: Sample) -> None:
        super().__init__(np.eye(classes, dtype=np.float32)[codes], sample)
        self._codes = codes

    def start(self) -> Parameters:
        return super().start() | {"temperature": np.log([_FIRST_TEMPERATURE / math.sqrt(self.targets.shape[1])])}

    def _from_inverse(self, inverse: Array, alpha: Array, rows: Array, parameters: Parameters) -> Gradients:
        temperature = math.exp(parameters["temperature"][0])
        logits = temperature * (self.targets[rows] - alpha / inverse.diagonal()[:, None])
        logs, truth, weights = log_softmax(logits), (np.arange(len(rows)), self._codes[rows]), self.sample.weights[rows]
        in_logits = np.exp(logs)
        in_logits[truth] -= 1
        in_logits *= weights[:, None] / len(rows)
        in_own = {"temperature": np.array([np.vdot(in_logits, logits)])}
        return Gradients(_left_out_slope(inverse, alpha, -temperature * in_logits), in_own, -weights * logs[truth])

    def ridge(self, parameters: Parameters, amplitude: float) -> float:
        return max(super().ridge(parameters, amplitude) / _SEPARATION, 1 / _MAX_C)


class LogisticEvidence(Objective):
    """The evidence of one class against the rest, by expectation propagation.

    Each label is replaced by a Gaussian observation, its site. A row keeps its site from one batch to the next.
    """

    intercept_variance = _INTERCEPT_VARIANCE
    first_group_variance = _LOGISTIC_VARIANCE

    def __init__(self, codes: Array, classes: int, sample: Sample) -> None:
        super().__init__(sample)
        self._codes = codes
        shares = (np.bincount(codes, sample.weights, classes) + 0.5) / (sample.weights.sum() + classes / 2)
        self._log_odds = np.log(shares / (1 - shares))
        self._chances = np.sqrt(shares) / np.sqrt(shares).sum()
        self._sites = np.zeros((classes, 2, len(codes)), np.float32)  # precisions and values

    def start(self) -> Parameters:
        return super().start() | {"amplitude": np.log([_FIRST_LOGIT_VARIANCE] * 2)}

    def batch(self, rows: Array, centre: int | None, rng: np.random.Generator) -> Batch:
        if len(self._chances) == 2:
            return Batch(rows, 1)
        return Batch(rows, rng.choice(len(self._chances), p=self._chances) if centre is None else self._codes[centre])

    def _slope(self, K: Array, amplitude: float, batch: Batch, parameters: Parameters) -> Gradients:
        rows, label = batch
        weights = self.sample.weights[rows]
        signs, mean = np.where(self._codes[rows] == label, 1.0, -1.0), self._log_odds[label]
        known = self._sites[label][:, rows]
        is_new = known[0] == 0
        precisions, values = np.where(is_new, _sites(np.full(len(rows), mean), np.ones(len(rows)), signs), known)
        for _ in range(3 if is_new.mean() > 0.5 else 2):
            factor = inverse_root(K, weights * precisions)
            alpha = (factor @ (values - mean).astype(np.float32)) @ factor
            diagonal = np.einsum("ij,ij->j", factor, factor).astype(float)
            means = values - alpha / diagonal
            variances = np.maximum(1 / diagonal - 1 / (weights * precisions), _MIN_VARIANCE)
            precisions, values = _sites(means, variances, signs)

        def remember() -> None:
            self._sites[label][:, rows] = precisions, values

        losses = -weights * log_ndtr(signs * means / np.sqrt(variances + _LOGISTIC_VARIANCE))
        return Gradients(_evidence_slope(factor.T @ factor, alpha[:, None]), {}, losses, remember)

    def ridge(self, parameters: Parameters, amplitude: float) -> float:
        return 1 / amplitude


def inverse_root(K: Array, precisions: Array) -> Array:
    """Return F with F' F = (K + diag(1 / precisions))^-1."""
    factor, roots, diagonal = np.empty_like(K), np.sqrt(precisions), K.diagonal() * precisions
    return damped(lambda damping: inverse_factor(K, roots, 1 + damping * diagonal, factor), _FIRST_JITTER)


def _sites(means: Array, variances: Array, signs: Array) -> tuple[Array, Array]:
    """Return the precision and the value of the observation that moves this normal distribution as the label would."""
    spread = np.sqrt(variances + _LOGISTIC_VARIANCE)
    margin = signs * means / spread
    hazard = np.exp(-(margin**2) / 2 - log_ndtr(margin)) / math.sqrt(2 * math.pi)
    pull, bend = signs * hazard / spread, hazard * (margin + hazard) / spread**2
    precisions = np.maximum(bend / (1 - variances * bend), _MIN_PRECISION)
    return precisions, means + pull * (variances + 1 / precisions)


def _evidence_slope(inverse: Array, alpha: Array) -> Array:
    """Return (A^-1 - alpha alpha') / 2, divided by the number of rows."""
    inverse -= alpha * alpha.T
    inverse /= 2 * len(inverse)
    return inverse


def _left_out_slope(inverse: Array, alpha: Array, in_residuals: Array) -> Array:
    """Apply the chain rule through alpha / diag(A^-1)."""
    diagonal = inverse.diagonal()[:, None]
    in_alpha = (in_residuals / diagonal).astype(np.float32)
    in_diagonal = -(in_alpha * alpha / diagonal).sum(axis=1)
    pulled = inverse @ in_alpha / 2
    slope = (inverse * -in_diagonal) @ inverse
    slope -= np.hstack([pulled, alpha]) @ np.hstack([alpha, pulled]).T
    return slope
