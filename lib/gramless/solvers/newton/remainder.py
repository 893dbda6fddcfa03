"""How far the optimum over some centres lies from the optimum with the true kernel.

The centres leave a remainder of the kernel, R = K - K[:, centres] K[centres, centres]^-1 K[centres, :]. Its columns
are the functions that they cannot express. One Newton step along a few of those shows how much the fit would move
if it could. The columns are in float64 wherever float32 would blur them, so the check also sees what that has lost.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas

from gramless.arrays import MIN_DIVISOR, Array, row_blocks
from gramless.machine import run_tasks, serial_blas, threads_for
from gramless.operators.blocks import KernelBlocks
from gramless.operators.dense import kernel_matrix
from gramless.solvers.base import Problem

_PROBES = 48  # columns of R
_SAMPLE = 400  # rows among which the probes are chosen, if not among all
_CANDIDATES_PER_ROW = 8  # among which a further centre is chosen
_JITTER = 1e-6  # on the diagonal, since probes may depend on each other
_MIN_RANGE = 1e-9  # of their size: values that span less are constant but for rounding
_NOISE = 1e-13  # of k(x, x): a smaller variance is rounding
_SINGLE_ROUNDING = 3e-7  # of k(x, x), in a kernel value of float32
_MAX_BLUR = 0.05  # of the penalty's curvature along a probe: as much as rounding may add to it
_TILE_ENTRIES = 1 << 18  # kernel values that stay in cache until they are used
_MIN_TILE_ROWS = 512  # for an efficient matrix product


@dataclass(frozen=True)
class Remainder:
    """The part R of the kernel matrix that some centres leave out."""

    problem: Problem
    centres: Array  # row numbers
    lower: Array  # the Cholesky factor of their kernel matrix
    blocks: KernelBlocks  # those of the fit

    @serial_blas()
    def error(self, values: Array, rng: np.random.Generator, *, every_row: bool) -> float:
        """Estimate the change that the step makes in a decision value, as a share of those values' range.

        With `every_row` it is the largest change. Otherwise it is the one that 1 % of the rows exceed.
        """
        problem = self.problem
        slope, curvature = problem.derivatives(values, problem.targets)
        n = len(values)
        candidates = np.arange(n) if every_row else rng.choice(n, min(n, _SAMPLE), replace=False)
        probes = self._least_served(candidates, slope, _PROBES)
        spared = 0 if every_row else _SAMPLE // 100
        if len(probes) <= spared:
            return 0.0
        gradient, hessians, among_probes = self._newton_system(probes, slope, curvature)
        ranges = np.ptp(values, axis=0)
        changes = np.zeros(len(probes))
        for column, hessian in enumerate(hessians):
            matrix = hessian + problem.ridge * among_probes
            matrix[np.diag_indices(len(probes))] *= 1 + _JITTER
            change = among_probes @ np.linalg.lstsq(matrix, gradient[:, column])[0]
            size = ranges.max() if problem.loss.name == "softmax" else ranges[column]
            size = max(size, _MIN_RANGE * np.abs(values[:, column]).max(), MIN_DIVISOR)
            changes = np.maximum(changes, np.abs(change) / size)
        return float(np.sort(changes)[-1 - spared])

    def neediest(self, values: Array, count: int, rng: np.random.Generator) -> Array:
        """Return up to `count` rows that would serve best as further centres."""
        candidates = rng.choice(len(values), min(len(values), _CANDIDATES_PER_ROW * count), replace=False)
        return self._least_served(candidates, self.problem.derivatives(values, self.problem.targets)[0], count)

    def _variances(self, rows: Array) -> Array:
        """Return the diagonal of R at these rows."""
        parts = (self._whitened(rows[block]) for block in row_blocks(len(rows), len(self.centres)))
        return self.problem.diagonal[rows] - np.concatenate([np.einsum("ij,ij->j", part, part) for part in parts])

    def _least_served(self, candidates: Array, slope: Array, count: int) -> Array:
        """Pick rows that the centres explain least. Half of them are also chosen for the slope of their loss."""
        pull = (np.abs(slope) / np.maximum(np.abs(slope).max(axis=0), MIN_DIVISOR)).max(axis=1)
        variances = self._variances(candidates)
        unexplained = variances > _NOISE * self.problem.diagonal[candidates].max()
        candidates, variances = candidates[unexplained], variances[unexplained]
        needs = variances * pull[candidates]
        needs[np.argsort(-variances)[: count // 2]] = np.inf
        return candidates[np.argsort(-needs)[:count]]

    def _newton_system(self, probes: Array, slope: Array, curvature: Array) -> tuple[Array, Array, Array]:
        """Return R' slope, R' diag(curvature) R for each column of the targets, and R among the probes."""
        X = self.problem.X
        sources = np.concatenate([probes, self.centres])
        whitened = self._whitened(probes)
        combination = np.vstack([np.eye(len(probes)), -blas.dtrsm(1.0, self.lower, whitened, lower=True, trans_a=True)])
        points = X[probes].astype(np.float64)
        among_probes = kernel_matrix(points, points, self.problem.kernel, factorable=True) - whitened.T @ whitened

        kernel_columns = self._fine_enough(combination, among_probes.diagonal(), curvature).columns(sources)
        combination = combination.astype(kernel_columns.dtype)
        tiles = row_blocks(len(X), len(sources), entries=max(_TILE_ENTRIES, _MIN_TILE_ROWS * len(sources)))
        threads = threads_for(len(X) * len(sources) * len(probes))
        columns = slope.shape[1]
        buffers = np.empty((threads, tiles[0].stop, len(sources)), kernel_columns.dtype)
        gradients = np.zeros((threads, len(probes), columns))
        hessians = np.zeros((threads, columns, len(probes), len(probes)))

        def add(index: int, thread: int) -> None:
            rows = tiles[index]
            values = kernel_columns.matrix(rows, buffers[thread, : len(slope[rows])])
            R = (values @ combination).astype(np.float64, copy=False)
            gradients[thread] += R.T @ slope[rows]
            for column in range(columns):
                weighted = R * np.sqrt(curvature[rows, column, None])
                hessians[thread, column] += weighted.T @ weighted

        run_tasks(add, len(tiles), threads)
        return gradients.sum(axis=0), hessians.sum(axis=0), among_probes

    def _fine_enough(self, combination: Array, variances: Array, curvature: Array) -> KernelBlocks:
        """Return the fit's own kernel values, unless their rounding would show in the Hessian."""
        problem = self.problem
        rounding = _SINGLE_ROUNDING * problem.diagonal.max() * np.linalg.norm(combination, axis=0)
        false_curvature = rounding**2 * curvature.sum(axis=0).max()
        if self.blocks.dtype == np.float64 or np.all(false_curvature <= _MAX_BLUR * problem.ridge * variances):
            return self.blocks
        return KernelBlocks(problem.X, problem.kernel, single=False)

    def _whitened(self, rows: Array) -> Array:
        """Return L^-1 K[centres, rows]."""
        X = self.problem.X
        points, centres = X[rows].astype(np.float64), X[self.centres].astype(np.float64)
        block = kernel_matrix(points, centres, self.problem.kernel, factorable=True)
        return blas.dtrsm(1.0, self.lower, block.T, lower=True, overwrite_b=True)
