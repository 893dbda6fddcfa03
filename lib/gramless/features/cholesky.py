"""Pivoted Cholesky factors, with greedy pivots (Fine and Scheinberg) or random ones (Chen, Epperly, Tropp and Webber).

Pivots are settled within a small set of candidates, and their columns are then computed together by one
matrix product. They are the very pivots that one column at a time would choose.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import solve_triangular

from gramless.arrays import Array, row_blocks
from gramless.features.nystrom import NystromFeatures
from gramless.kernels.base import Kernel
from gramless.machine import require_memory, run_tasks, serial_blas, threads_for
from gramless.operators.dense import kernel_matrix

_ROUNDING = 1e-12  # of the diagonal: a residual below this is noise
_MAX_PIVOTS = 64  # in one block
_CANDIDATES = 256

Choice = Callable[[Array], int | None]  # from the candidates' residuals to the next pivot among them


@serial_blas()
def pivoted_cholesky(
    X: Array, kernel: Kernel, rank: int, tol: float, rng: np.random.Generator | None = None
) -> tuple[Array, NystromFeatures]:
    """Return Z of at most `rank` columns with K ~ Z Z', and the features that extend it to new points.

    It stops early once the mean of the diagonal of K - Z Z' is at most tol times that of K, or nothing but
    rounding is left. The pivots are greedy, or with `rng` random in proportion to that diagonal.
    """
    n, rank = len(X), min(rank, len(X))
    require_memory(8 * n * rank, f"A factor of {n:,} rows and rank {rank:,}", "Lower the rank.")
    X = X.astype(np.float64, copy=False)
    rows, residual, pivots = np.empty((rank, n)), np.array(kernel.diagonal_at(X)), np.empty(0, int)
    noise, enough = _ROUNDING * residual.max(), tol * residual.mean()
    while (done := len(pivots)) < rank and residual.any() and (not done or residual.mean() > enough):
        candidates, choose = _greedy(residual) if rng is None else _random(residual, rng)
        known = rows[:done, candidates]
        block = kernel_matrix(X[candidates], X[candidates], kernel, factorable=True) - known.T @ known
        picks, lower = _pivot_within(block, residual[candidates], choose, min(_MAX_PIVOTS, rank - done), noise)
        chosen = candidates[picks]
        _extend(rows[: done + len(picks)], residual, X, kernel, chosen, lower)
        residual[chosen] = 0
        residual[residual < noise] = 0
        pivots = np.concatenate([pivots, chosen])
    Z = rows[: len(pivots)].T
    return Z, NystromFeatures(kernel, X[pivots], np.asfortranarray(np.tril(Z[pivots])))


def _extend(rows: Array, residual: Array, X: Array, kernel: Kernel, chosen: Array, lower: Array) -> None:
    """Fill the last rows of Z' for the pivots `chosen`, and lower the residual by them."""
    done = len(rows) - len(chosen)
    known, inverse = rows[:done, chosen].T, solve_triangular(lower, np.eye(len(chosen)), lower=True)
    blocks = row_blocks(len(X), max(len(chosen), 8), entries=1 << 17)

    def fill(index: int, thread: int) -> None:
        block = blocks[index]
        columns = kernel_matrix(X[chosen], X[block], kernel, factorable=True)
        columns -= known @ rows[:done, block]
        rows[done:, block] = new = inverse @ columns
        residual[block] -= np.einsum("ij,ij->j", new, new)

    run_tasks(fill, len(blocks), threads_for(len(X) * len(chosen) * (len(rows) + 100)))


def _greedy(residual: Array) -> tuple[Array, Choice]:
    """Return the candidates with the largest residuals, and a rule that picks the best while it beats the others."""
    count = min(_CANDIDATES, len(residual))
    order = np.argpartition(-residual, min(count, len(residual) - 1))
    bar = residual[order[count]] if count < len(residual) else 0.0
    return order[:count], lambda left: int(left.argmax()) if left.max() >= bar else None


def _random(residual: Array, rng: np.random.Generator) -> tuple[Array, Choice]:
    """Return random candidates, and a rule that accepts each with the share of its residual that is left."""
    candidates = rng.choice(len(residual), _CANDIDATES, p=residual / residual.sum())
    turns = enumerate(rng.random(_CANDIDATES) * residual[candidates])
    return candidates, lambda left: next((index for index, bar in turns if left[index] > bar), None)


def _pivot_within(block: Array, left: Array, choose: Choice, most: int, noise: float) -> tuple[list[int], Array]:
    """Return at least one pivot among the candidates, and the Cholesky factor of the pivots' own block."""
    picks: list[int] = []
    factor = np.zeros((len(block), most))
    while len(picks) < most and (pick := choose(left)) is not None and left[pick] > 0:
        column = (block[pick] - factor @ factor[pick]) / np.sqrt(left[pick])
        column[pick] = np.sqrt(left[pick])
        factor[:, len(picks)] = column
        left = left - column**2
        left[left < noise] = 0
        picks.append(pick)
    return picks, np.tril(factor[picks, : len(picks)])
