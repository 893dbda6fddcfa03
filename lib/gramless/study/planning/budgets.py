"""What a budget of the doubly stochastic study is measured in. The plan, the jobs and the report must agree on it."""

from collections.abc import Mapping

WORK, SECONDS = "work", "seconds"  # also the names of two columns of a run's trace


def measure(settings: Mapping[str, object]) -> str:
    """Return WORK or SECONDS. A budget of `steps` is counted work, unless `seconds` asks for the clock."""
    return WORK if "steps" in settings and "seconds" not in settings else SECONDS


def pace_column(settings: Mapping[str, object]) -> str:
    """Name the column in which a pacer says when it had converged."""
    return f"pace_{measure(settings)}"
