"""An approximation in linear time, for long tables and a narrow kernel: overlapping cells, each with its own model."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from gramless.arrays import Array, positive_integer, positive_number
from gramless.kernels.given import Precomputed
from gramless.losses import Hinge, Insensitive, Logistic, PairwiseHinge, Softmax, Squared, classes_of_pairs
from gramless.machine import map_tasks, serial_blas
from gramless.operators.tiled import tiled_operator
from gramless.solvers.base import CONVERGED, Fit, Problem, Run, Solver
from gramless.solvers.dual_ascent import ascend, suits_ascent
from gramless.solvers.models import KernelExpansion, SomeColumns
from gramless.solvers.named.krylov import Krylov
from gramless.solvers.named.smo import SMO
from gramless.solvers.partition import Cell, blended, cut_into_cells, leaves

_CANDIDATES = 3  # rows beyond a cell's planes, for each one that it takes
_OUT_OF_REACH = 1e-3  # of k(x, x). A row whose kernel values with a whole cell add up to less cannot move its fit.
_TOL = 0.01  # of a cell's solver. The cuts move the decision values by far more.
_MAX_ASCENT_ROWS = 8000  # since dual ascent stores their kernel matrix


@dataclass
class Cells(Solver):
    """An approximation that fits each cell of near neighbours with the rows around it.

    Time and memory are linear in the rows. A prediction asks one cell, or near a cut blends the
    cells on either side. With a narrow kernel and dense rows it predicts about as well as the
    optimum. With a wide one it is noisier, since no cell learns from far rows. Nothing checks the
    difference, and the model has no support vectors. `tol` (0.01) and `max_iter` hold for each
    cell.

    Parameters
    ----------
    rows : int
        The most rows that are a cell's own.
    overlap : float
        The most rows that a cell takes from those around it, as a share of `rows`.
    """

    name = "cells"
    losses = (Logistic.name, Softmax.name, Squared.name, Hinge.name, PairwiseHinge.name, Insensitive.name)
    needs_penalty = True

    rows: int = 2500
    overlap: float = 0.4

    @serial_blas()
    def solve(self, problem: Problem, run: Run) -> Fit:
        if isinstance(problem.kernel, Precomputed):
            raise ValueError("The solver 'cells' cuts the rows by their features, and a precomputed kernel has none.")
        if problem.loss.name == Hinge.name and problem.columns > 1:  # a column for each pair, which a cell may lack
            codes = classes_of_pairs(problem.targets)
            problem = replace(problem, targets=codes[:, None], loss=PairwiseHinge(int(codes.max()) + 1))
        most = positive_integer(self.rows, "rows")
        borrowed = round(most * positive_number(self.overlap, "overlap", or_zero=True))
        places = problem.kernel.places(problem.X)
        tree = cut_into_cells(problem.X if places is None else places, most, run.rng, outsiders=_CANDIDATES * borrowed)
        cells = leaves(tree)
        rngs = run.rng.spawn(len(cells))
        done = itertools.count(1)

        def solve_cell(index: int) -> Fit:
            rows = np.concatenate([cells[index].own, _nearest_outsiders(problem, cells[index], borrowed)])
            own_run = Run(rngs[index], _TOL if run.tol is None else run.tol, run.max_iter)
            fit = _fit_its_classes(problem.on_rows(rows), own_run)
            run.record(column=0, iteration=(finished := next(done)), steps_left=len(cells) - finished)
            return replace(fit, dual=fit.dual[:0], state=None, support=None)

        fits = map_tasks(solve_cell, range(len(cells)))
        model = blended(tree, (fit.model for fit in fits))
        steps = max(max(fit.iterations) for fit in fits)
        stops = sorted({stop for fit in fits for stop in fit.stops})
        return Fit(model, np.empty((0, problem.columns)), [steps], stops, {"cells": len(cells)})


def _nearest_outsiders(problem: Problem, cell: Cell, count: int) -> Array:
    """Return the outsiders with the most kernel mass in the cell, or for other kernels those nearest to its planes."""
    if problem.kernel.reach is None or not len(cell.outsiders):
        return cell.outsiders[:count]
    kernel = tiled_operator(problem.X[cell.outsiders], problem.X[cell.own], problem.kernel, rough=True)
    masses = kernel.product(np.ones((len(cell.own), 1)))[:, 0]
    nearest = np.argsort(-masses)[:count]
    return cell.outsiders[nearest[masses[nearest] > _OUT_OF_REACH * problem.kernel.diagonal]]


def _fit_its_classes(part: Problem, run: Run) -> Fit:
    """Fit the classes that a cell has. The others get a constant that makes them lose."""
    if isinstance(part.loss, Squared | Insensitive):
        return _fit(part, run)
    codes, classes = _codes(part)
    present, own_codes = np.unique(codes, return_inverse=True)
    if len(present) == classes:
        return _fit(part, run)
    columns, constants = _without(part, present, classes)
    if len(present) == 1:
        model = KernelExpansion.constant(part.kernel, part.X, constants)
        return Fit(model, np.empty((0, part.columns)), [0], [CONVERGED])
    if isinstance(part.loss, PairwiseHinge):
        fit = _fit(replace(part, targets=own_codes[:, None], loss=PairwiseHinge(len(present))), run)
    else:  # a softmax, which for two classes too has a column for each
        indicators = np.where(own_codes[:, None] == np.arange(len(present)), np.int8(1), np.int8(-1))
        fit = _fit(replace(part, targets=indicators), run)
        constants += fit.model.intercept.mean()  # type: ignore[attr-defined]
    return replace(fit, model=SomeColumns(fit.model, columns, constants))


def _fit(part: Problem, run: Run) -> Fit:
    if isinstance(part.loss, Hinge | Insensitive):
        return SMO().solve(part, run)
    may_ascend = len(part.X) <= _MAX_ASCENT_ROWS and suits_ascent(part)
    if may_ascend and not (fit := ascend(part, run)).failures:
        return fit
    return Krylov().solve(part, run)


def _codes(part: Problem) -> tuple[Array, int]:
    """Return each row's class, and the number of classes in the whole problem."""
    if isinstance(part.loss, PairwiseHinge):
        return part.targets[:, 0], part.loss.classes
    if part.columns == 1:
        return (part.targets[:, 0] > 0).astype(int), 2
    return part.targets.argmax(axis=1), part.columns


def _without(part: Problem, present: Array, classes: int) -> tuple[Array, Array]:
    """Return the columns that these classes have among themselves, and the decision values in all others.

    An SVM's is the margin. Otherwise a class that none of n rows has gets the odds 1 : n.
    """
    is_present = np.isin(np.arange(classes), present).astype(float)
    if isinstance(part.loss, Hinge):
        first, second = np.triu_indices(classes, 1)
        return np.flatnonzero(is_present[first] * is_present[second]), is_present[second] - is_present[first]
    log_odds = math.log(len(part.X) + 1) * (is_present - 1)
    return present, np.diff(log_odds) if part.columns == 1 else log_odds
