"""The Nystrom approximation from a Gaussian sketch, which needs only products with K."""

import numpy as np

from gramless.arrays import Array
from gramless.operators.base import KernelOperator


def sketched_factor(operator: KernelOperator, rank: int, tol: float, rng: np.random.Generator) -> Array:
    """Return Z with Z Z' = (K Q) (Q' K Q)^+ (K Q)', where Q = orth(K G) and G is Gaussian.

    Directions weaker than `tol` times the strongest are dropped: in them the products are all error.
    """
    n = operator.shape[0]
    basis = np.linalg.qr(operator.product(rng.standard_normal((n, min(rank, n)))))[0]
    image = operator.product(basis)
    values, vectors = np.linalg.eigh(basis.T @ image)
    kept = values > max(tol, 1e-13) * values[-1]
    return image @ (vectors[:, kept] / np.sqrt(values[kept]))
