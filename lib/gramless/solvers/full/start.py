"""A classifier's first guess at its decision values: each cell of near rows is fitted on its own."""

import numpy as np

from gramless.arrays import Array
from gramless.machine import map_tasks
from gramless.solvers.base import Problem, Run
from gramless.solvers.dual_ascent import ascend, suits_ascent
from gramless.solvers.partition import Cell, coordinates, cut_into_cells, leaves

_CELL_ROWS, _OUTSIDERS = 2000, 800  # their kernel matrix stays in the last cache
_TOL = 0.03  # the cuts move the values by more than is then left


def values_from_cells(problem: Problem, rng: np.random.Generator) -> Array | None:
    """Return each row's values in its own cell, if that pays. Where the kernel has no coordinates, cells are random."""
    if len(problem.X) <= _CELL_ROWS or not suits_ascent(problem):
        return None
    places = coordinates(problem.X, problem.kernel)
    places = rng.random((len(problem.X), 1)) if places is None else places
    cells = leaves(cut_into_cells(places, _CELL_ROWS, rng, outsiders=_OUTSIDERS))
    values = np.empty(problem.targets.shape)

    def fit(cell: Cell, rng: np.random.Generator) -> None:
        part = problem.on_rows(np.concatenate([cell.own, cell.outsiders]))
        values[cell.own] = ascend(part, Run(rng, _TOL)).state[: len(cell.own)]

    map_tasks(lambda task: fit(*task), list(zip(cells, rng.spawn(len(cells)), strict=True)))
    return values
