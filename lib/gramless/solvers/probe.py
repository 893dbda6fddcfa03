"""How narrow a kernel is on some rows, from one small sample of its values."""

from typing import NamedTuple

import numpy as np

from gramless.operators.dense import kernel_matrix
from gramless.solvers.base import Problem

_ROWS, _COLUMNS = 128, 512  # of the sample, which then costs under a millisecond


class Probe(NamedTuple):
    """Measures of a kernel's width on some rows, relative to the mean k(x, x)."""

    mean_value: float
    largest_row_mean: float  # times n, about the largest eigenvalue of K
    effective_rank: float  # trace(K)^2 / |K|^2. No factor of a far lower rank holds much of K.


def probe(problem: Problem) -> Probe:
    """Estimate these from distinct rows and columns, which do not depend on the seed."""
    n = len(problem.X)
    drawn = np.random.default_rng(0).choice(n, min(n, _ROWS + _COLUMNS), replace=False)
    rows, columns = np.split(drawn, [min(_ROWS, n // 2)]) if n > 1 else (drawn, drawn)
    values = kernel_matrix(problem.X[rows], problem.X[columns], problem.kernel, factorable=True)
    values = np.abs(values, dtype=float) / (problem.diagonal.mean() or 1)
    # The diagonal adds 1 / n to each mean.
    return Probe(values.mean() + 1 / n, values.mean(axis=1).max() + 1 / n, 1 / (np.square(values).mean() + 1 / n))
