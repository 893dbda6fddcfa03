"""Adam on small batches, whose cost does not depend on the number of rows.

Each step has two batches. One is random, and shows the table as a whole. The other is a random row's nearest
neighbours, and shows the fine structure that only all rows together reveal.
"""

from collections.abc import Callable

import numpy as np

from gramless.arrays import Array
from gramless.learning.kernel.clock import Clock
from gramless.learning.kernel.family import BatchKernel, Family, Parameters, Point
from gramless.learning.kernel.objectives import Batch, Objective
from gramless.machine import run_tasks, thread_count

BATCH_ROWS = 512
_RATE = 0.1  # for the first half of the steps. It then falls to 0.
_MOMENTUM, _MEMORY = 0.8, 0.97  # short, as the steps are few
_EPSILON = 1e-9
_STEPS_BETWEEN_SEARCHES = 20  # for neighbours, under the kernel as it then is
# The precisions of the normal priors, which are centred on the start.
_PRIORS = {"column": 1.0, "rise": 1.0, "mixing": 1.0}
_WEAK_PRIOR = 0.1


def learn(
    family: Family,
    objective: Objective,
    places: Array,
    steps: int,
    rng: np.random.Generator,
    tick: Callable[[], None],
    clock: Clock,
) -> Parameters:
    """`tick` is called after each step. If the clock runs faster than the steps, the rate follows it to the end."""
    start = family.start() | objective.start()
    parameters = {name: value.copy() for name, value in start.items()}
    means, squares = ({name: np.zeros_like(value) for name, value in start.items()} for _ in range(2))
    neighbourhoods: list[Batch] = []
    for step in range(steps):
        progress = max(step / steps, clock.passed)
        if progress >= 1:
            break
        point = Point(family, parameters)
        if len(places) <= BATCH_ROWS:
            batches = [objective.batch(np.arange(len(places)), None, rng)]
        else:
            neighbourhoods = neighbourhoods or _neighbourhoods(point, objective, places, rng)
            drawn = rng.choice(len(places), BATCH_ROWS, replace=False)
            batches = [objective.batch(drawn, None, rng), neighbourhoods.pop()]
        gradients = _gradients(point, objective, parameters, places, batches)

        rate = _RATE * min(1, 2 * (1 - progress))
        for name, value in parameters.items():
            gradient = _PRIORS.get(name, _WEAK_PRIOR) / len(places) * (value - start[name])
            gradient += sum(found.get(name, 0) for found in gradients) / len(gradients)
            means[name] += (1 - _MOMENTUM) * (gradient - means[name])
            squares[name] += (1 - _MEMORY) * (gradient**2 - squares[name])
            deviation = np.sqrt(squares[name] / (1 - _MEMORY ** (step + 1))) + _EPSILON
            value -= rate / (1 - _MOMENTUM ** (step + 1)) * means[name] / deviation
        tick()
    return parameters


def _gradients(
    point: Point, objective: Objective, parameters: Parameters, places: Array, batches: list[Batch]
) -> list[Parameters]:
    found = {}

    def differentiate(index: int, thread: int) -> None:
        kernel = BatchKernel(point, places[batches[index].rows])
        slope = objective.slope(kernel, batches[index], parameters)
        found[index] = slope.in_own | kernel.gradient(slope.in_kernel), slope.remember

    run_tasks(differentiate, len(batches), min(len(batches), thread_count()))
    for index in range(len(batches)):
        found[index][1]()
    return [found[index][0] for index in range(len(batches))]


def _neighbourhoods(point: Point, objective: Objective, places: Array, rng: np.random.Generator) -> list[Batch]:
    u = point.mixed(point.warped(places))
    centres = rng.integers(len(u), size=_STEPS_BETWEEN_SEARCHES)
    distances = np.einsum("ij,ij->i", u, u) - 2 * u[centres] @ u.T  # squared, up to a constant for each centre
    nearest = np.argpartition(distances, BATCH_ROWS, axis=1)[:, :BATCH_ROWS]
    return [objective.batch(rows, centre, rng) for rows, centre in zip(nearest, centres, strict=True)]
