"""A classifier's trial of a learned kernel on held-out rows. It also settles the penalty, and the solver for all rows.

The batches suggest too strong a penalty: its logarithm moves slowly under Adam, and the mode of a posterior is less
confident than its mean. So on a long table a fit on few centres follows ever weaker penalties while they help.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gramless.arrays import Array
from gramless.learning.kernel.clock import TimeBudget
from gramless.learning.kernel.solving import Hyperparameters, MemberFitter, Task
from gramless.operators.blocks import KernelBlocks
from gramless.solvers.base import Problem, Run
from gramless.solvers.newton.centres import CentreBasis
from gramless.solvers.newton.screening import Iterate, constant_start, descend_in

_EXACT_ROWS = 3000  # at most, in a trial with the true kernel
_EXACT_TOL = 0.03
_MIN_PATH_ROWS, _MAX_PATH_ROWS = 4000, 30_000  # with fewer, the true kernel costs no more than centres do
_MAX_PATH_VALUES = 90_000  # rows times classes
_PATH_SECONDS = 1.0  # about. A fit that has less time left does without the path.
_PATH_TOL = 0.003
_CENTRES_PER_SQRT_ROWS = 3  # of the rows' number
_FIRST_SHARE = 4  # the first fit has so many times fewer centres
_NARROW = 0.06  # A kernel whose held-out loss falls by this share from the first fit to the second needs all rows.
_WEAKENING, _MAX_WEAKENINGS = 3, 4
_MIN_GAIN = 0.001  # of the held-out loss, for a weaker penalty
_MIN_RIDGE = 1e-3  # of k(x, x). A weaker one gains little, and its solve is slow.


class Trial(NamedTuple):
    """A kernel with its settled penalty, and its predictions."""

    learned: Hyperparameters
    values: Array  # at the held-out rows


def try_out(
    solving: MemberFitter, learned: Hyperparameters, kept: Array, held: Array, task: Task, clock: TimeBudget
) -> Trial:
    """Fit some of the `kept` rows, and predict the `held` ones. Any first part of `kept` must have every class."""
    if not len(held):
        return Trial(learned, np.empty((0, task.targets.shape[1])))
    rows = kept[: min(_MAX_PATH_ROWS, _MAX_PATH_VALUES // task.targets.shape[1])]
    if len(rows) >= _MIN_PATH_ROWS and not solving.sample.has_effects and clock.left > _PATH_SECONDS:
        path = _Path(solving.problem(learned, np.concatenate([rows, held]), task), len(held), solving.rng)
        is_narrow = path.is_narrow()
        ridge, values = path.best_penalty()
        learned = learned._replace(ridge=ridge, has_low_rank=not is_narrow)
        if not is_narrow:
            return Trial(learned, values)
    rows = kept[: max(_EXACT_ROWS, task.targets.shape[1])]
    member = solving.solve(learned, rows, task._replace(tol=_EXACT_TOL), clock).member
    return Trial(learned, member.decision(solving.places[held]))


class _Path:
    """Fits in the span of random centres. The last rows are held out by a weight of 0, and so get their values free."""

    def __init__(self, problem: Problem, held: int, rng: np.random.Generator) -> None:
        self._judged = problem.on_rows(np.arange(len(problem.X) - held, len(problem.X)))
        self._kept = len(problem.X) - held
        problem = replace(problem, weights=np.append(problem.weights[:-held], np.zeros(held)))
        self._basis = CentreBasis(problem, KernelBlocks(problem.X, problem.kernel, single=True), math.inf, rng)
        self._point = constant_start(problem, 0)

    def is_narrow(self) -> bool:
        """Take the centres in two steps, and tell whether the second helps so much that all rows are needed."""
        count = round(_CENTRES_PER_SQRT_ROWS * math.sqrt(self._kept))
        first = self._loss_with(count // _FIRST_SHARE)
        return self._loss_with(count - self._basis.size) < (1 - _NARROW) * first

    def best_penalty(self) -> tuple[float, Array]:
        """Weaken the penalty while that helps. Return the ridge, and the held-out rows' values under it."""
        ridge, values = self._basis.problem.ridge, self._point.values[self._kept :]
        for _ in range(_MAX_WEAKENINGS):
            if ridge <= _MIN_RIDGE:
                break
            weaker = max(ridge / _WEAKENING, _MIN_RIDGE)
            self._basis.penalise(weaker)
            if self._fitted_loss() > (1 - _MIN_GAIN) * self._judged.losses(values).sum():
                break
            ridge, values = weaker, self._point.values[self._kept :]
        return ridge, values

    def _loss_with(self, count: int) -> float:
        """Add so many centres, drawn by their rows' slopes, and return the held-out loss."""
        problem, point = self._basis.problem, self._point
        needs = np.abs(problem.derivatives(point.values, problem.targets)[0]).sum(axis=1)
        keys = needs / self._basis.rng.standard_exponential(len(needs))
        added = self._basis.grow(np.argsort(-keys)[:count], count)
        self._point = Iterate(np.insert(point.coef, [-1] * added, 0, axis=0), point.values)
        return self._fitted_loss()

    def _fitted_loss(self) -> float:
        basis = self._basis
        design = basis.at(np.arange(len(basis.problem.X)))
        self._point = descend_in(design, basis.problem, self._point, Run(basis.rng), _PATH_TOL)
        return float(self._judged.losses(self._point.values[self._kept :]).sum())
