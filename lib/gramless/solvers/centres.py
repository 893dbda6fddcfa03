"""A basis of kernel functions on some of the rows, and Newton's equation in it by preconditioned conjugate gradients.

The basis is L^-1 k(centres, x), where L L' is the centres' kernel matrix. New centres extend L, so earlier
coefficients stay valid. The preconditioner is the Hessian of a sample of the rows, as in Falkon.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property

import numpy as np
from scipy.linalg import blas, cho_solve, get_blas_funcs, get_lapack_funcs, lapack, solve_triangular

from gramless.arrays import Array, row_blocks
from gramless.machine import run_tasks, serial_blas, threads_for
from gramless.operators.blocks import Columns, KernelBlocks
from gramless.operators.dense import kernel_matrix
from gramless.solvers.base import Problem
from gramless.solvers.primal import Derivatives, conjugate_gradients

_MOST_DRAWN = 2048  # beside the centres, which at a high rank are a good sample themselves
_PROBES, _OVERSAMPLING = 8, 4  # of the sketch of the leverages, and of the rows that are drawn by them
_FORCING = 0.5  # of the conjugate gradients
_SAMPLE_PASSES = 16  # over rank, the share of the rows in a preconditioner: it then costs about one product
_REDUNDANT = {4: 3e-6, 8: 1e-11}  # by item size: a centre that the others explain to this share adds only rounding
_THREADED_RANK = 900  # below it, the spinning threads of BLAS cost the products more than they save


def _factorising(rank: int) -> AbstractContextManager[None]:
    return nullcontext() if rank >= _THREADED_RANK else serial_blas()


class CentreBasis:
    def __init__(self, problem: Problem, blocks: KernelBlocks, memory: float, rng: np.random.Generator) -> None:
        """`memory` is the bytes of K(rows, centres) that may be stored. The rest is recomputed in every pass."""
        self.problem, self.blocks, self.memory, self.rng = problem, blocks, memory, rng
        self.centres, self.lower = np.empty(0, int), np.empty((0, 0), order="F")
        self._design: CentreDesign | None = None
        self.factor: Array | None = None  # the preconditioner, which serves any rows
        self.unit = 1.0  # the Hessian is about unit^2 factor factor'
        self.credit = 0.0  # the products that are left before a new one pays
        self.unexplained = 1.0  # the share of the last candidates' variance that the centres before them missed

    @property
    def size(self) -> int:
        return len(self.centres)

    def grow(self, candidates: Array, most: int) -> int:
        """Add up to `most` of these rows, those first that the centres explain least. Returns their number."""
        X, kernel, size = self.problem.X, self.problem.kernel, self.size
        points, self._design, self.factor = X[candidates].astype(np.float64), None, None
        rest = kernel_matrix(points, points, kernel, factorable=True).T
        known = np.empty((0, len(points)))
        if size:
            known = kernel_matrix(points, X[self.centres].astype(np.float64), kernel, factorable=True).T
        with _factorising(size + most):
            if size:
                known = blas.dtrsm(1.0, self.lower, known, lower=True, overwrite_b=True)
                rest = blas.dsyrk(-1.0, known, 1.0, rest, trans=True, lower=True, overwrite_c=True)
            floor = _REDUNDANT[self.blocks.dtype.itemsize] * kernel.diagonal
            self.unexplained = float(rest.diagonal().mean()) / kernel.diagonal
            if rest.diagonal().max() <= floor:
                return 0
            factor, pivots, rank, _ = lapack.dpstrf(rest, tol=floor, lower=True, overwrite_a=True)
        picks = pivots[: min(rank, most)] - 1
        lower = np.zeros((size + len(picks),) * 2, order="F")
        lower[:size, :size], lower[size:, :size] = self.lower, known[:, picks].T
        lower[size:, size:] = np.triu(factor[: len(picks), : len(picks)].T).T
        self.centres, self.lower = np.concatenate([self.centres, candidates[picks]]), lower
        return len(picks)

    def use(self, blocks: KernelBlocks) -> None:
        """Go on with kernel values of another precision."""
        self.blocks, self._design, self.factor = blocks, None, None
        self.__dict__.pop("_all_rows", None)

    def expansion(self, coef: Array) -> Array:
        """The weights of the centres' kernel functions."""
        return lapack.dtrtrs(self.lower, coef[:-1], lower=True, trans=1)[0]

    def at(self, rows: Array) -> "CentreDesign":
        if self._design is None or not np.array_equal(self._design.rows, rows):
            self._design = None  # its memory is needed
            self._design = CentreDesign(self, rows)
        return self._design

    @serial_blas()
    def values(self, coef: Array) -> Array:
        return self._all_rows.combine(self.centres, self.expansion(coef)) + coef[-1]

    @cached_property
    def _all_rows(self) -> Columns:
        return self.blocks.columns(None)


