"""A warning for a kernel so narrow that the kernel matrix is the identity."""

import warnings

import numpy as np

from gramless.arrays import Array, row_blocks
from gramless.kernels.base import Kernel
from gramless.operators.dense import kernel_matrix
from gramless.sparse import row_size

_PROBES = 64  # rows whose nearest neighbours are looked for
_MIN_ROWS = 20  # fewer may well lie far apart
_LONELY_SHARE = 0.9  # of the probes
_FAINT = 1e-4  # of k(x, x): beside an intercept, a neighbour this far away has no say


def warn_if_too_narrow(X: Array, kernel: Kernel, *, sign_decides: bool) -> None:
    """Warn if nearly every row is out of the kernel's reach of all others.

    With `sign_decides`, the nearest row gives the label however faint it is, until its kernel value underflows.
    """
    if len(X) < _MIN_ROWS or not kernel.has_constant_diagonal:
        return
    probes = np.random.default_rng(0).choice(len(X), min(_PROBES, len(X)), replace=False)
    points = X[probes].astype(np.float64)
    faint = 0.0 if sign_decides else _FAINT * kernel.diagonal
    nearest = np.zeros(len(probes))
    for rows in row_blocks(len(X), max(_PROBES, row_size(X)), entries=1 << 17):  # the first block nearly always ends it
        values = kernel_matrix(points, X[rows].astype(np.float64), kernel)
        own = np.flatnonzero((probes >= rows.start) & (probes < rows.stop))
        values[own, probes[own] - rows.start] = 0
        nearest = np.maximum(nearest, values.max(axis=1))
        if np.mean(nearest <= faint) < _LONELY_SHARE:
            return
    warnings.warn(
        "The kernel is so narrow that nearly every row is out of reach of all others, so new rows will get one and "
        "the same prediction. Scale the features, or lower gamma: gamma='scale' suits their spread.",
        UserWarning,
        stacklevel=4,
    )
