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
from gramless.learning.folds import Split, Ties, places_in_class
from gramless.learning.kernel.adam import BATCH_ROWS, Lesson
from gramless.learning.kernel.clock import REGION_ROWS, Clock
from gramless.learning.kernel.embedding import Embedding
from gramless.learning.kernel.family import Family, Point
from gramless.learning.kernel.forest import Half, grow_forest
from gramless.learning.kernel.members import Member
from gramless.learning.kernel.objectives import Objective
from gramless.learning.kernel.sample import Sample
from gramless.learning.kernel.twins import Twins
from gramless.learning.kernel.warps import Warps
from gramless.losses import Loss, Squared
from gramless.solvers.base import Fit, Model, Problem, Run, Solver, solve_in_turn
from gramless.solvers.models import KernelExpansion
from gramless.solvers.named.auto import Auto
from gramless.solvers.named.cells import Cells
from gramless.solvers.named.krylov import Krylov
from gramless.solvers.named.nystrom import Nystrom
from gramless.solvers.partition import Cell, blended, cut_into_cells, leaves

_FOLDS = 5  # a member's kernel never sees one of them, so its errors there are honest
_ALL_FOLDS = BATCH_ROWS * _FOLDS // (_FOLDS - 1)  # rows, up to which learning is so cheap that each fold has a member
_TWO_FOLDS = 3000  # rows, up to which one fold is too few rows to check a model on
_ROWS_FOR_ONE = 5  # of a large group count as one row in that
_DENSE_ROWS = 640  # up to which `auto`'s choice, on coordinates in float64, is faster than `krylov`
_MOST_SOLVER_STEPS = 40
_LOW_RANK_ROWS = 100_000  # in a region. Their kernel values with the centres take 1 GB.
_CENTRES_FOR_A_ROOT = 8  # of the rows' number
_MOST_COEFFICIENTS = 100_000  # of a softmax over all rows, whose preconditioner grows with them
_CELL_ROWS = 5000
_OVERLAP = 0.1  # of a region's rows, at most, are taken from those around it
_BALANCE = 0.45  # of the rows, at least, on either side of a cut, since a region's cost grows with their square
_RECENTRING_ROWS = 500
_SHARED_ROWS = 3000  # few beside the rows of a region
_CHECKED_ROWS = 5000
_LEAST_TREE_ROWS = 1000

Judge = Callable[[Array, Sample], Objective]  # makes the objective for these rows of the table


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
    has_low_rank: bool = False  # whether a trial has shown that few centres will do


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
    families: list[Family]  # the members take them in turn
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
        splits = [Split(kept[back], held[back]) for kept, held in folds[: max(count, len(self.families))]]
        return splits or [Split(np.ones(len(y), bool), np.zeros(len(y), bool))]

    def with_groups_as_rows(self) -> "Workshop":
        """For groups whose rows tell little more than one of them does. A kernel then learns from one row of each."""
        return replace(
            self, sample=self.sample.with_groups_as_rows(), whole_groups=replace(self.sample, has_effects=False)
        )

    def learn(self, judge: Judge, split: Split, member: int, clock: Clock, labels: Array | None = None) -> Learned:
        """From the kept rows, for as long as the held ones gain. With the `labels` of two classes, it grows trees."""
        kept, held = np.flatnonzero(split.kept), self.rng.permutation(np.flatnonzero(split.held))[:_CHECKED_ROWS]
        if self.whole_groups:
            kept = kept[self.whole_groups[kept].firsts_of_groups()]
        rows = np.concatenate([kept, held])
        sample, places = (self.whole_groups or self.sample)[rows], self.places[rows]
        family, pools = self.families[member % len(self.families)], [np.arange(len(kept))]
        forest = None
        if labels is not None and len(halves := self._halves(labels[kept], sample[: len(kept)])) == 2:
            parts = [Half(places[half], labels[kept[half]], sample.weights[half]) for half in halves]
            forest = grow_forest(parts, family.mixed, self.rng)
        if forest:
            # In the trees of its own half a row's leaves would tell its label, so it takes those of the other half.
            pairs = forest.leaves(places).reshape(len(rows), -1, 2)
            pairs[halves[0], :, 0] = pairs[halves[0], :, 1]
            family, pools, places = replace(family, trees=pairs.shape[1]), halves, np.hstack([places, pairs[:, :, 0]])

        objective = judge(rows, sample)
        lesson = Lesson(family, objective, places, pools, np.arange(len(kept), len(rows)), self.rng)
        self.progress.begin("learning the kernel", None)
        parameters = lesson.learn(self.progress.tick, clock)
        point = Point(family, parameters)
        amplitude = float(point.amplitudes.sum())
        embedding = Embedding.of(point, self.places[self.rng.permutation(kept)[:_CHECKED_ROWS]], forest)
        group_variance = objective.group_variance(parameters) / amplitude
        return Learned(embedding, objective.ridge(parameters, amplitude), group_variance)

    def _halves(self, labels: Array, sample: Sample) -> list[Array]:
        """Those that are large enough for trees. No group is in both."""
        order = self.rng.permutation(len(labels))
        halves = Ties(sample.ties.groups)[order].split(labels[order], False, 0.5)
        return [order[half] for half in halves if half.sum() >= _LEAST_TREE_ROWS]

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
        whole = self.problem(learned, rows, task)
        width = learned.embedding.kernel.width
        most_rows, solver_for = _method(learned, whole)
        everywhere = np.arange(0) if len(rows) <= most_rows else self._shared_rows(_classes(task)[rows])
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
                run = replace(run, max_iter=_MOST_SOLVER_STEPS)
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
        tree = cut_into_cells(places, most_rows, self.rng, outsiders=int(_OVERLAP * most_rows), least_share=_BALANCE)
        model = blended(tree, map(solve_region, leaves(tree)))
        return Solved(Member(learned.embedding, model, whole.X.dtype.name), regions)

    def problem(self, learned: Learned, rows: Array, task: Task) -> Problem:
        dtype = np.dtype(np.float64 if len(rows) <= _DENSE_ROWS else np.float32)
        X, sample = learned.embedding.coordinates(self.places[rows], dtype), self.sample[rows]
        kernel: Kernel = learned.embedding.kernel
        if sample.has_effects:
            kernel = WithGroups(learned.embedding.kernel, learned.group_variance)
            X = np.hstack([X, sample.effect_coordinates()], dtype=dtype)
        return Problem(X, task.targets[rows], sample.weights, kernel, task.loss, learned.ridge, True)

    def _shared_rows(self, classes: Array) -> Array:
        """A random sample that every region fits too. It shows each the rest of the table, and every class."""
        return in_turn_by_class(classes, self.rng)[:_SHARED_ROWS]


def _method(learned: Learned, problem: Problem) -> tuple[int, Callable[[int], Solver]]:
    """The most rows in a region, and the solver for so many rows."""
    rows = len(problem.X)
    if rows <= _DENSE_ROWS:
        return rows, lambda rows: Auto()
    if learned.has_low_rank:
        return _LOW_RANK_ROWS, lambda rows: Nystrom(rank=round(_CENTRES_FOR_A_ROOT * math.sqrt(rows)), gain=0)
    if problem.columns > 1 and problem.targets.size > _MOST_COEFFICIENTS and not isinstance(problem.kernel, WithGroups):
        return rows, lambda rows: Cells(rows=_CELL_ROWS)
    # A learned penalty is above the rounding of float32, and each kernel value has a root and two exponentials.
    return REGION_ROWS, lambda rows: Krylov(float32=True, store=True)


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
