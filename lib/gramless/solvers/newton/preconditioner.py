"""The preconditioner of `nystrom`: the Hessian of a sample of the rows, as in Falkon (Rudi, Carratino and Rosasco).

Rows are drawn by their curvature, and by their leverage under the last preconditioner. The centres always join them.
"""

from contextlib import AbstractContextManager, nullcontext
from typing import Protocol

import numpy as np
from scipy.linalg import cho_factor, cho_solve, get_blas_funcs, solve_triangular

from gramless.arrays import MIN_DIVISOR, Array, damped, row_blocks
from gramless.machine import serial_blas
from gramless.solvers.base import Problem

_THREADED_RANK = 900  # below it, the spinning threads of BLAS cost the products more than they save

_MAX_SAMPLE_ROWS = 2048  # beside the centres, which at a high rank are a good sample themselves
_SAMPLE_PASSES = 16  # over the rank, the share of the rows in a sample: it then costs about one product
_PROBES = 8  # random vectors in the sketch of the leverages
_OVERSAMPLING = 4  # a row's chance is this many times its leverage
_MAX_LEVERAGE = 1.5  # times the rank, in all. True leverages sum to the rank at most; a stale sketch can exceed that.
_BLOCK_ROWS = 2048  # of the sample, in one matrix product
_NEGLIGIBLE_ROOT = 1e-8  # of the largest: such a row's products would be subnormal in float32

# A preconditioner is renewed once the products since have cost a few times what it did.
_MIN_PRODUCTS = 3
_PAYBACK = 2
_FACTORING_SPEED = 64  # operations of a factorisation in the time that a product takes for one kernel value
_CHOLESKY_ROWS = 1 / 6  # times the rank: the rows of a sample whose Gram matrix costs as much as the Cholesky factor

_ROUNDINGS = 10  # in an entry of the Hessian, at a first guess
_MAX_RIDGE = 1e20  # relative to the curvature, so that it stays within float32


def factorising(rank: int) -> AbstractContextManager[None]:
    """Return a context with the BLAS threads that suit a factorisation of this size."""
    return nullcontext() if rank >= _THREADED_RANK else serial_blas()


class Rows(Protocol):
    """The centres' kernel functions at some rows."""

    rows: Array
    dtype: np.dtype

    def values(self, coef: Array) -> Array:
        """Return the values of the functions with these coefficients."""

    def kernel_values(self, places: Array) -> Array:
        """Return the kernel values at these positions among the rows."""


