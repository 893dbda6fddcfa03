"""Estimates with confidence intervals, from the spread between seeds."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats

RISK = 0.05  # that an interval misses the true value, half on each side
# In points. The papers call methods level that are 0.1 apart, and none calls a loss of more than 1 comparable.
MIN_TOLERANCE, MAX_TOLERANCE = 0.1, 2.0

Statistic = Callable[[pd.DataFrame], float]


@dataclass(frozen=True)
class Estimate:
    """A figure with its standard error."""

    value: float
    error: float  # the standard error; for a ratio, that of its logarithm
    seeds: int
    is_ratio: bool = False

    def interval(self, risk: float = RISK) -> tuple[float, float]:
        """Return Student's interval. It has no ends if the spread is unknown, as with one seed."""
        if self.error == 0:
            return self.value, self.value
        if math.isnan(self.error):
            return -math.inf, math.inf
        reach = self.error * float(stats.t.isf(risk / 2, self.seeds - 1))
        if not self.is_ratio:
            return self.value - reach, self.value + reach
        with np.errstate(over="ignore"):
            low, high = sorted(self.value * np.exp([-reach, reach]))
        return float(low), float(high)

    def against(self, constant: float, *, ratio: bool) -> "Estimate":
        """Return the difference from a fixed figure, or the ratio to it."""
        if not ratio:
            return replace(self, value=self.value - constant)
        with np.errstate(divide="ignore", invalid="ignore"):
            value, error = np.divide([self.value, self.error], [constant, abs(constant)])
        return replace(self, value=float(value), error=float(error))


def single(rows: pd.DataFrame, statistic: Statistic, *, is_mean: bool) -> Estimate:
    """Estimate one method's figure."""
    figures = _by_seed(rows, statistic)
    return Estimate(statistic(rows), _error(figures, is_mean), len(figures))


def paired(ours: pd.DataFrame, theirs: pd.DataFrame, statistic: Statistic, *, is_mean: bool, ratio: bool) -> Estimate:
    """Estimate the difference or the ratio of two methods' figures.

    A seed names a split, so its luck cancels in a pair.
    """
    own, other = statistic(ours), statistic(theirs)
    own_figures, other_figures = _by_seed(ours, statistic), _by_seed(theirs, statistic)
    if not ratio:
        differences = (own_figures - other_figures).dropna()
        return Estimate(own - other, _error(differences, is_mean), len(differences))
    # The delta method: to first order, the logarithm of a ratio moves by the difference of the relative changes.
    changes = (own_figures / own - other_figures / other).dropna()
    with np.errstate(divide="ignore", invalid="ignore"):
        return Estimate(float(np.divide(own, other)), _error(changes, is_mean), len(changes), is_ratio=True)


def sampling_error(percentage: float, rows: float) -> float:
    """Return the standard error, in points, of a share that is counted on so many rows.

    Two hits and two misses are added, after Agresti and Coull, so that a perfect score has an error too.
    """
    share = (percentage / 100 * rows + 2) / (rows + 4)
    return 100 * math.sqrt(share * (1 - share) / (rows + 4))


def tolerance(figure: list[float], rows: float, errors: float) -> float:
    """Return how far a score may lie from a published [mean] or [mean, deviation].

    That is so many of its sampling errors, or of its deviations if those are larger, within fixed bounds.
    """
    error = max([sampling_error(figure[0], rows), *figure[1:]])
    return min(max(errors * error, MIN_TOLERANCE), MAX_TOLERANCE)


def _by_seed(rows: pd.DataFrame, statistic: Statistic) -> pd.Series:
    return pd.Series({seed: statistic(runs) for seed, runs in rows.groupby("seed")}, dtype=float).dropna()


def _error(figures: pd.Series, is_mean: bool) -> float:
    """Return the standard error.

    Any statistic but the mean is given the whole spread of one seed, which errs on the wide side.
    """
    if len(figures) < 2 or not np.isfinite(figures).all():
        return math.nan
    return float(figures.sem() if is_mean else figures.std())
