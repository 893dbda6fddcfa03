"""Keywords of scikit-learn's estimators that ours do not have, and what to do about each."""

from collections.abc import Iterable

_ONE_PENALTY = "The penalty is always the squared norm of the function. Leave it out."
_ADVICE = {
    "shrinking": "Rows that do not move are always set aside, and the result is the same. Leave it out.",
    "nu": "Give C in its place. For a Matern kernel's smoothness, use kernel='matern12', 'matern32' or 'matern52'.",
    "kernel_params": "Give gamma, degree and coef0 themselves, or bind a function's arguments with functools.partial.",
    "penalty": _ONE_PENALTY,
    "l1_ratio": _ONE_PENALTY,
    "loss": "Each estimator has one loss. Leave it out.",
    "dual": "The solver decides that. Leave it out, or set `solver`.",
    "intercept_scaling": "The intercept is not penalised, and needs no scaling. Leave it out.",
    "multi_class": "The solver decides that. Leave it out, or wrap the estimator in OneVsRestClassifier.",
    "warm_start": "Every fit starts afresh. Leave it out, or use partial_fit with the solver 'dsg'.",
    "n_jobs": "A fit uses every core. Leave it out, and set OMP_NUM_THREADS to use fewer.",
}


def refusal(estimator: type, keywords: Iterable[str]) -> str | None:
    """Return the message for the first such keyword. A user's subclass may have taken one up."""
    foreign = (name for name in keywords if name in _ADVICE and name not in estimator._get_param_names())  # type: ignore[attr-defined]
    return next((f"{estimator.__name__} has no parameter {name!r}. {_ADVICE[name]}" for name in foreign), None)
