"""A preconditioner that follows the curvature, though it is factorised only now and then.

The factors invert A = K~ + ridge / curvature for an earlier curvature, where K~ approximates K. The present matrix
is A plus a diagonal. A few steps of conjugate gradients solve with it, and need no product with A: each direction is
built from solutions with A, so its image is built from their right-hand sides (Eisenstat's trick).
"""

import numpy as np

from gramless.arrays import Array, dot
from gramless.losses import Squared
from gramless.solvers.base import Problem
from gramless.solvers.full.dual_model import DualModel
from gramless.solvers.full.two_level import TwoLevel

_STALE = 0.7  # the root mean square change in the logarithm of the curvature that calls for new factors
_INNER_STEPS = 6  # at most
_INNER_FALL = 0.03  # of the residual's squared norm in the preconditioner


class Following:
    def __init__(self, problem: Problem, factors: TwoLevel) -> None:
        self.problem, self.factors = problem, factors
        self._factorised: Array | None = None  # the curvature

    def direction(self, model: DualModel) -> Array:
        """About the solution of Newton's equation for the model's residual."""
        curvature = model.curvature[:, :1] if self.problem.loss.name == Squared.name else model.curvature
        earlier = self._factorised
        if earlier is None or np.sqrt(np.mean(np.square(np.log(curvature / earlier)))) > _STALE:
            self.factors.linearise(curvature, softmax=model.is_softmax)
            earlier = self._factorised = curvature
        shift = self.problem.ridge * (1 / curvature - 1 / earlier)
        return self._solve(model.residual(), shift) if shift.any() else self.factors.solve(model.residual())

    def _solve(self, residual: Array, shift: Array) -> Array:
        """(A + diag(shift))^-1 residual. That matrix may be indefinite, and then the steps end early."""
        search = first = self.factors.solve(residual)
        image = residual  # A search
        size = first_size = dot(residual, search)
        solution = None
        for steps_left in reversed(range(_INNER_STEPS)):
            shifted = image + shift * search
            bend = dot(search, shifted)
            if not (bend > 0 and size > 0):
                break
            step = size / bend * search
            solution = step if solution is None else solution + step
            if not steps_left:
                break
            residual = residual - size / bend * shifted
            preconditioned = self.factors.solve(residual)
            size, last_size = dot(residual, preconditioned), size
            if size <= _INNER_FALL * first_size:
                break
            search = preconditioned + size / last_size * search
            image = residual + size / last_size * image
        return first if solution is None else solution
