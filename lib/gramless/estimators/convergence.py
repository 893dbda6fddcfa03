"""What a user is told when a solver falls short."""

import warnings

from sklearn.exceptions import ConvergenceWarning

from gramless.solvers.base import LOST_IN_ROUNDING, OFF_THE_OPTIMUM, OUT_OF_ITERATIONS, OUT_OF_RANK, Fit, Solver


def warn_unless_converged(solver: Solver, fit: Fit) -> None:
    """Raise a ConvergenceWarning, with advice, for each way in which the fit fell short."""
    for stop in fit.failures:
        warnings.warn(f"The solver {solver.name!r} {_explained(stop, solver, fit)}", ConvergenceWarning, stacklevel=4)


def warn_if_unfinished(stops: set[str]) -> None:
    """Warn for a learned kernel, whose solver and limits the user cannot set."""
    if OUT_OF_ITERATIONS in stops:
        message = "The fit with the learned kernel ran out of steps before it converged. Check it on held-out rows."
        warnings.warn(message, ConvergenceWarning, stacklevel=5)


def _explained(stop: str, solver: Solver, fit: Fit) -> str:
    if stop == OFF_THE_OPTIMUM:
        return f"{stop}, by an estimated {fit.notes['error']:.0%} of the decision values' range. {solver.remedy}"
    if stop == LOST_IN_ROUNDING:
        return f"{stop}: the penalty is too weak for float64. Lower C, or raise alpha."
    if stop == OUT_OF_ITERATIONS:
        advice = "Raise max_iter or tol."
    elif stop == OUT_OF_RANK:
        advice = f"{fit.notes['rank']:,} centres were too few for this kernel. Raise its rank, or lower gamma."
    elif fit.notes.get("least_eigenvalue", 0) < 0:
        advice = "Its stand-in for the kernel matrix is indefinite at this gamma."
    else:
        advice = "The problem is too ill-conditioned for this tol: regularise more, or raise tol."
    return f"{stop} before it converged. {advice}"
