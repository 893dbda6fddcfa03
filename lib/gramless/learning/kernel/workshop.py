"""Where a committee's members are made: the folds, the learning of a kernel, and the solve with it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, cast

import numpy as np
from scipy.special import expit

from gramless.arrays import Array
from gramless.kernels.base import Kernel
from gramless.kernels.learned import WithGroups
from gramless.learning.folds import Split, places_in_class
from gramless.learning.kernel.adam import BATCH_ROWS, learn
from gramless.learning.kernel.clock import REGION_ROWS, Clock
from gramless.learning.kernel.embedding import Embedding
from gramless.learning.kernel.family import Family, Point
from gramless.learning.kernel.members import Member
from gramless.learning.kernel.objectives import Objective
from gramless.learning.kernel.sample import Sample
from gramless.learning.kernel.twins import Twins
from gramless.learning.kernel.warps import Warps
from gramless.losses import Loss, Squared
from gramless.solvers.base import Fit, Problem, Run, Solver, solve_in_turn
from gramless.solvers.models import KernelExpansion
from gramless.solvers.named.auto import Auto
from gramless.solvers.named.krylov import Krylov
from gramless.solvers.partition import Cell, blended, cut_into_cells, leaves

_FOLDS = 5  # a member's kernel never sees one of them, so its errors there are honest
_ALL_FOLDS = BATCH_ROWS * _FOLDS // (_FOLDS - 1)  # rows, up to which learning is so cheap that each fold has a member
_TWO_FOLDS = 3000  # rows, up to which one fold is too few rows to check a model on
_ROWS_FOR_ONE = 5  # of a large group count as one row in that
_DENSE_ROWS = 640  # up to which `auto`'s choice, on coordinates in float64, is faster than `krylov`
_MOST_SOLVER_STEPS = 40
_OVERLAP = 0.1  # of a region's rows, at most, are taken from those around it
_BALANCE = 0.45  # of the rows, at least, on either side of a cut, since a region's cost grows with their square
_RECENTRING_ROWS = 500
_SHARED_ROWS = 3000  # few beside the rows of a region
_STEPS_AT_A_BATCH, _STEPS_FOR_A_DOUBLING, _MOST_STEPS = 60, 20, 200  # of Adam: more rows have more to teach


@dataclass
class Progress:
    """Who is told how far the work is."""

    begin: Callable[[str, int | None], None] = lambda stage, steps: None
    tick: Callable[[], None] = lambda: None
    history: list[dict[str, float]] = field(default_factory=list)  # of the last solve
    solver: Solver | None = None  # that did it
    stops: set[str] = field(default_factory=set)  # of the solves that fell short


class Learned(NamedTuple):
    embedding: Embedding
    ridge: float
    group_variance: float  # both are in units of k(x, x)


class Region(NamedTuple):
    """One solve. Up to `REGION_ROWS` rows it is the only one."""

    rows: Array  # of the table
    is_own: Array
    problem: Problem
    width: int  # of the coordinates. The problem's further columns tell the groups.
    fit: Fit


class Solved(NamedTuple):
    member: Member
    regions: list[Region]


class Task(NamedTuple):
    """What a solve minimises, and how closely."""

    targets: Array  # of all rows of the table
    loss: Loss
    tol: float


def chance_of_a_signal(gain: float) -> float:
    """At even odds, from the held-out rows' gain in log-likelihood over the baseline. It shrinks a fit to noise."""
    return float(expit(gain))


