"""Generated data sets. Each returns features and labels of 0 or 1."""

import numpy as np

from gramless.arrays import Array


def checkerboard(rows: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Uniform points in the unit square, labelled by the colours of a 4 x 4 board."""
    X = rng.random((rows, 2), dtype=np.float32)
    return X, np.floor(4 * X).sum(axis=1, dtype=float) % 2


def waves(rows: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Uniform points in [-2, 2]^2, separated by a sine curve."""
    X = rng.uniform(-2, 2, (rows, 2))
    return X, (X[:, 1] > np.sin(np.pi * X[:, 0])).astype(float)


GENERATORS = {"checkerboard": checkerboard, "waves": waves}
