"""When two results of one job agree. A result is a line of a results table, as a dict of its filled cells."""

import math
from dataclasses import dataclass

from gramless.report.numbers import PERCENTAGES
from gramless.study.findings.claims import is_timed
from gramless.study.planning.config import Section
from gramless.study.tables import KEYS

IDENTICAL, CLOSE, DIFFERENT = "identical", "close", "different"

# Tables keep nine digits, and sums in another order move the last few of those.
IDENTICAL_RELATIVE = 1e-6
# Below this a difference is rounding alone, as all of `theorem_error` is, and the `alpha_change` of a circulant.
IDENTICAL_ABSOLUTE = 1e-9
# Another CPU rounds otherwise, which flips a few test rows. The papers call methods level that are so far apart.
CLOSE_POINTS = 0.1
# Rounding also moves the step at which a long iteration meets its tolerance, by a few in a hundred.
CLOSE_RELATIVE = 0.05
# Near zero a ratio says nothing. A smaller figure has the tolerance that it would have at this size.
_FLOORS = {
    "risk": 1.0,  # a sum over hundreds of rows, which falls towards 0 where there is no penalty
    "least_eigenvalue": 1.0,  # the diagonal of the matrix
    "log_loss": 0.01,  # a lower one is that of a perfect fit, and hangs on a few rows
    "iterations": 20,  # rounding can add or save one step, however few there are
}
# MCC has twice the range of the other percentages, and an AUC also moves with the order that rounding gives to ties.
_POINTS = dict.fromkeys(PERCENTAGES, CLOSE_POINTS) | dict.fromkeys(("mcc", "auc", "auc_by_f"), 2 * CLOSE_POINTS)
_LOGARITHM_BASES = {"log2_sigma": 2.0, "log10_lambda": 10.0}  # the parameter itself is compared
# What is left when a solver stops. Any value under its tolerance is as good as another.
_RESIDUALS = ("error", "duality_gap", "missed_trace")
# Rounding alone decides which scores are exactly level, and at which pivot a kernel matrix has no rank left.
_AT_ROUNDING = ("ties", "rank")
_SIZES = ("threads", "train", "test", "features", "classes", "peak_mb")
_NOT_FINDINGS = {*KEYS, "format", *_SIZES, *_RESIDUALS, *_AT_ROUNDING}

STATEMENT = (
    "A result is paired with the reference's for the same experiment, row, task, method, swept value, seed and "
    "predictor, on the same data set and sizes. Every figure that both have is compared: scores, losses, iteration "
    "counts and parameters. Times and memory are never judged, nor is what a solver has left when it stops "
    f"({', '.join(_RESIDUALS)}), nor what rounding decides ({', '.join(_AT_ROUNDING)}).",
    f"A result is {IDENTICAL} if all its figures agree to {IDENTICAL_RELATIVE:g} of their size, or to "
    f"{IDENTICAL_ABSOLUTE:g} absolutely. It is {CLOSE} if percentages are within {CLOSE_POINTS:g} point, or twice that "
    f"for mcc and auc, and the others within {100 * CLOSE_RELATIVE:g} % of the larger value. Otherwise it is "
    f"{DIFFERENT}. Near zero, that share is taken of a floor: "
    f"{', '.join(f'{floor:g} for {metric}' for metric, floor in _FLOORS.items())}. Of "
    f"{' and '.join(_LOGARITHM_BASES)}, the parameter is compared and not its logarithm. These limits were set after "
    "comparing runs on an AMD and an Intel processor.",
    "A result need not agree if its settings differ from the reference's, if its experiment is run against the clock, "
    "or if it timed out on either side. Those are shown, and counted apart.",
)


@dataclass(frozen=True)
class Difference:
    """One figure of a result, on both sides."""

    metric: str
    own: float
    reference: float

    @property
    def outcome(self) -> str:
        if math.isclose(*self._values(), rel_tol=IDENTICAL_RELATIVE, abs_tol=IDENTICAL_ABSOLUTE):
            return IDENTICAL
        # One row in a thousand is just the limit, whichever way the two scores were rounded.
        return CLOSE if round(self.size, 4) <= 1 else DIFFERENT

    @property
    def size(self) -> float:
        """Return the distance as a multiple of the most that is close, so that metrics can be ranked."""
        own, reference = self._values()
        if own == reference:
            return 0.0
        if math.isinf(own) or math.isinf(reference):
            return math.inf
        if self.metric in _POINTS:
            return abs(own - reference) / _POINTS[self.metric]
        scale = max(abs(own), abs(reference), _FLOORS.get(self.metric, 0))
        return abs(own - reference) / (CLOSE_RELATIVE * scale)

    def _values(self) -> tuple[float, float]:
        if base := _LOGARITHM_BASES.get(self.metric):
            return base ** (self.own - self.reference), 1.0
        return self.own, self.reference


def differences(own: Section, reference: Section) -> list[Difference]:
    """Return each finding that both results have."""
    metrics = (metric for metric in reference if metric not in _NOT_FINDINGS and not is_timed(metric))
    return [
        Difference(metric, own[metric], reference[metric])
        for metric in metrics
        if all(isinstance(side.get(metric), int | float) for side in (own, reference))
    ]
