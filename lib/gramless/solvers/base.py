"""What a solver is given, and what it gives back."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from gramless.arrays import Array, dot, positive_number, row_blocks
from gramless.kernels.base import Kernel
from gramless.losses import Hinge, Loss, PairwiseHinge, Softmax, one_versus_one, pair_count
from gramless.machine import available_memory, require_memory

T = TypeVar("T")

CONVERGED = "converged"
OUT_OF_ITERATIONS = "reached max_iter"
FINISHED = "finished its steps"  # for a method that has no test of convergence
OUT_OF_RANK = "ran out of rank"
NO_DESCENT = "found no descent direction"
OFF_THE_OPTIMUM = "missed the true kernel's optimum"  # an approximation that failed its check; `error` is in the notes
LOST_IN_ROUNDING = "lost its result in rounding"

# A default fit keeps its decision values at the training rows within this share of their range of the optimum's.
# The checks on approximations are estimates, so they keep a margin under it.
TOLERANCE = 0.05

TINY = 100  # rows. To solve so few to rounding costs nothing, so solvers with a loose default tolerance do that.


@dataclass(frozen=True)
class Problem:
    """For each column y of `targets`: minimise sum_i weights_i loss(f(x_i) + b, y_i) + ridge |f|^2 / 2."""

    X: Array  # (n, d)
    targets: Array  # (n, columns)
    weights: Array  # (n,)
    kernel: Kernel
    loss: Loss
    ridge: float
    fit_intercept: bool

    @property
    def columns(self) -> int:
        """The number of columns of the decision values."""
        return pair_count(self.loss.classes) if isinstance(self.loss, PairwiseHinge) else self.targets.shape[1]

    @cached_property
    def diagonal(self) -> Array:
        """k(x, x) for each row."""
        return self.kernel.diagonal_at(self.X)

    def on_rows(self, rows: Array) -> "Problem":
        """Return the same problem on some of its rows."""
        return replace(self, X=self.X[rows], targets=self.targets[rows], weights=self.weights[rows])

    def risk(self, f: Array, y: Array) -> float:
        """Return the weighted sum of the losses, for one column of the targets or for all."""
        return math.fsum(dot(self.weights[rows], _by_row(self.loss.value(f[rows], y[rows]))) for rows in _blocks(f))

    @property
    def parts(self) -> int:
        """The problems that this one falls into: one for each column, unless a softmax ties them together."""
        return 1 if self.loss.name == Softmax.name else self.targets.shape[1]

    def risks(self, f: Array) -> Array:
        """Return the weighted sum of the losses, for each of the `parts`."""
        blocks = (np.einsum("i,ij->j", self.weights[b], self.loss.value(f[b], self.targets[b])) for b in _blocks(f))
        return self.by_part(sum(blocks, np.zeros(f.shape[1])))

    def by_part(self, sums: Array) -> Array:
        """Reduce a sum for each column to one for each of the `parts`."""
        return sums.reshape(self.parts, -1).sum(axis=1)

    def losses(self, f: Array) -> Array:
        """Return each row's weighted loss, over all columns."""
        return self.weights * np.concatenate([_by_row(self.loss.value(f[b], self.targets[b])) for b in _blocks(f)])

    def derivatives(self, f: Array, y: Array) -> tuple[Array, Array]:
        """Return the weighted slope and curvature of the loss, in the shape of f."""
        slope, curvature = np.empty(f.shape), np.empty(f.shape)
        weights = self.weights if f.ndim == 1 else self.weights[:, None]
        for rows in _blocks(f):
            for out, values in zip((slope, curvature), self.loss.derivatives(f[rows], y[rows]), strict=True):
                np.multiply(values, weights[rows], out=out[rows])
        return slope, curvature


def _blocks(f: Array) -> list[slice]:
    """Cut the rows into blocks so small that a formula's temporaries stay in cache."""
    return row_blocks(len(f), f[:1].size, entries=8192)


def _by_row(losses: Array) -> Array:
    return losses.reshape(-1) if losses.size == len(losses) else np.einsum("ij->i", losses)


@dataclass
class Run:
    """How long to iterate, the source of randomness, and the log of what the iteration did."""

    rng: np.random.Generator
    tol: float | None = None  # None leaves these two to the solver
    max_iter: int | None = None
    observer: Callable[[dict[str, float]], None] | None = None
    max_seconds: float = math.inf  # heeded by the stochastic solvers, which can stop at any step
    snapshot: Callable[[], "Model"] | None = None  # they set it, for an observer to see the current model
    history: list[dict[str, float]] = field(default_factory=list)
    cache_bytes: float | None = None  # for the kernel values that "smo" keeps
    start: "Model | None" = None  # a classifier near the solution, from which "krylov" starts
    clock: Callable[[], float] = time.perf_counter
    max_work: float = math.inf  # a limit like `max_seconds`, for the solvers that count their work
    keep_values: bool | None = None  # whether "dsg" and its kin keep f on all rows. None takes the cheaper way.
    work: int = field(default=0, init=False)  # the multiply-adds so far, of the method as it is printed
    _start: float = field(init=False)

    def __post_init__(self) -> None:
        self._start = self.clock()

    def limits(self, tol: float, max_iter: int) -> tuple[float, int]:
        """Return the caller's `tol` and `max_iter`, or else the solver's defaults given here."""
        return tol if self.tol is None else self.tol, max_iter if self.max_iter is None else self.max_iter

    def seconds(self) -> float:
        """Return the time since this run began, less the observer's."""
        return self.clock() - self._start

    def out_of_time(self) -> bool:
        """Tell whether the budget of work or of seconds is spent."""
        return self.work >= self.max_work or self.seconds() >= self.max_seconds

    def untimed(self, items: Iterable[T]) -> Iterator[T]:
        """Yield the items, with the clock stopped while each is loaded."""
        before = self.seconds()
        for item in items:
            self._start += self.seconds() - before
            yield item
            before = self.seconds()

    def record(self, **entry: float) -> None:
        """Add an entry to the history, and show it to the observer with the clock stopped."""
        entry["seconds"] = self.seconds()
        self.history.append(entry)
        if self.observer:
            self.observer(entry)
            self._start += self.seconds() - entry["seconds"]


