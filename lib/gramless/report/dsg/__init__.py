"""The exhibits of the doubly stochastic study, numbered as in the paper. Table 7 and Figures 3 and 4 are ours."""

import pandas as pd

from gramless.report.numbers import plural
from gramless.report.view import Row, View
from gramless.study.planning.budgets import SECONDS, WORK

OTHER_READINGS = ("cdsg-capped", "cdsg-sample")
WORK_UNIT = 1e12
WORK_TITLE = "Counted work (10¹² multiply-adds)"

_DIVERGED = 1000  # a loss. That of f = 0 is below 10 on every set.
_BUDGETS = {
    WORK: "Work counts the multiply-adds of each method as it is printed, and is not the time that our runs took.",
    SECONDS: "Times are CPU seconds for each thread, so the figures vary with the machine.",
}


def measure_of(runs: pd.DataFrame) -> str:
    """Return what the budget of these results or traces was measured in."""
    return WORK if runs.get(WORK, pd.Series()).notna().any() else SECONDS


def divergence(row: Row, method: str) -> str:
    """Return words such as "diverged in 1 of 10 seeds", or "" if no run of the method did."""
    losses = row.of(method).get("loss", pd.Series())
    diverged = (~losses.lt(_DIVERGED)).sum()
    return f"diverged in {diverged} of {plural(len(losses), 'seed')}" if diverged else ""


def budget_sentence(view: View, *experiments: str) -> str:
    """Say for a caption what the budgets of these experiments measure."""
    return " ".join(_BUDGETS[name] for name in sorted(_measures(view, experiments)))


def conditions(view: View, *experiments: str) -> str:
    """Return a caption's conditions. Counted work compares across CPUs, but seconds such as LIBSVM's do not."""
    return view.conditions(*experiments, timed="svm" in experiments or SECONDS in _measures(view, experiments))


def _measures(view: View, experiments: tuple[str, ...]) -> set[str]:
    return {measure_of(row.results) for experiment in experiments for row in view.rows(experiment) if not row.reason}
