"""The preconditioner: an approximate inverse of Newton's matrix K + ridge / curvature, on two levels.

U is a Nystrom factor, which holds the kernel's long reach, and R = K - U U' is left with the short one. So
R + ridge / curvature has a sparse inverse Cholesky factor: each cell of near rows is conditioned on a few neighbours in
earlier cells, which is Vecchia's approximation by blocks. Woodbury's identity brings U in. An intercept is one more
column of U, which costs nothing in the penalty.

A softmax ties each row's classes together. Its cells have no neighbours, so that each can solve for that exactly.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular

from gramless.arrays import Array, damped, row_blocks
from gramless.features.factor import times, transposed_times
from gramless.features.nystrom import NystromFeatures
from gramless.losses import Softmax, Squared
from gramless.machine import map_tasks, run_tasks, thread_count
from gramless.operators.blocks import KernelBlocks
from gramless.operators.compiled.inverse_factor import inverse_factor
from gramless.operators.compiled.triangular import times_transposed
from gramless.solvers.base import Problem
from gramless.solvers.full.cell_factors import Cell, CellFactors
from gramless.solvers.partition import coordinates, nearby_rows, partition

_EXPLAINED = {4: 1e-4, 8: 1e-9}  # by item size: a centre that the others explain to this share adds mostly rounding
_CANDIDATES = 12  # for each neighbour of a cell
_STALE = 0.2  # the root mean square change in the logarithm of the curvature that calls for new factors
_NOISE = 8  # roundings of k(x, x) in an entry of R, at a first guess


class Sizes(NamedTuple):
    """The sizes of the preconditioner's two levels."""

    rank: int  # of U
    cell: int  # rows, at most
    neighbours: int  # of each cell
    keeps_remainders: bool = False  # for the next factorisation