class Model(Protocol):
    """A fitted function."""

    def decision(self, X: Array) -> Array:
        """Return f(X) + b in float64, with one column for each column of the targets."""


@dataclass(frozen=True)
class Support:
    """An SVM's support vectors, class by class. `svm.pairs` has the layout of the coefficients."""

    rows: Array  # their numbers
    counts: Array  # of each class; for a regression, of all
    vectors: Array
    coef: Array  # (vectors, classes - 1); for a regression, one column


@dataclass(frozen=True)
class Fit:
    """What a solver returns."""

    model: Model
    dual: Array  # (n, columns): alpha, with f = K alpha for whatever matrix the solver put in place of K; or no rows
    iterations: list[int]  # for each column
    stops: list[str]  # for each column, why its iteration ended
    notes: dict[str, float] = field(default_factory=dict)
    state: Any = None  # for a solver that can go on from here
    support: Support | None = None  # from a solver of the SVM's dual

    @property
    def failures(self) -> list[str]:
        """The distinct stops that fall short of a solution."""
        return sorted(set(self.stops) - {CONVERGED, FINISHED})


@dataclass
class Solver:
    """A way to solve a `Problem`. A subclass is a dataclass whose fields are its settings."""

    name: ClassVar[str]
    losses: ClassVar[tuple[str, ...]] = ("logistic",)
    needs_penalty: ClassVar[bool] = False
    remedy: ClassVar[str] = ""  # what a user can do if its approximation fails its check
    keeps_rows: ClassVar[bool] = True  # if not, X may have any real type and layout, and is read in batches
    counts_work: ClassVar[bool] = False  # whether it adds to its run's `work`
    takes_sparse_rows: ClassVar[bool] = False  # whether X may be `SparseRows`: it only picks rows, for the kernel

    def solve(self, problem: Problem, run: Run) -> Fit:
        """Minimise the problem's objective."""
        raise NotImplementedError

    def choose(self, problem: Problem) -> "Solver":
        """Return the solver that will do the work."""
        return self

    def choose_again(self, problem: Problem, failed: "Solver") -> "Solver | None":
        """Return the solver to try after one that `choose` or this method returned has failed."""
        return None

    # scikit-learn clones and searches over anything with these two methods, as in `solver__rank`.
    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the settings by name."""
        return {setting.name: getattr(self, setting.name) for setting in fields(self)}

    def set_params(self, **settings: Any) -> Self:
        """Change some settings, and return the solver."""
        for name, value in settings.items():
            if name not in self.get_params():
                known = ", ".join(self.get_params()) or "none"
                raise ValueError(f"The solver {self.name!r} has no setting {name!r}. It has: {known}.")
            setattr(self, name, value)
        return self


class Attempt(NamedTuple):
    """A fit, with the solver that made it."""

    solver: Solver  # the one that did the work
    problem: Problem  # as that solver was given it
    fit: Fit


def solve_in_turn(
    solver: Solver, problem: Problem, run: Run, on_choice: Callable[[Solver], None] = lambda chosen: None
) -> Attempt:
    """Let `solver` choose who does the work, and choose again for as long as that fails."""
    chosen = solver.choose(problem)
    while True:
        on_choice(chosen)
        posed = _posed_for(chosen, problem)
        fit = chosen.solve(posed, run)
        stopped_by_the_caller = run.max_iter is not None and OUT_OF_ITERATIONS in fit.failures
        following = solver.choose_again(problem, chosen) if fit.failures and not stopped_by_the_caller else None
        if following is None:
            return Attempt(chosen, posed, fit)
        chosen = following
        run.history.clear()
        del fit  # its memory may be needed


def _posed_for(solver: Solver, problem: Problem) -> Problem:
    """Restate the problem for a solver: with one softmax if it can fit that, or a column for each pair if it must."""
    loss = problem.loss
    if loss.name == "logistic" and problem.columns > 1 and Softmax.name in solver.losses:
        return replace(problem, loss=Softmax())
    if isinstance(loss, PairwiseHinge) and loss.name not in solver.losses:
        return replace(problem, loss=Hinge(), targets=pair_targets(problem.targets[:, 0], loss.classes))
    return problem


def memory_budget(memory_mb: float | None, default_limit: float) -> float:
    """Return the bytes that a solver may use: its setting, or half of the free memory up to the limit."""
    if memory_mb is None:
        return min(available_memory() / 2, default_limit)
    return 1e6 * positive_number(memory_mb, "memory_mb")


def pair_targets(codes: Array, classes: int) -> Array:
    """Return `one_versus_one` targets, unless they and their coefficients would not fit in memory."""
    pairs = pair_count(classes)
    require_memory(10 * pairs * len(codes), f"This solver on {pairs:,} pairs of classes", "Use the solver 'smo'.")
    return one_versus_one(codes, classes)
