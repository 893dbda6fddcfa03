"""Adam on small batches, whose cost does not depend on the number of rows.

Each step has two batches. One is random, and shows the table as a whole. The other is a random row's nearest
neighbours, and shows the fine structure that only all rows together reveal.

The search has a constant rate and batches of half the size, and ends when the loss of the held-out rows stops falling.
The rate then falls to 0 over as many steps again, on whole batches.
"""

import math
from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from gramless.arrays import Array
from gramless.learning.kernel.clock import TimeBudget
from gramless.learning.kernel.family import BatchKernel, Family, KernelParameters, Parameters
from gramless.learning.kernel.objectives import Batch, Gradients, Objective
from gramless.machine import map_tasks

BATCH_ROWS = 512
_SEARCH_ROWS = 256  # in a batch of the search. It costs a third.
_STEPS_AT_A_BATCH, _STEPS_PER_DOUBLING, _MAX_STEPS = 30, 10, 100  # of the search: more rows have more to teach
_STEPS_BETWEEN_CHECKS = 10
_MIN_GAIN, _PATIENCE = 0.003, 2  # The held-out loss must fall by this share within so many checks.
_CLEAR_RISE = 0.05  # of that loss since its best check, beyond which the kernel of that check is kept instead
_RATE = 0.1
_HASTE = {"amplitude": 2, "scale": 2, "noise": 2}  # They may have far to go, and every row tells of them.
_MOMENTUM, _MEMORY = 0.8, 0.97  # short, as the steps are few
_EPSILON = 1e-9
_NEIGHBOURHOODS = 10  # that are found at once, under the kernel as it then is
_MAX_CANDIDATES = 100_000  # rows, among which they are found
# The precisions of the normal priors, which are centred on the start.
_PRIORS = {"column": 1.0, "rise": 1.0, "category": 1.0, "leaf": 1.0, "mixing": 1.0}
_WEAK_PRIOR = 0.1


class Adam:
    """The optimiser of Kingma and Ba, with a normal prior around the start."""

    def __init__(self, start: Parameters, rows: int) -> None:
        self._start, self._rows, self._steps = start, rows, 0
        self.parameters = {name: value.copy() for name, value in start.items()}
        self._means, self._squares = ({name: np.zeros_like(value) for name, value in start.items()} for _ in range(2))

    def step(self, gradients: list[Parameters], rate: float) -> None:
        """Step along the mean of the gradients plus the prior's."""
        self._steps += 1
        for name, value in self.parameters.items():
            if not value.size:
                continue
            gradient = _PRIORS.get(name, _WEAK_PRIOR) / self._rows * (value - self._start[name])
            gradient += sum(found[name] for found in gradients) / len(gradients)
            mean, square = self._means[name], self._squares[name]
            mean += (1 - _MOMENTUM) * (gradient - mean)
            square += (1 - _MEMORY) * (gradient**2 - square)
            deviation = np.sqrt(square / (1 - _MEMORY**self._steps)) + _EPSILON
            value -= _HASTE.get(name, 1) * rate / (1 - _MOMENTUM**self._steps) * mean / deviation