class TwoLevel:
    """A Nystrom factor, and a sparse inverse factor of what that leaves out."""

    def __init__(self, problem: Problem, blocks: KernelBlocks, sizes: Sizes, rng: np.random.Generator) -> None:
        rank, cell_rows, neighbours, self._keeps_remainders = sizes
        self.problem, self.blocks, self.dtype = problem, blocks, blocks.dtype
        self._rounding = float(np.spacing(self.dtype.type(1)))
        self.factor = _nystrom_factor(problem, blocks, rank, rng)
        self.rank = self.factor.shape[1] - problem.fit_intercept
        places = coordinates(problem.X, problem.kernel)
        places = self.factor if places is None else places
        groups = partition(places, cell_rows, rng)
        nearby = nearby_rows(places, groups, _CANDIDATES * neighbours)

        def make(index: int) -> Cell:
            own, others = groups[index], nearby(index) if neighbours else np.empty(0, int)
            if len(others) > neighbours:
                closeness = np.square(blocks.columns(own).matrix(others)).sum(axis=1)
                others = others[np.argpartition(-closeness, neighbours)[:neighbours]]
            return Cell(np.concatenate([others, own]), len(own))

        self._cells = map_tasks(make, range(len(groups)))
        self._curvature: Array | None = None  # that the factors hold
        self._local: CellFactors | None = None
        self._remainders: dict[int, tuple[Array, float]] = {}

    def follow(self, curvature: Array) -> None:
        """Factorise anew if the curvature has moved far since the last time. A softmax's is weights times p."""
        curvature = curvature[:, :1] if self.problem.loss.name == Squared.name else curvature
        if self._curvature is None or np.sqrt(np.mean(np.square(np.log(curvature / self._curvature)))) > _STALE:
            self._curvature = curvature
            self._factorise(curvature, softmax=self.problem.loss.name == Softmax.name)

    def _factorise(self, curvature: Array, *, softmax: bool) -> None:
        width, columns = self.factor.shape[1], curvature.shape[1]
        roots = np.sqrt(curvature / self.problem.ridge).astype(self.dtype)
        sums = np.zeros((thread_count(), columns * width, columns * width), self.dtype)
        local = self._local = self._local or CellFactors(self._cells, columns, self.dtype, softmax=softmax)

        def factorise(index: int, thread: int) -> None:
            cell = self._cells[index]
            U = self.factor[cell.rows]
            remainder, size = self._remainders.get(index) or self._remainder(index, U[:, : self.rank])
            whiteners = local.of(index)[:columns]
            for column, root in enumerate(roots[cell.rows].T):
                _whiten(remainder, root, 1, size, out=whiteners[column])
            whitened = whiteners @ U
            for column, V in enumerate(whitened):
                own = slice(column * width, (column + 1) * width)
                sums[thread, own, own] += V.T @ V
            if softmax:
                stacked = whiteners.reshape(-1, len(cell.rows))
                summed = stacked.T @ stacked
                coupling = local.of(index)[columns]
                _whiten(summed, np.ones(cell.own), 0, summed.diagonal(), out=coupling)
                G = coupling @ np.hstack(whiteners.swapaxes(1, 2) @ whitened)
                sums[thread] -= G.T @ G

        run_tasks(factorise, len(self._cells), len(sums))
        prior = np.tile(np.arange(width) < self.rank, columns)
        A = sums.sum(axis=0, dtype=float) + np.diag(prior)  # singular for a softmax, whose intercepts may all move
        self._coarse = damped(lambda damping: cho_factor(A + np.diag(damping * A.diagonal())), self._rounding)

    def _remainder(self, index: int, U: Array) -> tuple[Array, float]:
        """Return R among a cell's rows, and their largest k(x, x)."""
        rows = self._cells[index].rows
        remainder = self.blocks.columns(rows).matrix(rows)
        remainder -= U @ U.T
        size = float(self.problem.diagonal[rows].max())
        remainder += _NOISE * self._rounding * size  # or far entries would breed subnormal numbers, which are slow
        if self._keeps_remainders:
            self._remainders[index] = remainder, size
        return remainder, size

    def solve(self, rhs: Array) -> Array:
        """Apply the preconditioner. With an intercept, each column of the solution sums to 0."""
        assert self._local, "`follow` comes first."
        size = np.abs(rhs).max() or 1.0
        narrow = (rhs / size).astype(self.dtype)
        pull = transposed_times(self.factor, self._local.solve(narrow)).astype(np.float64)
        if len(self._coarse[0]) == len(pull):
            weights = cho_solve(self._coarse, pull, check_finite=False)
        else:
            weights = cho_solve(self._coarse, pull.T.ravel(), check_finite=False).reshape(-1, len(pull)).T
        rest = narrow - times(self.factor, weights.astype(self.dtype)).astype(self.dtype)
        return self._local.solve(rest).astype(np.float64) * size


def _nystrom_factor(problem: Problem, blocks: KernelBlocks, rank: int, rng: np.random.Generator) -> Array:
    """Return U, and for an intercept a last column of ones."""
    centres, inverse = _centres(problem, rank, _EXPLAINED[blocks.dtype.itemsize], rng)
    to_centres, inverse = blocks.columns(centres), np.ascontiguousarray(inverse, blocks.dtype)
    factor = np.empty((len(problem.X), len(centres) + problem.fit_intercept), blocks.dtype)

    def fill(rows: slice) -> None:
        factor[rows, len(centres) :] = 1
        factor[rows, : len(centres)] = times_transposed(to_centres.matrix(np.arange(rows.start, rows.stop)), inverse)

    map_tasks(fill, row_blocks(len(factor), 1, entries=1024))
    return factor


def _centres(problem: Problem, rank: int, explained: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draw rows that are independent of each other. Return them and their kernel matrix's inverse Cholesky factor."""
    usable = np.flatnonzero(problem.diagonal > 0)
    drawn = rng.choice(usable, min(rank, len(usable)), replace=False)
    picks, lower = NystromFeatures.independent(problem.X[drawn], problem.kernel, explained)
    return drawn[picks], solve_triangular(lower, np.eye(len(lower)), lower=True, check_finite=False)


def _whiten(A: Array, scales: Array, ridge: float, size: Array | float, out: Array) -> None:
    """Write the last rows of L^-1 S, where L L' = S A S + ridge I. A's rounding is relative to `size`.

    With the roots of the curvature as the scales S, no curvature is too small.
    """
    least = _NOISE * float(np.spacing(A.dtype.type(1)))
    damped(lambda damping: inverse_factor(A, scales, ridge + damping * size * scales**2, out), least)