class Preconditioner:
    """The Hessian is about unit^2 factor factor'. `lower` is the Cholesky factor of the centres' kernel matrix."""

    def __init__(self, problem: Problem, centres: Array, lower: Array, rng: np.random.Generator) -> None:
        self.problem, self.centres, self.lower, self.rng = problem, centres, lower, rng
        self._factor: Array | None = None
        self._unit = 1.0
        self._credit = 0.0  # the products that are left before a new one pays

    @property
    def is_stale(self) -> bool:
        return self._credit <= 0

    def spend(self, products: int) -> None:
        """Count some products against the time until a renewal pays."""
        self._credit -= products

    def solve(self, residual: Array) -> Array:
        """Apply the inverse, up to a constant factor, which conjugate gradients ignore."""
        assert self._factor is not None
        scale = np.abs(residual).max() or 1.0  # any size of residual must fit in float32
        narrowed = (residual / scale).astype(self._factor.dtype)
        return scale * cho_solve((self._factor, True), narrowed, check_finite=False).astype(float)

    def renew(self, design: Rows, curvature: Array) -> None:
        """Draw a new sample, and factorise its Hessian."""
        rank = len(self.centres)
        chances = self._chances(design, curvature)
        self._factor = None  # its memory is needed
        picked = np.flatnonzero(self.rng.random(len(chances)) < chances)

        roots = np.sqrt(curvature[picked] / chances[picked])  # of the weights that keep the sample unbiased
        unit = max(float(roots.max(initial=0)), MIN_DIVISOR**0.5)
        roots = np.where(roots > _NEGLIGIBLE_ROOT * unit, roots / unit, 0).astype(design.dtype)
        with factorising(rank):
            gram, border = _sampled_hessian(design, self.lower, picked, roots)
            border = border * self.problem.fit_intercept
            self._factor = _bordered_factor(gram, border, roots, self.problem.ridge / unit**2)
        self._unit = unit

        rows_of_work = len(picked) + _CHOLESKY_ROWS * rank
        cost_in_products = rows_of_work * rank / (_FACTORING_SPEED * len(design.rows))
        self._credit = _MIN_PRODUCTS + _PAYBACK * cost_in_products

    def _chances(self, design: Rows, curvature: Array) -> Array:
        """Return each row's chance to be in the sample."""
        rank = len(self.centres)
        rows = len(design.rows)
        wanted = max(min(rank, _MAX_SAMPLE_ROWS), _SAMPLE_PASSES * rows / rank)
        if rows <= wanted:
            return np.ones(rows)
        chances = wanted * curvature / max(curvature.sum(), MIN_DIVISOR)
        if self._factor is not None:
            leverages = self._leverages(design, self._factor, curvature)
            excess = max(leverages.sum() / (_MAX_LEVERAGE * rank), 1)
            chances = np.maximum(chances, _OVERSAMPLING * leverages / excess)
        chances[np.isin(design.rows, self.centres, kind="table")] = 1
        return np.minimum(chances, 1)

    def _leverages(self, design: Rows, factor: Array, curvature: Array) -> Array:
        """Sketch each row's leverage under the last preconditioner. It is large where that one was blind."""
        probes = self.rng.standard_normal((len(factor), _PROBES)).astype(design.dtype)
        directions = solve_triangular(factor, probes, trans=1, lower=True, check_finite=False)
        values = design.values(directions.astype(float))
        squares = np.einsum("ij,ij->i", values, values)
        return np.minimum(curvature / self._unit**2 * squares / _PROBES, 1)


def _sampled_hessian(design: Rows, lower: Array, picked: Array, roots: Array) -> tuple[Array, Array]:
    """Return Z' Z in the lower triangle, and Z' roots, where Z holds the picked rows' features times `roots`."""
    rank = len(lower)
    trsm, syrk = get_blas_funcs(("trsm", "syrk"), dtype=design.dtype)
    lower = lower.astype(design.dtype, copy=False)
    gram = np.zeros((rank, rank), design.dtype, order="F")
    border = np.zeros(rank)
    for part in row_blocks(len(picked), 1, entries=_BLOCK_ROWS):
        block = design.kernel_values(picked[part])
        block *= roots[part, None]
        features = trsm(1.0, lower, block.T, lower=True, overwrite_b=True)
        gram = syrk(1.0, features, 1.0, gram, lower=True, overwrite_c=True)
        border += np.einsum("ij,j->i", features, roots[part])
    return gram, border


def _bordered_factor(gram: Array, border: Array, roots: Array, ridge: float) -> Array:
    """Return the Cholesky factor of the Hessian with the intercept's row, damped as far as rounding makes necessary."""
    rank = len(gram)
    corner = max(float(roots @ roots), 1.0)

    def factorise(damping: float) -> Array:
        matrix = np.zeros((rank + 1, rank + 1), gram.dtype, order="F")
        matrix[:rank, :rank] = gram
        matrix[rank] = np.append(border, corner * (1 + damping))
        absolute = (damping / _ROUNDINGS) ** 2 * corner  # for a centre that no row of the sample reaches
        matrix[np.diag_indices(rank)] += min(ridge, _MAX_RIDGE) + damping * gram.diagonal() + absolute
        return cho_factor(matrix, lower=True, overwrite_a=True, check_finite=False)[0]

    return damped(factorise, _ROUNDINGS * float(np.finfo(gram.dtype).eps))
