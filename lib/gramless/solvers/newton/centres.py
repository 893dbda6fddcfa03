"""A basis of kernel functions on some of the rows, and Newton's equation in it by conjugate gradients.

The basis is L^-1 k(centres, x), where L L' is the centres' kernel matrix. New centres extend L, so earlier
coefficients stay valid.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.linalg import blas, lapack

from gramless.arrays import MIN_DIVISOR, Array, row_blocks
from gramless.machine import run_tasks, serial_blas, threads_for
from gramless.operators.blocks import Columns, KernelBlocks
from gramless.operators.dense import kernel_matrix
from gramless.solvers.base import Problem
from gramless.solvers.newton.linear_cg import truncated_cg
from gramless.solvers.newton.loop import Derivatives
from gramless.solvers.newton.preconditioner import Preconditioner, factorising
from gramless.solvers.newton.screening import Design
from gramless.sparse import row_size

_FORCING = 0.5  # the forcing term of the conjugate gradients: Nash and Sofer's value
_MAX_PRODUCTS = 100  # in one Newton step
_REDUNDANT = {4: 3e-6, 8: 1e-11}  # by item size: a centre that the others explain to this share adds only rounding
_TILE_ENTRIES = 1 << 18  # kernel values that stay in the second-level cache between their two uses
_MIN_TILE_ROWS = 128  # for an efficient matrix product
_FILLING_ENTRIES = 1 << 23  # of the rows that are gathered at once, to compute their kernel values
_OPERATIONS_PER_ENTRY = 10  # in a pass over the kernel values, for the number of threads
_FLUSHED = 1e-25  # a smaller weight times a kernel value would be subnormal in float32, which is slow


class CentreBasis:
    """An orthonormal basis of the centres' kernel functions, which can grow."""

    _design: "CentreDesign | None"
    _room: Array | None

    def __init__(self, problem: Problem, blocks: KernelBlocks, memory: float, rng: np.random.Generator) -> None:
        """Start without centres. Up to `memory` bytes of K(rows, centres) are stored, and the rest is recomputed."""
        self.problem = problem
        self.blocks = blocks
        self.memory = memory
        self.rng = rng
        self.centres = np.empty(0, int)  # row numbers
        self.lower = np.empty((0, 0), order="F")  # L
        self.unexplained = 1.0  # the share of the last candidates' variance that the centres before them missed
        self._forget()

    @property
    def size(self) -> int:
        return len(self.centres)

    def grow(self, candidates: Array, most: int) -> int:
        """Add up to `most` of these rows, those first that the centres explain least. Returns their number."""
        if not len(candidates):
            return 0
        self._forget()  # its memory is needed
        diagonal = self.problem.diagonal[candidates]
        floor = _REDUNDANT[self.blocks.dtype.itemsize] * diagonal.max()
        known, rest = self._kernel_values(candidates)
        with factorising(self.size + most):
            if self.size:  # leave in `rest` the Schur complement: what the centres do not explain
                known = blas.dtrsm(1.0, self.lower, known, lower=True, overwrite_b=True)
                rest = blas.dsyrk(-1.0, known, 1.0, rest, trans=True, lower=True, overwrite_c=True)
            self.unexplained = float(rest.diagonal().mean() / (diagonal.mean() or 1))
            if rest.diagonal().max() <= floor:
                return 0
            factor, pivots, rank, _ = lapack.dpstrf(rest, tol=floor, lower=True, overwrite_a=True)
        added = min(rank, most)
        picks = pivots[:added] - 1  # LAPACK counts from 1
        self._extend(candidates[picks], known[:, picks].T, factor[:added, :added])
        return added

    def use(self, blocks: KernelBlocks) -> None:
        """Go on with kernel values of another precision."""
        self._forget()
        self.blocks = blocks
        self.__dict__.pop("_all_rows", None)

    def penalise(self, ridge: float) -> None:
        """Go on with another penalty, and the same kernel values."""
        self.problem = replace(self.problem, ridge=ridge)
        self.preconditioner = Preconditioner(self.problem, self.centres, self.lower, self.rng)

    def expansion(self, coef: Array) -> Array:
        """Return the weights of the centres' kernel functions."""
        weights, _ = lapack.dtrtrs(self.lower, coef[:-1], lower=True, trans=1)
        return weights

    def at(self, rows: Array) -> "CentreDesign":
        """Return the design matrix at these rows. The last one is kept."""
        if self._design is None or not np.array_equal(self._design.rows, rows):
            self._design = CentreDesign(self, rows)
        return self._design

    @serial_blas()
    def values(self, coef: Array) -> Array:
        """Return the function's values at all rows."""
        return self._all_rows.combine(self.centres, self.expansion(coef)) + coef[-1]

    @cached_property
    def _all_rows(self) -> Columns:
        return self.blocks.columns(None)

    def room_for(self, rows: int) -> Array:
        """Return a buffer for the kernel values of so many rows, or of as many as memory allows.

        One design after another gets the same pages, since to touch a new page costs as much as to fill it.
        """
        if self._room is None:
            affordable = self.memory / (self.size * self.blocks.dtype.itemsize)
            self._room = np.empty((int(min(len(self.problem.X), affordable)), self.size), self.blocks.dtype)
        return self._room[:rows]

    def _forget(self) -> None:
        self._design = self._room = None
        self.preconditioner = Preconditioner(self.problem, self.centres, self.lower, self.rng)  # it serves any rows

    def _kernel_values(self, candidates: Array) -> tuple[Array, Array]:
        """Return K(centres, candidates) and K(candidates, candidates), by columns as LAPACK takes them."""
        X, kernel = self.problem.X, self.problem.kernel
        # A cusp keeps the matrix far from singular, and float32 then spares a first fit the compiling for float64.
        has_a_cusp = any(term.kernel.profile and term.kernel.profile.has_a_cusp for term in kernel.terms())
        dtype = self.blocks.dtype if has_a_cusp and X.dtype == np.float32 else np.float64
        points, centres = X[candidates].astype(dtype), X[self.centres].astype(dtype)

        def values(others: Array) -> Array:
            return kernel_matrix(points, others, kernel, factorable=True).astype(np.float64, copy=False).T

        return values(centres) if self.size else np.empty((0, len(points))), values(points)

    def _extend(self, rows: Array, border: Array, corner: Array) -> None:
        """Extend L to [[L, 0], [border, corner]]. Only the lower triangle of `corner` counts."""
        old = self.size
        new = old + len(rows)
        lower = np.zeros((new, new), order="F")
        lower[:old, :old] = self.lower
        lower[old:, :old] = border
        lower[old:, old:] = np.triu(corner.T).T
        self.lower = lower
        self.centres = np.concatenate([self.centres, rows])
        self._forget()


