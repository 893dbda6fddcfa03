"""Generated data sets. Each returns features and labels of 0 or 1."""

import numpy as np

from gramless.arrays import Array


def checkerboard(rows: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draw uniform points in the unit square, labelled by the colours of a 4 x 4 board."""
    X = rng.random((rows, 2), dtype=np.float32)
    return X, np.floor(4 * X).sum(axis=1, dtype=float) % 2


def waves(rows: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draw uniform points in [-2, 2]^2, separated by a sine curve."""
    X = rng.uniform(-2, 2, (rows, 2))
    return X, (X[:, 1] > np.sin(np.pi * X[:, 0])).astype(float)


def separable(rows: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draw two discs in the plane, with room between them."""
    y, angles = np.arange(rows) % 2, rng.uniform(0, 2 * np.pi, rows)
    X = np.sqrt(rng.random((rows, 1))) * np.column_stack([np.cos(angles), np.sin(angles)])
    return X + np.outer(2 * y - 1, [1.1, 0.6]), y.astype(float)


def normal(rows: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draw standard normal points in 101 dimensions, labelled by the sign of the first."""
    X = rng.standard_normal((rows, 101), np.float32)
    return X, (X[:, 0] > 0).astype(float)


GENERATORS = {"checkerboard": checkerboard, "normal": normal, "separable": separable, "waves": waves}
