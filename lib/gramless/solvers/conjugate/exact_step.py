"""The exact line search of conjugate gradients. It needs no product with K."""

import math

from gramless.arrays import Array, dot
from gramless.solvers.base import Problem

_MAX_STEPS = 30
_MAX_HALVINGS = 60
_ROUNDING = 16 * math.ulp(1.0)


def minimise_along(
    problem: Problem, y: Array, f: Array, change: Array, cross: float, square: float
) -> tuple[float, float]:
    """Return the length t, and the shift b of the intercept, that minimise

        risk(f + t change + b) + ridge (t cross + t^2 square / 2).

    For a direction h, change = K h, cross = alpha' K h and square = h' K h. This is Newton's method in two
    unknowns. For the squared loss its first step is the closed form -<gradient, h> / (h' A h).
    """

    def objective(t: float, b: float) -> float:
        return problem.risk(f + t * change + b, y) + problem.ridge * t * (cross + t * square / 2)

    t = b = 0.0
    for _ in range(_MAX_STEPS):
        slope, curvature = problem.derivatives(f + t * change + b, y)
        # The best shift follows the length, so it is eliminated by centring `change`.
        mass = float(curvature.sum()) if problem.fit_intercept else 0.0
        centre, pull = (dot(curvature, change) / mass, float(slope.sum()) / mass) if mass else (0.0, 0.0)
        centred = change - centre
        rate = dot(slope, centred) + problem.ridge * (cross + t * square)
        bend = dot(curvature, centred * centred) + problem.ridge * square
        dt = -rate / bend if bend > 0 and math.isfinite(rate / bend) else 0.0
        db = -pull - centre * dt
        if problem.loss.name == "squared":
            return dt, db

        value, promised = objective(t, b), pull * pull * mass - rate * dt
        if promised <= 64 * _ROUNDING * abs(value):  # too little for the objective to judge
            return t + dt, b + db
        for _ in range(_MAX_HALVINGS):
            if objective(t + dt, b + db) < value:
                break
            dt, db = dt / 2, db / 2
        else:
            break
        t, b = t + dt, b + db
    return t, b
