"""Where most rows lie far on their own side of the boundary, a weighted sample can stand for them.

At the optimum a row's coefficient is its slope over the ridge. A row whose coefficient is a share p < 1 of a threshold
t is kept with the chance p, at the weight 1 / p. The gradient is then right on average, and the variance that this adds
to a decision value is at most about t k(x, x). A bootstrap checks the result, and lowers t until that passes.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gramless.arrays import Array
from gramless.operators.choice import make_operator
from gramless.solvers.base import CONVERGED, TOLERANCE, Problem
from gramless.solvers.full.iteration import Solution

MIN_ROWS = 20_000  # with fewer, the check costs more than the sample saves
_MAX_KEPT = 0.5  # of the rows. With more, the same holds.
_MIN_OF_A_CLASS = 100  # rows, since the intercept of a class has too little curvature for fewer
_MAX_ERROR = TOLERANCE / 2  # of the values' range. It is also the first t^(1/2).
_WATCHED = 0.03  # of the first threshold. A row whose coefficient is less has no need of a second look.
_CAUTION = 0.8  # times the t^(1/2) that would just pass, after a check has failed
_OVERSHOOT = 2  # times the threshold. If a row that was left out has a larger coefficient, there is another round.

# From the problem on some rows, which begin with those of the last call, and from a solution or its values alone.
Minimiser = Callable[[Problem, Solution | Array], Solution]


def minimise_thinned(problem: Problem, guess: Array, minimiser: Minimiser, tol: float) -> Solution | None:
    """Solve on a sample that the `guess` of the values calls for. Return None if it would be too large.

    `tol` is that of the products with K. The result's values are out of date at rows that are far on their side.
    """
    rng = np.random.default_rng(0)  # so that the result hardly depends on the seed
    draws, values, deviation = rng.random(len(guess)), guess.copy(), _MAX_ERROR
    _, classes, sizes = np.unique((problem.targets > 0) @ np.arange(1, problem.columns + 1), False, True, True)
    chances, rows, found = np.minimum(_MIN_OF_A_CLASS / sizes, 1)[classes], np.empty(0, int), None
    shares = _shares(problem, values, deviation)
    while (chances := np.clip(shares, chances, 1)).mean() <= _MAX_KEPT:
        new = np.setdiff1d(np.flatnonzero(draws < chances), rows)
        rows = np.concatenate([rows, new])
        part = replace(problem.on_rows(rows), weights=problem.weights[rows] / chances[rows])
        if found:
            image = _image(problem, new, rows[: len(found.alpha)], found.alpha, tol)
            alpha = np.pad(found.alpha, ((0, len(new)), (0, 0)))
            found = found._replace(alpha=alpha, values=np.vstack([found.values, image + found.intercept]))
        found = minimiser(part, found or values[rows])

        # Whether a row's values are renewed must not depend on its draw, or the weights would be biased.
        is_watched = _shares(problem, values, _MAX_ERROR) > _WATCHED
        left_out = np.flatnonzero(is_watched & (draws >= chances))
        values[left_out] = _image(problem, left_out, rows, found.alpha, tol) + found.intercept
        values[rows[is_watched[rows]]] = found.values[is_watched[rows]]
        shares = _shares(problem, values, deviation)
        if found.stop == CONVERGED and np.any(shares[left_out] > _OVERSHOOT):
            continue
        error = _bootstrap(part, chances[rows], found, minimiser, rng) if found.stop == CONVERGED else 0
        if error <= _MAX_ERROR:
            alpha = np.zeros(values.shape)
            alpha[rows] = found.alpha
            return found._replace(alpha=alpha, values=values)
        deviation *= _CAUTION * _MAX_ERROR / error
        shares = _shares(problem, values, deviation)
    return None


def _shares(problem: Problem, values: Array, deviation: float) -> Array:
    """Return the coefficient that each row would have, as a share of the threshold."""
    slopes = np.abs(problem.derivatives(values, problem.targets)[0]).max(axis=1)
    threshold = (deviation * float(np.ptp(values))) ** 2
    return slopes * problem.diagonal / max(problem.ridge * threshold, np.finfo(float).tiny)


def _bootstrap(part: Problem, chances: Array, found: Solution, minimiser: Minimiser, rng: np.random.Generator) -> float:
    """Return the largest move of a value, as a share of their range, when the weights vary as the sampling did."""
    noise = rng.choice([-1, 1], len(chances)) * np.sqrt(1 - chances)
    again = minimiser(replace(part, weights=part.weights * (1 + noise)), found)
    return float(np.abs(again.values - found.values).max() / np.ptp(found.values))


def _image(problem: Problem, targets: Array, sources: Array, alpha: Array, tol: float) -> Array:
    if not len(targets):
        return alpha[:0]
    X, Y = problem.X[targets], problem.X[sources]
    return make_operator(X, Y, problem.kernel, method="auto", tol=tol, relative=True, rough=True).product(alpha)