class CentreDesign(Design):
    """K(rows, centres), of which the first rows are stored and the rest recomputed, tile by tile."""

    def __init__(self, basis: CentreBasis, rows: Array) -> None:
        self.basis = basis
        self.rows = rows
        self.dtype = basis.blocks.dtype
        self.columns = basis.blocks.columns(basis.centres)
        self.tiles = row_blocks(len(rows), basis.size, entries=max(_TILE_ENTRIES, _MIN_TILE_ROWS * basis.size))
        self.stored = basis.room_for(len(rows))
        for block in row_blocks(len(self.stored), row_size(basis.problem.X), entries=_FILLING_ENTRIES):
            self.columns.matrix(rows[block], self.stored[block])

    @serial_blas()
    def values(self, coef: Array) -> Array:
        weights = self.basis.expansion(coef).astype(self.dtype)
        out = np.empty((len(self.rows), coef.shape[1]))

        def multiply(tile: slice, block: Array, thread: int) -> None:
            out[tile] = block @ weights

        self._sweep(multiply)
        return out + coef[-1]

    def kernel_values(self, places: Array) -> Array:
        """Return a copy of the kernel values at these positions among the rows, which must be in rising order."""
        if places[-1] < len(self.stored):
            return self.stored[places]
        return self.columns.matrix(self.rows[places])

    def newton_step(self, coef: Array, derivatives: Derivatives) -> Array:
        problem = self.basis.problem
        preconditioner = self.basis.preconditioner
        if preconditioner.is_stale:
            preconditioner.renew(self, derivatives.curvature.mean(axis=1))
        penalties = np.full((len(coef), 1), problem.ridge)
        penalties[-1] = 0  # the intercept's

        def hessian_times(change: Array) -> Array:
            weights = self.basis.expansion(change).astype(self.dtype)

            def of_the_losses(tile: slice, block: Array) -> Array:
                return derivatives.hessian_times(tile, block @ weights + change[-1])

            return self._transposed(of_the_losses) + penalties * change

        with serial_blas():
            gradient = self._transposed(lambda tile, block: derivatives.slope[tile]) + penalties * coef
            # Separate targets are brought to one size, so that the largest does not decide when to stop.
            sizes = np.ones(1)
            if problem.parts > 1:
                squares = np.einsum("ij,ij->j", gradient, preconditioner.solve(gradient))
                sizes = np.sqrt(np.maximum(squares, MIN_DIVISOR))
            step, products = truncated_cg(
                hessian_times, preconditioner.solve, -gradient / sizes, _FORCING, _MAX_PRODUCTS
            )
        preconditioner.spend(products)
        return step * sizes

    def _transposed(self, values: Callable[[slice, Array], Array]) -> Array:
        """Return the basis functions' sums against `values`, which may use a tile while that is in cache."""
        sums: dict[int, Array] = {}  # by thread

        def add(tile: slice, block: Array, thread: int) -> None:
            part = values(tile, block)
            if thread not in sums:
                sums[thread] = np.zeros((part.shape[1], block.shape[1] + 1))
            narrowed = part.astype(self.dtype)
            narrowed[np.abs(narrowed) < _FLUSHED] = 0
            sums[thread][:, :-1] += narrowed.T @ block
            sums[thread][:, -1] += part.sum(axis=0)

        self._sweep(add)
        total = np.sum([sums[thread] for thread in sorted(sums)], axis=0).T
        whitened, _ = lapack.dtrtrs(self.basis.lower, total[:-1], lower=True)
        return np.vstack([whitened, total[-1] * self.basis.problem.fit_intercept])

    def _sweep(self, visit: Callable[[slice, Array, int], None]) -> None:
        """Call `visit` with each tile, its kernel values and the thread's number."""

        def task(index: int, thread: int) -> None:
            tile = self.tiles[index]
            is_stored = tile.stop <= len(self.stored)
            block = self.stored[tile] if is_stored else self.columns.matrix(self.rows[tile])
            visit(tile, block, thread)

        threads = threads_for(_OPERATIONS_PER_ENTRY * len(self.rows) * self.basis.size)
        run_tasks(task, len(self.tiles), min(len(self.tiles), threads))
