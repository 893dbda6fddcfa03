"""Stochastic variance-reduced gradients (Johnson and Zhang, 2013) on a fixed set of random features."""

import math
from dataclasses import dataclass

import numpy as np

from gramless.arrays import Array, positive_integer, positive_number, row_blocks
from gramless.features.blocks import SeededBlocks
from gramless.features.waves import wave_work
from gramless.machine import require_memory, serial_blas
from gramless.solvers.base import CONVERGED, FINISHED, Fit, Problem, Run, Solver
from gramless.solvers.models import FeatureModel
from gramless.solvers.stochastic.descent import safe_step


@dataclass
class SVRG(Solver):
    """It stores the features of all rows, at 8 `block` bytes each.

    It stops when the gradient has fallen to `tol` (1e-4) times the first one, or after `max_iter`
    passes (30).

    Parameters
    ----------
    block : int
        The frequencies. Each gives a cosine and a sine.
    batch : int, optional
        The rows in a step. The default gives 1,000 steps in a pass, with at most 256 rows in each.
    step : float, optional
        The default is the inverse of a bound on the loss's curvature.
    """

    name = "svrg"
    losses = ("logistic", "softmax", "squared", "hinge")
    keeps_rows = False
    counts_work = True

    block: int = 1024
    batch: int | None = None
    step: float | None = None

    def default_step(self, problem: Problem) -> float:
        """Return the step length that is taken if none is given."""
        return safe_step(problem) * float(problem.weights.mean() / problem.weights.max())

    @serial_blas()
    def solve(self, problem: Problem, run: Run) -> Fit:
        tol, passes = run.limits(tol=1e-4, max_iter=30)
        (n, columns), penalty = problem.targets.shape, problem.ridge / float(problem.weights.sum())
        batch = min(max(n // 1000, 1), 256) if self.batch is None else positive_integer(self.batch, "batch")
        step = self.default_step(problem) if self.step is None else positive_number(self.step, "step")
        features, Z = self._features(problem, run.rng)
        run.work += n * features.size * wave_work(problem.X.shape[1])
        # The intercept is the last coefficient. Targets are scaled so that any size of them fits in float32.
        scale = float(np.abs(problem.targets).max() or 1) if problem.loss.name == "squared" else 1.0
        targets = (problem.targets / scale).astype(Z.dtype)
        weights = (problem.weights / problem.weights.mean())[:, None]
        coef, penalties = np.zeros((Z.shape[1], columns), Z.dtype), np.full((Z.shape[1], 1), penalty, Z.dtype)
        penalties[-1] = 0
        if problem.fit_intercept and problem.loss.name == "squared":
            coef[-1] = np.average(targets, axis=0, weights=problem.weights)

        def slopes(rows: Array | slice, f: Array) -> Array:
            return (problem.loss.derivatives(f, targets[rows])[0] * weights[rows]).astype(Z.dtype)

        def model() -> FeatureModel:
            return FeatureModel(features, scale * coef[None, :-1].astype(float), scale * coef[-1].astype(float))

        run.snapshot, stop, first = model, FINISHED, 0.0
        for iteration in range(passes + 1):
            f = Z @ coef
            anchor = slopes(slice(None), f)
            full = Z.T @ anchor / n
            run.work += 2 * Z.size * columns
            with np.errstate(over="ignore", invalid="ignore"):
                risk = np.sum(weights * problem.loss.value(f, targets)) / n
                objective = float(risk + np.sum(penalties * coef**2) / 2)
            if not math.isfinite(objective):
                raise FloatingPointError(f"The iteration diverged in pass {iteration}. Lower the solver's step.")
            run.record(column=0, iteration=iteration, objective=scale**2 * objective)
            norm = float(np.linalg.norm(full + penalties * coef))
            first = first or norm
            stop = CONVERGED if norm <= tol * first else FINISHED
            if stop == CONVERGED or iteration == passes or (iteration and run.out_of_time()):
                break
            with np.errstate(over="ignore", invalid="ignore"):
                for rows in np.array_split(run.rng.permutation(n), -(-n // batch)):
                    part = Z[rows]
                    correction = part.T @ (slopes(rows, part @ coef) - anchor[rows]) / len(rows)
                    coef -= step * (correction + full + penalties * coef)
            run.work += 2 * Z.size * columns
        return Fit(model(), np.empty((0, columns)), [iteration], [stop])

    def _features(self, problem: Problem, rng: np.random.Generator) -> tuple[SeededBlocks, Array]:
        """Return the feature map, and its values with a last column for the intercept."""
        n, size = len(problem.X), positive_integer(self.block, "block")
        require_memory(8 * n * size, f"{2 * size:,} features of {n:,} rows", "Lower block, or use the solver 'dsg'.")
        features = SeededBlocks.around(problem.X, problem.kernel, size, rng)
        Z = np.full((n, 2 * size + 1), problem.fit_intercept, np.float32)
        for rows in row_blocks(n, 2 * size):
            Z[rows, :-1] = features.transform(features.centred(problem.X[rows]), 0)
        return features, Z