@dataclass
class Workshop:
    """What the members of one committee share."""

    X: Array
    warps: Warps
    places: Array
    family: Family
    sample: Sample
    twins: Twins | None  # if they are the sample's groups
    rng: np.random.Generator
    progress: Progress = field(default_factory=Progress)
    whole_groups: Sample | None = None  # in which each row has the weight of its group, if a group counts as one row

    @property
    def learning_share(self) -> float:
        """Of a member's time. On a short table the solve takes little of it."""
        return 0.8 if len(self.X) <= _TWO_FOLDS else 0.5

    def splits(self, y: Array, *, regression: bool) -> list[Split]:
        """One for each member, whose kernel learns from the kept rows."""
        order = self.rng.permutation(len(y))
        back = np.argsort(order)
        folds = self.sample.ties[order].folds(y[order], regression, _FOLDS)
        groups = self.sample.ties.groups
        size = len(y) if groups is None else max(len(np.unique(groups)), len(y) // _ROWS_FOR_ONE)
        count = _FOLDS if size <= _ALL_FOLDS else 2 if size <= _TWO_FOLDS else 1
        splits = [Split(kept[back], held[back]) for kept, held in folds[:count]]
        return splits or [Split(np.ones(len(y), bool), np.zeros(len(y), bool))]

    def with_groups_as_rows(self) -> "Workshop":
        """For groups whose rows tell little more than one of them does. A kernel then learns from one row of each."""
        return replace(
            self, sample=self.sample.with_groups_as_rows(), whole_groups=replace(self.sample, has_effects=False)
        )

    def learn(self, judge: Callable[[Array, Sample], Objective], rows: Array, clock: Clock) -> Learned:
        """`judge` makes the objective for those of the rows that the kernel learns from."""
        if self.whole_groups:
            rows = rows[self.whole_groups[rows].firsts_of_groups()]
        objective = judge(rows, (self.whole_groups or self.sample)[rows])
        doublings = max(math.log2(len(rows) / BATCH_ROWS), 0)
        steps = min(round(_STEPS_AT_A_BATCH + _STEPS_FOR_A_DOUBLING * doublings), _MOST_STEPS)
        self.progress.begin("learning the kernel", steps)
        places = self.places[rows]
        parameters = learn(self.family, objective, places, steps, self.rng, self.progress.tick, clock)
        point = Point(self.family, parameters)
        amplitude = float(point.amplitudes.sum())
        embedding = Embedding.of(point, self.rng.permutation(places))
        group_variance = objective.group_variance(parameters) / amplitude
        return Learned(embedding, objective.ridge(parameters, amplitude), group_variance)

    def solve(self, learned: Learned, rows: Array, task: Task, clock: Clock) -> Solved:
        """Fit these rows, or a random part of them if the time is too short for all."""
        aside = replace(self, rng=np.random.default_rng(0), progress=Progress())  # so that ample time changes nothing
        in_turn = rows[in_turn_by_class(_classes(task)[rows], aside.rng)]
        least = task.targets.shape[1]  # so many have every class
        count = clock.affordable_rows(
            len(rows), lambda count: aside._solve(learned, in_turn[: max(count, least)], task)
        )
        return self._solve(learned, rows if count >= len(rows) else in_turn[: max(count, least)], task)

    def _solve(self, learned: Learned, rows: Array, task: Task) -> Solved:
        is_small = len(rows) <= _DENSE_ROWS
        X = learned.embedding.coordinates(self.places[rows], np.dtype(np.float64 if is_small else np.float32))
        everywhere = np.arange(0) if len(X) <= REGION_ROWS else self._shared_rows(_classes(task)[rows])
        regions: list[Region] = []

        def solve_region(cell: Cell) -> KernelExpansion:
            others = np.setdiff1d(np.concatenate([cell.outsiders, everywhere]), cell.own)
            fitted = np.concatenate([cell.own, others])
            is_own = np.arange(len(fitted)) < len(cell.own)
            problem = self._problem(learned, X[fitted], rows[fitted], task)
            part = "" if len(fitted) == len(X) else f", region {len(regions) + 1}"
            self.progress.begin(f"fitting {len(X):,} rows{part}", None)
            run = Run(self.rng, task.tol, _MOST_SOLVER_STEPS, lambda entry: self.progress.tick())
            # A learned penalty is above the rounding of float32, and each kernel value has a root and two exponentials.
            solver, _, fit = solve_in_turn(Auto() if is_small else Krylov(float32=True, store=True), problem, run)
            fit = _recentred(problem, fit) if task.loss.name == Squared.name else fit
            self.progress.history, self.progress.solver = run.history, solver
            self.progress.stops.update(fit.failures)
            regions.append(Region(rows[fitted], is_own, problem, X.shape[1], fit))
            model = cast(KernelExpansion, fit.model)
            # A new row is of none of the groups, so their effects are left out.
            centres = np.ascontiguousarray(model.centres[:, : X.shape[1]])
            return replace(model, kernel=learned.embedding.kernel, centres=centres)

        mixed = X[:, : learned.embedding.kernel.mixed]
        tree = cut_into_cells(mixed, REGION_ROWS, self.rng, outsiders=int(_OVERLAP * REGION_ROWS), least_share=_BALANCE)
        model = blended(tree, map(solve_region, leaves(tree)))
        return Solved(Member(learned.embedding, model, X.dtype.name), regions)

    def _problem(self, learned: Learned, X: Array, rows: Array, task: Task) -> Problem:
        sample = self.sample[rows]
        kernel: Kernel = learned.embedding.kernel
        if sample.has_effects:
            kernel = WithGroups(learned.embedding.kernel, learned.group_variance)
            X = np.hstack([X, sample.effect_coordinates()], dtype=X.dtype)
        return Problem(X, task.targets[rows], sample.weights, kernel, task.loss, learned.ridge, True)

    def _shared_rows(self, classes: Array) -> Array:
        """A random sample that every region fits too. It shows each the rest of the table, and every class."""
        return in_turn_by_class(classes, self.rng)[:_SHARED_ROWS]


def unsolved(problem: Problem, fit: Fit, rows: Array | slice) -> Array:
    """What the solver's tolerance and float32 leave of the equations of least squares, at these rows."""
    residuals = problem.targets[rows, 0] - fit.model.decision(problem.X[rows])[:, 0]
    return residuals - problem.ridge * fit.dual[rows, 0] / problem.weights[rows]


def _recentred(problem: Problem, fit: Fit) -> Fit:
    """Under a weak penalty the coefficients are large, and their rounding shifts all predictions alike."""
    model = cast(KernelExpansion, fit.model)
    shift = np.median(unsolved(problem, fit, slice(None, None, -(-len(problem.X) // _RECENTRING_ROWS))))
    return replace(fit, model=replace(model, intercept=model.intercept + shift))


def in_turn_by_class(codes: Array, rng: np.random.Generator) -> Array:
    """A random order in which any first part has every class, in about its share."""
    order = rng.permutation(len(codes))
    numbers, class_sizes = places_in_class(codes[order], regression=False)
    return order[np.argsort(numbers / class_sizes, kind="stable")]


def _classes(task: Task) -> Array:
    """A regression has one."""
    if task.loss.name == Squared.name:
        return np.zeros(len(task.targets), int)
    return task.targets[:, 0] if task.targets.shape[1] == 1 else task.targets.argmax(axis=1)
