"""Products with a tall matrix Z, shared out over threads by rows.

BLAS divides these shapes poorly, and its idle threads spin against every other pool. Call them under `serial_blas`.
"""

from collections.abc import Callable

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.machine import run_tasks, threads_for


def times(Z: Array, vectors: Array) -> Array:
    """Return Z vectors."""
    out, shares = np.empty((len(Z), *vectors.shape[1:])), _shares(Z)

    def multiply(index: int, thread: int) -> None:
        np.matmul(Z[shares[index]], vectors, out=out[shares[index]])

    run_tasks(multiply, len(shares), len(shares))
    return out


def transposed_times(Z: Array, vectors: Array) -> Array:
    """Return Z' vectors."""
    shares = _shares(Z)
    return _summed(lambda rows: Z[rows].T @ vectors[rows], shares, len(shares))


def weighted_gram(Z: Array, weights: Array) -> Array:
    """Return Z' diag(weights) Z, for weights >= 0."""
    root, rank = np.sqrt(weights), Z.shape[1]

    def gram(rows: slice) -> Array:
        block = Z[rows] * root[rows, None]
        return block.T @ block

    return _summed(gram, row_blocks(len(Z), rank, entries=max(1 << 15, rank * rank)), threads_for(Z.size * rank))


def woodbury(Z: Array, diagonal: Array) -> Callable[[Array], Array]:
    """Return a function that applies (diag(diagonal) + Z Z')^-1, at O(n rank^2) now and O(n rank) for each vector."""
    inverse = 1 / diagonal
    # Not Cholesky, which fails when rounding hides the identity that is added to this matrix.
    values, vectors = np.linalg.eigh(weighted_gram(Z, inverse))
    values = 1 + np.maximum(values, 0)

    def solve(vector: Array) -> Array:
        return inverse * (vector - times(Z, vectors @ (transposed_times(Z, inverse * vector) @ vectors / values)))

    return solve


def _shares(Z: Array) -> list[slice]:
    return row_blocks(len(Z), 1, entries=-(-len(Z) // threads_for(10 * Z.size)))


def _summed(term: Callable[[slice], Array], blocks: list[slice], threads: int) -> Array:
    sums: list[Array | float] = [0.0] * threads

    def add(index: int, thread: int) -> None:
        sums[thread] += term(blocks[index])

    run_tasks(add, len(blocks), threads)
    return np.asarray(sum(sums))
