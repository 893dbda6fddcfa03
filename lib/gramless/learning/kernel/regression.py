"""A committee for a regression, and its errors."""

import numpy as np

from gramless.arrays import Array
from gramless.learning.kernel.intervals import Errors
from gramless.learning.kernel.left_out import left_out_residuals
from gramless.learning.kernel.members import Committee, Workshop, chance_of_a_signal
from gramless.learning.kernel.objectives import Evidence, LeftOutError
from gramless.losses import Squared

_LEFT_OUT_ROWS = 1000  # from which the left-out error is the better guide. With fewer, the kernel overfits it.
_TOL = 0.001  # with little noise, a looser one blurs the left-out residuals, and so the intervals
_PRIOR_ROWS = 4.0  # the precision of the prior that the committee's weight is 1


def fit_regression(workshop: Workshop, targets: Array) -> tuple[Committee, Errors]:
    """The targets have mean 0 and variance 1."""
    members, residuals = [], []
    folds = workshop.folds(targets, regression=True)
    for held in folds:
        rows = np.flatnonzero(~held)
        objective = LeftOutError if len(rows) >= _LEFT_OUT_ROWS else Evidence
        learned = workshop.learn(objective(targets[rows, None]), rows)
        member, regions = workshop.solve(learned, slice(None), targets[:, None], Squared(), _TOL)
        members.append(member)
        residuals.append(left_out_residuals(regions, workshop.rng))

    left_out = targets - np.select(folds, residuals, default=residuals[0])
    is_known = ~np.isnan(left_out)
    left_out, targets, is_honest = left_out[is_known], targets[is_known], np.any(folds, axis=0)[is_known]
    weight = _shrinkage(left_out[is_honest], targets[is_honest])
    committee = Committee(workshop.warps, [member.scaled(weight / len(members)) for member in members], np.zeros(1))
    return committee, Errors.of(weight * left_out, targets - weight * left_out, is_honest)


def _shrinkage(predictions: Array, targets: Array) -> float:
    """Towards the mean, where the kernel has learned noise."""
    if not len(targets):
        return 1.0
    variance = float(np.mean(np.square(targets - predictions))) + np.finfo(float).eps
    prior = _PRIOR_ROWS * variance
    weight = float(np.clip((predictions @ targets + prior) / (predictions @ predictions + prior), 0, 1))
    gain = targets @ targets - np.square(targets - weight * predictions).sum() - prior * (1 - weight) ** 2
    return weight * chance_of_a_signal(gain / (2 * variance))
