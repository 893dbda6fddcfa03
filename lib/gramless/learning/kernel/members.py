"""A committee's members: each learns a kernel without some of the rows, and then fits all rows with it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, cast

import numpy as np
from scipy.special import expit

from gramless.arrays import Array, row_blocks
from gramless.learning.folds import stratified_folds
from gramless.learning.kernel.adam import BATCH_ROWS, learn
from gramless.learning.kernel.embedding import Embedding
from gramless.learning.kernel.family import Family, Point
from gramless.learning.kernel.objectives import Objective
from gramless.learning.kernel.regions import MOST_ROWS, Halves, fit_regions
from gramless.learning.kernel.warps import Warps
from gramless.losses import Loss, Squared
from gramless.operators.blocks import KernelBlocks
from gramless.solvers.base import Problem, Run, Solver, solve_in_turn
from gramless.solvers.models import KernelExpansion
from gramless.solvers.named.auto import Auto
from gramless.solvers.named.krylov import Krylov

_FOLDS = 5  # a member's kernel never sees one of them, so its errors there are honest
_ALL_FOLDS = BATCH_ROWS * _FOLDS // (_FOLDS - 1)  # rows, up to which learning is so cheap that each fold has a member
_TWO_FOLDS = 3000  # rows, up to which one fold is too few rows to check a model on
_DENSE_ROWS = 640  # up to which `auto`'s choice, on coordinates in float64, is faster than `krylov`
_MOST_SOLVER_STEPS = 40
_SHARED_ROWS = 3000  # few beside the rows of a region
_STEPS_AT_A_BATCH, _STEPS_FOR_A_DOUBLING, _MOST_STEPS = 60, 20, 200  # of Adam: more rows have more to teach
_PREDICTED_ENTRIES = 1 << 23


@dataclass
class Progress:
    """Who is told how far the work is."""

    begin: Callable[[str, int | None], None] = lambda stage, steps: None
    tick: Callable[[], None] = lambda: None
    history: list[dict[str, float]] = field(default_factory=list)  # of the last solve
    solver: Solver | None = None  # that did it


@dataclass(frozen=True)
class Member:
    embedding: Embedding
    model: KernelExpansion | Halves
    dtype: str  # of the coordinates
    weight: float = 1.0

    def decision(self, places: Array) -> Array:
        return self.weight * self.model.decision(self.embedding.coordinates(places, np.dtype(self.dtype)))

    def scaled(self, weight: float) -> "Member":
        return replace(self, weight=weight * self.weight)


@dataclass(frozen=True)
class Committee:
    """The sum of its members and a constant."""

    warps: Warps
    members: list[Member]
    intercept: Array

    def decision(self, X: Array) -> Array:
        values = np.tile(self.intercept, (len(X), 1))
        for rows in row_blocks(len(X), X.shape[1], _PREDICTED_ENTRIES):
            places = self.warps.places(X[rows])
            for member in self.members:
                values[rows] += member.decision(places)
        return values


class Learned(NamedTuple):
    embedding: Embedding
    ridge: float


class Region(NamedTuple):
    """One solve. Up to `regions.MOST_ROWS` rows it is the only one."""

    rows: Array  # among those that were asked for
    is_own: Array
    problem: Problem
    dual: Array


class Solved(NamedTuple):
    member: Member
    regions: list[Region]


def chance_of_a_signal(gain: float) -> float:
    """At even odds, from the held-out rows' gain in log-likelihood over the baseline. It shrinks a fit to noise."""
    return float(expit(gain))


class _RoughKrylov(Krylov):
    def _float32_serves(self, problem: Problem, tol: float) -> bool:
        """A learned penalty is above the rounding of float32, and the cusp bounds the eigenvalues from below."""
        return True

    def _is_worth_storing(self, blocks: KernelBlocks) -> bool:
        """Each value has a root and two exponentials, however few the coordinates are."""
        return True


class Workshop:
    """What the members of one committee share."""

    def __init__(self, X: Array, columns: Array, pieces: int, rng: np.random.Generator, progress: Progress) -> None:
        self.warps = Warps.of(X, pieces)
        self.places = self.warps.places(X)
        self.family = Family(self.warps, columns, axial=True)
        self.rng, self.progress = rng, progress

    def folds(self, y: Array, *, regression: bool) -> list[Array]:
        """For each member, a mask of the rows that its kernel does not learn from."""
        order = self.rng.permutation(len(y))
        folds = [fold[np.argsort(order)] for fold in stratified_folds(y[order], regression, _FOLDS)]
        count = _FOLDS if len(y) <= _ALL_FOLDS else 2 if len(y) <= _TWO_FOLDS else 1
        return folds[:count] or [np.zeros(len(y), bool)]

    def learn(self, objective: Objective, rows: Array) -> Learned:
        """The objective holds the targets of these rows."""
        doublings = max(math.log2(len(rows) / BATCH_ROWS), 0)
        steps = min(round(_STEPS_AT_A_BATCH + _STEPS_FOR_A_DOUBLING * doublings), _MOST_STEPS)
        self.progress.begin("learning the kernel", steps)
        places = self.places[rows]
        parameters = learn(self.family, objective, places, steps, self.rng, self.progress.tick)
        point = Point(self.family, parameters)
        ridge = objective.ridge(parameters, float(point.amplitudes.sum()))
        return Learned(Embedding.of(point, self.rng.permutation(places)), ridge)

    def solve(self, learned: Learned, rows: Array | slice, targets: Array, loss: Loss, tol: float) -> Solved:
        targets = targets[rows]
        is_small = len(targets) <= _DENSE_ROWS
        X = learned.embedding.coordinates(self.places[rows], np.dtype(np.float64 if is_small else np.float32))
        everywhere = np.arange(0) if len(X) <= MOST_ROWS else self._shared_rows(targets, loss)
        regions: list[Region] = []

        def solve_region(near: Array, is_own: Array) -> KernelExpansion:
            far = np.setdiff1d(everywhere, near)
            fitted, is_own = np.concatenate([near, far]), np.pad(is_own, (0, len(far)))
            kernel = learned.embedding.kernel
            problem = Problem(X[fitted], targets[fitted], np.ones(len(fitted)), kernel, loss, learned.ridge, True)
            part = "" if len(fitted) == len(X) else f", region {len(regions) + 1}"
            self.progress.begin(f"fitting {len(X):,} rows{part}", None)
            run = Run(self.rng, tol, _MOST_SOLVER_STEPS, lambda entry: self.progress.tick())
            solver, _, fit = solve_in_turn(Auto() if is_small else _RoughKrylov(), problem, run)
            self.progress.history, self.progress.solver = run.history, solver if is_small else Krylov()
            regions.append(Region(fitted, is_own, problem, fit.dual))
            return cast(KernelExpansion, fit.model)

        mixed = X[:, : learned.embedding.kernel.mixed]
        model = fit_regions(mixed, np.arange(len(X)), np.ones(len(X), bool), solve_region)
        return Solved(Member(learned.embedding, model, X.dtype.name), regions)

    def _shared_rows(self, targets: Array, loss: Loss) -> Array:
        """A random sample that every region fits too. It shows each the rest of the table, and every class."""
        order = self.rng.permutation(len(targets))
        if loss.name == Squared.name:
            return order[:_SHARED_ROWS]
        firsts = [*targets[order].argmax(axis=0), *targets[order].argmin(axis=0)]
        return np.union1d(order[:_SHARED_ROWS], order[firsts])
