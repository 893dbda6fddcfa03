"""Doubly stochastic gradients (Dai et al.), with the choice of block left open (Li and Poczos).

Each step draws a batch of rows, evaluates f on it, and moves one block of random features along the batch's
gradient. The objective is the mean loss plus penalty |f|^2 / 2.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from gramless.arrays import Array, positive_integer, positive_number
from gramless.features.blocks import SeededBlocks
from gramless.features.factor import transposed_times
from gramless.features.waves import WaveSum
from gramless.machine import require_memory, serial_blas
from gramless.solvers.base import FINISHED, Fit, Problem, Run, Solver
from gramless.solvers.models import FeatureModel
from gramless.solvers.stochastic.iterate import Iterate
from gramless.solvers.stochastic.work import StepWork, keeping_fits, keeping_pays

UPDATES = ("damped", "preconditioned", "plain")
_DAMPING = 0.1  # of a feature pair's variance: directions weaker than this are mostly the noise of one batch
_JITTER = 1e-7  # the damping in the code of Dai et al.


class Batch(NamedTuple):
    """The rows of one step."""

    X: Array
    targets: Array
    weights: Array
    rows: Array | None = None  # their numbers in the problem. A stream has none.


class Rule(Protocol):
    """Chooses the block for each step, and may remember what it needs to.

    If its choices take work that should be counted, its attribute `work` has the multiply-adds of the next one.
    """

    def choose(self, iteration: int, blocks: int, slope: Array, rate: float) -> tuple[int, float]:
        """Return the block to move (`blocks` for a new one) and the step length. `rate` is the scheduled length."""

    def moved(self, block: int, slope: Array, length: float, shrink: float) -> None:
        """Take note of the step that was taken, in which all earlier coefficients were multiplied by `shrink`."""


@dataclass
class DoublyStochastic(Solver):
    """It takes `max_iter` steps, by default 100 or one pass over the rows if that is more, and has no use for `tol`.

    Step t evaluates every block on its batch, at O(batch t block d). Where it is cheaper and the memory allows, `fit`
    keeps f on all n rows instead, at O(n block d) for a step. Both give the same model, which holds coefficients only.
    A subclass supplies the rule.

    Parameters
    ----------
    batch : int, optional
        The rows in a step. The default grows with the data, from 2,048 to 32,768.
    block : int
        The frequencies in a block. Each gives a cosine and a sine.
    update : str
        "plain" is the gradient step of the papers. "damped" multiplies the whole gradient by the inverse of the
        block's damped covariance on the batch, and learns far faster. Both converge to the optimum. "preconditioned"
        does so to the loss's gradient alone, as the code of Dai et al. does, which in effect drops the penalty.
    step, decay : float, optional
        Step t, counted from 0, has length step / (1 + t / decay). That is theta / (t + t0) with t0 = decay.
        "damped" takes the root of that fall from the length, and the other root as a rise in its damping.
        The default step suits the loss and the update.
    rows : int, optional
        For `partial_fit`: the length of the whole stream, to which C or alpha refers. The default is the rows so far.
    """

    losses = ("logistic", "softmax", "squared", "hinge")
    keeps_rows = False
    counts_work = True

    batch: int | None = None
    block: int = 256
    update: str = "damped"
    step: float | None = None
    decay: float = 20.0
    rows: int | None = None

    def rule(self, rng: np.random.Generator) -> Rule:
        """Return the rule that chooses each step's block."""
        raise NotImplementedError

    def default_step(self, problem: Problem) -> float:
        """Return the first step length that is taken if none is given."""
        if self.update == "plain":
            return safe_step(problem)
        return 1.0 if self.update == "damped" else 0.25 / problem.loss.curvature

    def batch_rows(self, rows: int) -> int:
        """Return the rows in a step, for data of this length."""
        return min(max(rows // 100, 2048), 32768) if self.batch is None else positive_integer(self.batch, "batch")

    def step_work(self, problem: Problem) -> StepWork:
        """Return the work of a step on this problem's largest batch."""
        n, features = problem.X.shape
        batch = -(-n // self._batches_in_a_pass(n))
        return StepWork(batch, self.block, features, problem.columns, self.update != "plain")

    def solve(self, problem: Problem, run: Run) -> Fit:
        descent = Descent(self, problem, run.rng)
        n, batches = len(problem.X), self._batches_in_a_pass(len(problem.X))
        _, steps = run.limits(tol=0, max_iter=max(100, batches))
        may_keep = run.keep_values is None and keeping_fits(n, problem.X.shape[1], problem.columns)

        def keep_if_due(iterate: Iterate) -> Iterate:
            pays = may_keep and keeping_pays(n, n // batches, steps, descent.iteration, len(iterate.blocks))
            return iterate.keeping(problem.X) if iterate.kept is None and (pays or run.keep_values) else iterate

        descent.take(
            _shuffled_batches(problem, batches, steps, run.rng), float(problem.weights.sum()), run, keep_if_due
        )
        return descent.fit()

    def _batches_in_a_pass(self, rows: int) -> int:
        return -(-rows // self.batch_rows(rows))


def safe_step(problem: Problem) -> float:
    """Return the inverse of a bound on the curvature of the mean objective."""
    penalty = problem.ridge / float(problem.weights.sum())
    return 1 / (problem.loss.curvature * (problem.kernel.diagonal + problem.fit_intercept) + penalty)


class _Step(NamedTuple):
    length: float
    pull: float  # the penalty alone would move f by -pull f in a step of length 1
    curvature: float  # the preconditioner is the inverse of curvature x covariance + damping
    damping: float


class Descent:
    """The state of one fit, which `partial_fit` keeps between calls."""

    damping_rises = False  # in a stream that an earlier release pickled, which goes on as it began

    def __init__(self, solver: DoublyStochastic, problem: Problem, rng: np.random.Generator) -> None:
        """Start from f = 0. Of the problem's rows it reads only a few, to centre the features."""
        if solver.update not in UPDATES:
            raise ValueError(f"update must be one of {', '.join(UPDATES)}; not {solver.update!r}.")
        size, columns, self.update = positive_integer(solver.block, "block"), problem.targets.shape[1], solver.update
        rows = min(solver.batch_rows(len(problem.X)), len(problem.X))
        needed = 8 * size * rows + (0 if solver.update == "plain" else 128 * size**2)
        require_memory(needed, f"A block of {size:,} frequencies on {rows:,} rows", "Lower block or batch.")
        self.loss, self.ridge, self.fit_intercept = problem.loss, problem.ridge, problem.fit_intercept
        self.step = solver.default_step(problem) if solver.step is None else positive_number(solver.step, "step")
        self.decay, self.rule = positive_number(solver.decay, "decay"), solver.rule(rng)
        self.damping_rises = True
        self.features = SeededBlocks.around(problem.X, problem.kernel, size, rng)
        self.coef, self.intercept, self.iteration = np.zeros((0, 2 * size, columns)), np.zeros(columns), 0

    def fit(self) -> Fit:
        """Return the present model as a `Fit`."""
        model = FeatureModel(self.features, self.coef, self.intercept)
        notes: dict[str, float] = {"blocks": len(self.coef), "reused": self.iteration - len(self.coef)}
        return Fit(model, np.empty((0, len(self.intercept))), [self.iteration], [FINISHED], notes, self)

    @serial_blas()
    def take(
        self, batches: Iterable[Batch], mass: float, run: Run, keep: Callable[[Iterate], Iterate] | None = None
    ) -> None:
        """Take one step for each batch, until the run's time is up. `mass` is the weight of the whole data.

        Before each step, `keep` may make the iterate keep its values on the rows that the batches come from.
        """
        iterate = Iterate.of(self.features, self.coef, self.intercept)
        run.snapshot = lambda: iterate
        try:
            for batch in run.untimed(batches):
                run.work += self._work(batch, len(iterate.blocks))
                iterate, objective = self._advance(keep(iterate) if keep else iterate, batch, self.ridge / mass)
                run.record(column=0, iteration=self.iteration, objective=objective, blocks=len(iterate.blocks))
                if run.out_of_time():
                    return
        finally:  # an interrupted stream can go on from its last whole step
            self.coef, self.intercept = iterate.coef, iterate.intercept

    def _work(self, batch: Batch, blocks: int) -> int:
        (rows, features), columns = batch.X.shape, len(self.intercept)
        step = StepWork(rows, self.features.size, features, columns, self.update != "plain")
        return step.of_a_step(blocks) + getattr(self.rule, "work", 0)

    def _advance(self, iterate: Iterate, batch: Batch, penalty: float) -> tuple[Iterate, float]:
        """Return the next iterate, and the objective on the batch before the step."""
        centred, targets, weights = self.features.centred(batch.X), batch.targets, batch.weights / batch.weights.mean()
        if self.iteration == 0 and self.fit_intercept and self.loss.name == "squared":
            iterate = replace(iterate, intercept=np.average(targets, axis=0, weights=weights))
        f = self.features.combine(WaveSum(centred), iterate.coef) if iterate.kept is None else iterate.kept[batch.rows]
        with np.errstate(over="ignore", invalid="ignore"):
            risk = float(weights @ self.loss.value(f + iterate.intercept, targets).sum(axis=1)) / len(f)
            objective = risk + penalty * iterate.squared_norm / 2
        if not math.isfinite(objective):
            raise FloatingPointError(f"The iteration diverged at step {self.iteration}. Lower the solver's step.")
        slope = self.loss.derivatives(f + iterate.intercept, targets)[0] * weights[:, None]

        rate = self.step / (1 + self.iteration / self.decay)
        block, chosen = self.rule.choose(self.iteration, len(iterate.blocks), slope, rate)
        if self.update == "damped":
            step = self._damped_step(chosen, rate, penalty)
            residual = slope - step.curvature * step.pull * weights[:, None] * f
        else:
            chosen = min(chosen, 1 / penalty) if penalty else chosen
            step, residual = _Step(chosen, pull=penalty, curvature=1.0, damping=penalty + _JITTER), slope
        change, shift = self._direction(self.features.transform(centred, block), residual, weights, step)

        shrink = 1 - step.length * step.pull
        with np.errstate(over="ignore", invalid="ignore"):  # the next step reports a divergence
            iterate = iterate.moved(block, shrink, -step.length * change.astype(np.float64), -step.length * shift)
        self.rule.moved(block, slope, chosen, shrink)
        self.iteration += 1
        return iterate, objective

    def _damped_step(self, chosen: float, scheduled: float, penalty: float) -> _Step:
        """Return the step that moves the weak directions as one of the `chosen` length at the first damping would.

        The preconditioner is made of the same random block as the gradient. That biases the step towards a stronger
        penalty, and only a rising damping removes the bias. A choice beyond the schedule lowers the damping and leaves
        the length, so it cannot overshoot in the strong directions.
        """
        length = math.sqrt(self.step * scheduled) if self.damping_rises else chosen
        curvature = self.loss.curvature
        damping = penalty + _DAMPING * curvature * self.features.amplitude**2 * length / chosen
        pull = penalty / damping
        return _Step(min(length, 1 / pull) if pull else length, pull, curvature, damping)

    def _direction(self, Z: Array, residual: Array, weights: Array, step: _Step) -> tuple[Array, Array]:
        """Return the block's gradient and the intercept's, preconditioned together unless the update is plain.

        It overwrites Z.
        """
        n, scale = len(Z), np.abs(residual).max() or 1.0  # any size of target must fit in float32
        gradient = transposed_times(Z, (residual / scale).astype(Z.dtype)) * (scale / n)
        mean_slope = residual.mean(axis=0) * self.fit_intercept
        if self.update == "plain":
            return gradient, mean_slope
        mean = np.zeros(Z.shape[1])
        if self.fit_intercept:  # it is eliminated by centring the features
            mean = transposed_times(Z, weights.astype(Z.dtype)).astype(np.float64) / n
            Z -= mean.astype(Z.dtype)
        Z *= np.sqrt(weights).astype(Z.dtype)[:, None]
        covariance = transposed_times(Z, Z).astype(np.float64) * (step.curvature / n)
        covariance[np.diag_indices_from(covariance)] += step.damping
        change = np.linalg.solve(covariance, gradient - np.outer(mean, mean_slope))
        return change, mean_slope / step.curvature - mean @ change


def _shuffled_batches(problem: Problem, in_a_pass: int, steps: int, rng: np.random.Generator) -> Iterator[Batch]:
    """Yield nearly equal batches, in passes over the rows in random order. Only a batch is ever read from X."""
    while True:
        for rows in np.array_split(rng.permutation(len(problem.X)), in_a_pass):
            if steps == 0:
                return
            rows, steps = np.sort(rows), steps - 1
            yield Batch(problem.X[rows], problem.targets[rows], problem.weights[rows], rows)