@dataclass
class Trainer:
    """Learns one kernel's parameters. The rows are numbered as in the objective and in `places`."""

    family: Family
    objective: Objective
    places: Array
    pools: list[Array]  # of rows. A batch comes from one of them.
    held: Array
    rng: np.random.Generator

    @property
    def max_steps(self) -> int:
        doublings = max(math.log2(sum(map(len, self.pools)) / BATCH_ROWS), 0)
        return 2 * min(round(_STEPS_AT_A_BATCH + _STEPS_PER_DOUBLING * doublings), _MAX_STEPS)

    def learn(self, tick: Callable[[], None], clock: TimeBudget) -> Parameters:
        """Run Adam, and call `tick` after each step. If time runs out faster than the steps, the rate falls with it."""
        adam = Adam(self.family.start() | self.objective.start(), sum(map(len, self.pools)))
        checked, losses = self._checked_batches(adam.parameters), [math.inf] * _PATIENCE
        best = adam.parameters  # of the search
        steps = self.max_steps
        batches = self._batches(adam.parameters, _SEARCH_ROWS)
        for step in count():
            if checked and 0 < 2 * step < steps and step % _STEPS_BETWEEN_CHECKS == 0:
                losses.append(self._held_out_loss(adam.parameters, checked))
                best = deepcopy(adam.parameters) if losses[-1] == min(losses) else best
                steps = steps if losses[-1] < (1 - _MIN_GAIN) * losses[-1 - _PATIENCE] else 2 * step
            if 2 * step == steps:
                batches = self._batches(adam.parameters, BATCH_ROWS)
            progress = max(step / steps, clock.passed)
            if progress >= 1:
                break
            slopes = self._slopes(adam.parameters, next(batches), with_gradients=True)
            adam.step([slope.in_own for slope in slopes], _RATE * min(1, 2 * (1 - progress)))
            tick()
        has_overfitted = checked and self._held_out_loss(adam.parameters, checked) > (1 + _CLEAR_RISE) * min(losses)
        return best if has_overfitted else adam.parameters

    def _checked_batches(self, parameters: Parameters) -> list[Batch]:
        """Return batches of held-out rows. If those are few, others fill one batch, to predict them from."""
        if len(self.held) > BATCH_ROWS:
            return next(replace(self, pools=[self.held])._batches(parameters, BATCH_ROWS))
        filled = np.concatenate([self.held, self.rng.permutation(self.pools[-1])])[:BATCH_ROWS]
        return [self.objective.batch(filled, None, self.rng)] if len(self.held) else []

    def _held_out_loss(self, parameters: Parameters, batches: list[Batch]) -> float:
        slopes = self._slopes(parameters, batches, with_gradients=False)
        is_held = np.isin(np.concatenate([batch.rows for batch in batches]), self.held)
        return float(np.concatenate([slope.losses for slope in slopes]) @ is_held)

    def _slopes(self, parameters: Parameters, batches: list[Batch], *, with_gradients: bool) -> list[Gradients]:
        """Evaluate the objective on each batch. With gradients, those in the kernel's parameters join its own."""
        point = KernelParameters(self.family, parameters)

        def slope_on(batch: Batch) -> Gradients:
            kernel = BatchKernel(point, self.places[batch.rows])
            slope = self.objective.slope(kernel, batch, parameters)
            return slope._replace(in_own=slope.in_own | kernel.gradient(slope.in_kernel)) if with_gradients else slope

        slopes = map_tasks(slope_on, batches)
        for slope in slopes:
            slope.remember()
        return slopes

    def _batches(self, parameters: Parameters, size: int) -> Iterator[list[Batch]]:
        """Yield the batches of each step. The `parameters` change in between."""
        objective, rng = self.objective, self.rng
        while len(self.pools[0]) <= size:
            yield [objective.batch(self.pools[0], None, rng)]
        while True:
            for pool in self.pools:
                for rows, centre in self._neighbourhoods(KernelParameters(self.family, parameters), pool, size):
                    drawn = rng.choice(pool, size, replace=False)
                    yield [objective.batch(drawn, None, rng), objective.batch(rows, centre, rng)]

    def _neighbourhoods(self, point: KernelParameters, pool: Array, size: int) -> Iterator[tuple[Array, int]]:
        """Return the rows nearest to each of some centres, and those centres."""
        pool = self.rng.choice(pool, _MAX_CANDIDATES, replace=False) if len(pool) > _MAX_CANDIDATES else pool
        places = self.places[pool]
        points = np.hstack([point.mixed(point.warped(places)), places[:, self.family.coded]])
        centres = self.rng.integers(len(pool), size=_NEIGHBOURHOODS)
        nearest = np.argpartition(-point.decay(points[centres], points), size - 1, axis=1)[:, :size]
        return zip(pool[nearest], pool[centres], strict=True)