class CentreDesign:
    def __init__(self, basis: CentreBasis, rows: Array) -> None:
        self.basis, self.rows, self.columns = basis, rows, basis.blocks.columns(basis.centres)
        size, self.dtype = basis.size, basis.blocks.dtype
        self.tiles = row_blocks(len(rows), size, entries=max(1 << 18, 128 * size))
        stored = min(len(rows), int(basis.memory / (size * self.dtype.itemsize)))
        self.stored = np.empty((stored, size), self.dtype)
        for block in row_blocks(stored, basis.problem.X.shape[1], entries=1 << 23):
            self.columns.matrix(rows[block], self.stored[block])

    @serial_blas()
    def values(self, coef: Array) -> Array:
        weights, out = self.basis.expansion(coef).astype(self.dtype), np.empty((len(self.rows), coef.shape[1]))

        def multiply(tile: slice, block: Array, thread: int) -> None:
            out[tile] = block @ weights

        self._sweep(multiply)
        return out + coef[-1]

    def direction(self, coef: Array, derivatives: Derivatives) -> Array:
        problem = self.basis.problem
        if self.basis.factor is None or self.basis.credit <= 0:
            self._precondition(derivatives.curvature.mean(axis=1))
        penalties = np.append(np.full(len(coef) - 1, problem.ridge), 0)[:, None]

        def hessian(change: Array) -> Array:
            weights = self.basis.expansion(change).astype(self.dtype)
            return (
                self._transposed(lambda tile, block: derivatives.bend(tile, block @ weights + change[-1]))
                + penalties * change
            )

        def inverse(residual: Array) -> Array:
            scale = np.abs(residual).max() or 1.0
            return scale * cho_solve(
                (self.basis.factor, True), (residual / scale).astype(self.dtype), check_finite=False
            ).astype(float)

        with serial_blas():
            gradient = self._transposed(lambda tile, block: derivatives.slope[tile]) + penalties * coef
            # Separate targets are brought to one size, so that the largest does not decide when to stop.
            sizes = np.ones(1)
            if problem.parts > 1:
                sizes = np.sqrt(np.maximum(np.einsum("ij,ij->j", gradient, inverse(gradient)), 1e-300))
            step, products = conjugate_gradients(hessian, inverse, gradient / sizes, _FORCING, 100)
        self.basis.credit -= products
        return step * sizes

    def _transposed(self, values: Callable[[slice, Array], Array]) -> Array:
        """The basis functions' sums against `values`, which may use a tile while that is in cache."""
        sums: dict[int, Array] = {}

        def add(tile: slice, block: Array, thread: int) -> None:
            part = values(tile, block)
            if thread not in sums:
                sums[thread] = np.zeros((part.shape[1], block.shape[1] + 1))
            single = part.astype(self.dtype)
            single[np.abs(single) < 1e-25] = 0  # their products would be subnormal
            sums[thread][:, :-1] += single.T @ block
            sums[thread][:, -1] += part.sum(axis=0)

        self._sweep(add)
        total = np.sum([sums[thread] for thread in sorted(sums)], axis=0).T
        whitened = lapack.dtrtrs(self.basis.lower, total[:-1], lower=True)[0]
        return np.vstack([whitened, total[-1] * self.basis.problem.fit_intercept])

    def _sweep(self, visit: Callable[[slice, Array, int], None]) -> None:
        def task(index: int, thread: int) -> None:
            tile = self.tiles[index]
            visit(
                tile,
                self.stored[tile] if tile.stop <= len(self.stored) else self.columns.matrix(self.rows[tile]),
                thread,
            )

        run_tasks(task, len(self.tiles), min(len(self.tiles), threads_for(10 * len(self.rows) * self.basis.size)))

    def _precondition(self, curvature: Array) -> None:
        """Factor the Hessian of rows drawn by curvature or leverage, and of the centres, which may stand alone."""
        basis, size = self.basis, self.basis.size
        wanted = max(min(size, _MOST_DRAWN), _SAMPLE_PASSES * len(self.rows) / size)
        chances = wanted * curvature / max(curvature.sum(), 1e-300)
        if basis.factor is not None and len(self.rows) > wanted:
            leverage = self._leverages(basis.factor, curvature)
            chances = np.maximum(chances, _OVERSAMPLING * leverage / max(leverage.sum() / (1.5 * size), 1))
        chances, basis.factor = np.minimum(chances, 1), None
        chances[np.isin(self.rows, basis.centres, kind="table") | (len(self.rows) <= wanted)] = 1
        picked = np.flatnonzero(basis.rng.random(len(chances)) < chances)
        trsm, syrk = get_blas_funcs(("trsm", "syrk"), dtype=self.dtype)
        lower, gram = basis.lower.astype(self.dtype, copy=False), np.zeros((size, size), self.dtype, order="F")
        roots, border = np.sqrt(curvature[picked] / chances[picked]), np.zeros(size)
        unit = max(float(roots.max(initial=0)), 1e-150)
        roots = np.where(roots > 1e-8 * unit, roots / unit, 0).astype(self.dtype)
        with _factorising(size):
            for block, root in self._sampled(picked, roots):
                features = trsm(1.0, lower, block.T, lower=True, overwrite_b=True)
                gram = syrk(1.0, features, 1.0, gram, lower=True, overwrite_c=True)
                border += np.einsum("ij,j->i", features, root)
            self.basis.factor = _bordered_factor(
                gram, border * basis.problem.fit_intercept, roots, basis.problem.ridge / unit**2
            )
        self.basis.unit = unit
        self.basis.credit = 3 + 2 * (len(picked) + size / 6) * size / (64 * len(self.rows))

    def _leverages(self, factor: Array, curvature: Array) -> Array:
        """Each row's leverage as the last preconditioner sees it, from a sketch. It is large where that was blind."""
        probes = self.basis.rng.standard_normal((len(factor), _PROBES)).astype(self.dtype)
        values = self.values(solve_triangular(factor, probes, trans=1, lower=True, check_finite=False).astype(float))
        return np.minimum(curvature / self.basis.unit**2 * np.einsum("ij,ij->i", values, values) / _PROBES, 1)

    def _sampled(self, picked: Array, roots: Array) -> Iterator[tuple[Array, Array]]:
        for part in row_blocks(len(picked), 1, entries=2048):
            rows = picked[part]
            block = self.stored[rows] if rows[-1] < len(self.stored) else self.columns.matrix(self.rows[rows])
            block *= roots[part, None]
            yield block, roots[part]


def _bordered_factor(gram: Array, border: Array, roots: Array, ridge: float) -> Array:
    """The Cholesky factor of the Hessian with the intercept's row, damped as far as rounding makes necessary."""
    size, (potrf,) = len(gram), get_lapack_funcs(("potrf",), (gram,))
    corner, eps = max(float(roots @ roots), 1.0), np.finfo(gram.dtype).eps
    for damping in eps * 30.0 ** np.arange(12):
        matrix = np.zeros((size + 1, size + 1), gram.dtype, order="F")
        matrix[:size, :size], matrix[size, :size], matrix[size, size] = gram, border, corner * (1 + 10 * damping)
        matrix[np.diag_indices(size)] += min(ridge, 1e20) + 10 * damping * gram.diagonal() + damping**2 * corner
        factor, failed = potrf(matrix, lower=True, overwrite_a=True, clean=False)
        if not failed:
            return factor
    raise FloatingPointError("The Hessian is not finite.")
