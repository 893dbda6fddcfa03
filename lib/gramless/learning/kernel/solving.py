"""The fit of some rows with a learned kernel: which solver does it, and in which regions."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, cast

import numpy as np

from gramless.arrays import Array
from gramless.kernels.base import Kernel
from gramless.kernels.learned import WithGroups
from gramless.learning.folds import places_in_class
from gramless.learning.kernel.clock import REGION_ROWS, TimeBudget
from gramless.learning.kernel.embedding import Embedding
from gramless.learning.kernel.ensemble import EnsembleMember
from gramless.learning.kernel.sample import Sample
from gramless.losses import Loss, Squared
from gramless.solvers.base import Fit, Model, Problem, Run, Solver, solve_in_turn
from gramless.solvers.models import KernelExpansion
from gramless.solvers.named.auto import Auto
from gramless.solvers.named.cells import Cells
from gramless.solvers.named.krylov import Krylov
from gramless.solvers.named.nystrom import Nystrom
from gramless.solvers.partition import Cell, blended, cut_into_cells, leaves

_DENSE_ROWS = 640  # up to which `auto`'s choice, on coordinates in float64, is faster than `krylov`
_MAX_KRYLOV_STEPS = 40
_CENTRES_PER_SQRT_ROWS = 8  # of the rows' number. About so many keep the optimum's error (Rudi et al., 2015).
_LOW_RANK_ROWS = 100_000  # in a region, whose kernel values with its centres then take 1 GB
_MAX_COEFFICIENTS = 100_000  # of one softmax over all rows, whose preconditioner grows with them
_CELL_ROWS = 5000  # twice the default, which costs Letter a further 1 % of loss
_OVERLAP = 0.1  # of a region's rows, at most, are taken from those around it
_BALANCE = 0.45  # of the rows, at least, on either side of a cut, since a region's cost grows with their square
_RECENTRING_ROWS = 500
_SHARED_ROWS = 3000  # few beside the rows of a region


@dataclass
class Progress:
    """Who is told how far the work is."""

    begin: Callable[[str, int | None], None] = lambda stage, steps: None
    tick: Callable[[], None] = lambda: None
    history: list[dict[str, float]] = field(default_factory=list)  # of the last solve
    solver: Solver | None = None  # that did it
    stops: set[str] = field(default_factory=set)  # of the solves that fell short


class Hyperparameters(NamedTuple):
    """A learned kernel with its penalty."""

    embedding: Embedding
    ridge: float
    group_variance: float  # both are in units of k(x, x)
    has_low_rank: bool = False  # whether a trial has shown that few centres will do


class Region(NamedTuple):
    """One solve. Up to `REGION_ROWS` rows it is the only one."""

    rows: Array  # of the table
    is_own: Array
    problem: Problem
    width: int  # of the coordinates. The problem's further columns tell the groups.
    fit: Fit


class MemberFit(NamedTuple):
    """A fitted member, with the solves that made it."""

    member: EnsembleMember
    regions: list[Region]


class Task(NamedTuple):
    """What a solve minimises, and how closely."""

    targets: Array  # of all rows of the table
    loss: Loss
    tol: float


@dataclass
class MemberFitter:
    """Fits rows of one table with learned kernels."""

    places: Array  # of all rows of the table
    sample: Sample
    rng: np.random.Generator
    progress: Progress

    def solve(self, learned: Hyperparameters, rows: Array, task: Task, clock: TimeBudget) -> MemberFit:
        """Fit these rows, or a random part of them if the time is too short for all."""
        aside = replace(self, rng=np.random.default_rng(0), progress=Progress())  # so that ample time changes nothing
        in_turn = rows[in_turn_by_class(_classes(task)[rows], aside.rng)]
        least = task.targets.shape[1]  # so many have every class
        count = clock.affordable_rows(
            len(rows), lambda count: aside._solve(learned, in_turn[: max(count, least)], task)
        )
        return self._solve(learned, rows if count >= len(rows) else in_turn[: max(count, least)], task)

    def _solve(self, learned: Hyperparameters, rows: Array, task: Task) -> MemberFit:
        whole = self.problem(learned, rows, task)
        width = learned.embedding.kernel.width
        max_rows, solver_for = _method(learned, whole)
        everywhere = np.arange(0) if len(rows) <= max_rows else self._shared_rows(_classes(task)[rows])
        regions: list[Region] = []

        def solve_region(cell: Cell) -> Model:
            others = np.setdiff1d(np.concatenate([cell.outsiders, everywhere]), cell.own)
            fitted = np.concatenate([cell.own, others])
            is_own = np.arange(len(fitted)) < len(cell.own)
            problem = whole.on_rows(fitted)
            part = "" if len(fitted) == len(rows) else f", region {len(regions) + 1}"
            self.progress.begin(f"fitting {len(rows):,} rows{part}", None)
            solver, run = solver_for(len(fitted)), Run(self.rng, task.tol, observer=lambda entry: self.progress.tick())
            if isinstance(solver, Krylov):
                run = replace(run, max_iter=_MAX_KRYLOV_STEPS)
            solver, _, fit = solve_in_turn(solver, problem, run)
            fit = _recentred(problem, fit) if task.loss.name == Squared.name else fit
            self.progress.history, self.progress.solver = run.history, solver
            self.progress.stops.update(fit.failures)
            regions.append(Region(rows[fitted], is_own, problem, width, fit))
            if not self.sample.has_effects:
                return fit.model
            # A new row is of none of the groups, so their effects are left out.
            model = cast(KernelExpansion, fit.model)
            return replace(model, kernel=learned.embedding.kernel, centres=model.centres[:, :width].copy())

        places = learned.embedding.kernel.places(whole.X)
        tree = cut_into_cells(places, max_rows, self.rng, outsiders=int(_OVERLAP * max_rows), min_share=_BALANCE)
        model = blended(tree, map(solve_region, leaves(tree)))
        return MemberFit(EnsembleMember(learned.embedding, model, whole.X.dtype.name), regions)

    def problem(self, learned: Hyperparameters, rows: Array, task: Task) -> Problem:
        """Pose the problem of these rows in the learned coordinates."""
        dtype = np.dtype(np.float64 if len(rows) <= _DENSE_ROWS else np.float32)
        X, sample = learned.embedding.coordinates(self.places[rows], dtype), self.sample[rows]
        kernel: Kernel = learned.embedding.kernel
        if sample.has_effects:
            kernel = WithGroups(learned.embedding.kernel, learned.group_variance)
            X = np.hstack([X, sample.effect_coordinates()], dtype=dtype)
        return Problem(X, task.targets[rows], sample.weights, kernel, task.loss, learned.ridge, True)

    def _shared_rows(self, classes: Array) -> Array:
        """Draw the rows that every region fits too. They show each the rest of the table, and every class."""
        return in_turn_by_class(classes, self.rng)[:_SHARED_ROWS]


def _method(learned: Hyperparameters, problem: Problem) -> tuple[int, Callable[[int], Solver]]:
    """Return the most rows in a region, and the solver for so many rows."""
    rows = len(problem.X)
    if rows <= _DENSE_ROWS:
        return rows, lambda rows: Auto()
    if learned.has_low_rank:
        return _LOW_RANK_ROWS, lambda rows: Nystrom(rank=round(_CENTRES_PER_SQRT_ROWS * math.sqrt(rows)), gain=0)
    if problem.columns > 1 and problem.targets.size > _MAX_COEFFICIENTS and not isinstance(problem.kernel, WithGroups):
        return rows, lambda rows: Cells(rows=_CELL_ROWS)
    # A learned penalty is above the rounding of float32, and each kernel value has a root and two exponentials.
    return REGION_ROWS, lambda rows: Krylov(float32=True, store=True)


def unsolved(problem: Problem, fit: Fit, rows: Array | slice) -> Array:
    """Return what the solver's tolerance and float32 leave of the equations of least squares, at these rows."""
    residuals = problem.targets[rows, 0] - fit.model.decision(problem.X[rows])[:, 0]
    return residuals - problem.ridge * fit.dual[rows, 0] / problem.weights[rows]


def _recentred(problem: Problem, fit: Fit) -> Fit:
    """Correct the intercept, since large coefficients under a weak penalty shift all predictions by their rounding."""
    model = cast(KernelExpansion, fit.model)
    shift = np.median(unsolved(problem, fit, slice(None, None, -(-len(problem.X) // _RECENTRING_ROWS))))
    return replace(fit, model=replace(model, intercept=model.intercept + shift))


def in_turn_by_class(codes: Array, rng: np.random.Generator) -> Array:
    """Return a random order in which any first part has every class, in about its share."""
    order = rng.permutation(len(codes))
    numbers, class_sizes = places_in_class(codes[order], regression=False)
    return order[np.argsort(numbers / class_sizes, kind="stable")]


def _classes(task: Task) -> Array:
    """Return each row's class. A regression has one."""
    if task.loss.name == Squared.name:
        return np.zeros(len(task.targets), int)
    return task.targets[:, 0] if task.targets.shape[1] == 1 else task.targets.argmax(axis=1)
