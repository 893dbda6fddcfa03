"""The residuals that rows would have if a least-squares fit had left them out: alpha_i / (A^-1)_ii, A = K + ridge.

alpha is that of the fit to all rows. The diagonal of the inverse comes from the rows near each one, which makes it a
little too small, and so the residuals a little too large. What the solver leaves of y = A alpha is added,
since a new row has that error too. Where there is hardly any noise, it is most of the error.
"""

import math

import numpy as np

from gramless.arrays import Array
from gramless.learning.kernel.objectives import inverse_root
from gramless.learning.kernel.solving import Region, unsolved
from gramless.machine import map_tasks
from gramless.operators.dense import kernel_matrix
from gramless.solvers.base import Problem
from gramless.solvers.partition import partition

_ALL_ROWS = 2500  # up to which the whole matrix is inverted
_CELL_ROWS = 200
_NEAR_ROWS = 640  # for each cell, its own included
_MAX_CELLS = 60  # their rows, some 8,000, are enough to calibrate on
_INTERCEPT_VARIANCE = 1.0  # beside k(x, x) = 1


def left_out_residuals(
    regions: list[Region], count: int, rng: np.random.Generator, *, everywhere: bool = False
) -> Array:
    """Return the leave-one-out residuals of all `count` rows of the table, or NaN at rows that were not fitted.

    On a long table it is NaN outside a random choice of cells too, unless it is wanted `everywhere`.
    """
    residuals = np.full(count, np.nan)
    max_cells = count if everywhere else math.ceil(_MAX_CELLS / len(regions))
    for rows, is_own, problem, width, fit in regions:
        diagonal = _inverse_diagonal(problem, width, max_cells, rng)
        known = is_own & ~np.isnan(diagonal)
        if known.any():
            residuals[rows[known]] = fit.dual[known, 0] / diagonal[known] + unsolved(problem, fit, known)
    return residuals


def _inverse_diagonal(problem: Problem, width: int, max_cells: int, rng: np.random.Generator) -> Array:
    X = problem.X.astype(np.float32, copy=False)
    near = X[:, :width]  # what decides which rows are near: a group's number does not
    is_whole = len(X) <= _ALL_ROWS
    cells = [np.arange(len(X))] if is_whole else partition(near, _CELL_ROWS, rng)[:max_cells]
    squares = np.einsum("ij,ij->i", near, near)
    diagonal = np.full(len(X), np.nan)

    def invert(own: Array) -> None:
        rows = own
        if not is_whole:
            distances = squares - 2 * near @ near[own].mean(axis=0)
            distances[own] = np.inf
            rows = np.concatenate([np.argpartition(distances, _NEAR_ROWS)[: _NEAR_ROWS - len(own)], own])
        points = X[rows]
        K = kernel_matrix(points, points, problem.kernel, factorable=True) + np.float32(_INTERCEPT_VARIANCE)
        corner = inverse_root(K, problem.weights[rows] / problem.ridge)[-len(own) :, -len(own) :]  # it is triangular
        diagonal[own] = np.einsum("ij,ij->j", corner, corner)

    map_tasks(invert, cells)
    return diagonal
