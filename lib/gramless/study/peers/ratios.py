"""A ratio: the time that the fastest peer of the same model needs to come near our score, over our time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from gramless.study.tables import complete

EXPERIMENTS = ("tasks", "regressions")  # those that have ratios
_OURS = "auto"
_ROUNDING = 1e-9  # a score that is exactly at the bar reaches it


class Ratio(NamedTuple):
    """A peer's time over ours."""

    value: float  # NaN if no peer reaches the bar, or if our own fit passed the time limit
    is_bound: bool = False  # whether the peer passed the time limit, so that the true ratio is higher


@dataclass(frozen=True)
class Race:
    """One estimator of ours on one task. `ours` is a line of `contenders`, and `theirs` has the peers' lines."""

    ours: pd.Series
    theirs: pd.DataFrame

    def rival(self, margin: float) -> pd.Series | None:
        """Return the fastest peer that comes within the margin of our score. One without a score might have done so."""
        if math.isnan(self.ours["score"]):
            return None
        bar = self.ours["score"] - margin - _ROUNDING
        possible = self.theirs[~(self.theirs["score"] < bar)]
        return possible.nsmallest(1, "seconds").iloc[0] if len(possible) else None

    def ratio(self, margin: float) -> Ratio:
        """Return the ratio to the rival at this margin."""
        rival = self.rival(margin)
        if rival is None:
            return Ratio(math.nan)
        return Ratio(rival["seconds"] / self.ours["seconds"], is_bound=math.isnan(rival["score"]))

    def most_accurate(self) -> pd.Series:
        """Return the peer with the best score, and of several the fastest."""
        return self.theirs.sort_values(["score", "seconds"], ascending=[False, True]).iloc[0]


def contenders(runs: pd.DataFrame) -> pd.DataFrame:
    """Return one line for each method and setting: its median time and its score."""
    keys = ["task", "method", "sweep", "solver"]
    runs = runs.reindex(columns=[*keys, "accuracy", "r2", "fit_seconds"])
    groups = runs.assign(score=runs["accuracy"].fillna(runs["r2"])).groupby(keys, dropna=False)
    table = groups.agg(score=("score", _mean_score), seconds=("fit_seconds", "median"))
    return table.reset_index()


def _mean_score(scores: pd.Series) -> float:
    """Average the seeds that kept the time limit. They must be most, since the median time is then a real one."""
    return scores.mean() if scores.count() > len(scores) / 2 else math.nan


def races(runs: pd.DataFrame, peers: list[str]) -> Iterator[Race]:
    """Yield a race for each of our estimators that has a peer. A method's `task` says which model it fits."""
    for _, table in contenders(runs).groupby("task"):
        theirs = table[table["solver"].isin(peers)]
        if len(theirs):
            yield from (Race(line, theirs) for _, line in table[table["solver"] == _OURS].iterrows())


def with_ratios(results: pd.DataFrame, study: dict[str, Any]) -> pd.DataFrame:
    """Return the results, with a `ratio` on the rows of each of our estimators. A lower bound stands for its ratio."""
    results, rules = results.assign(ratio=math.nan), study["settings"]
    for _, runs in results[results["experiment"].isin(EXPERIMENTS) & complete(results)].groupby(["experiment", "row"]):
        for race in races(runs, rules["peers"]):
            results.loc[runs.index[runs["method"] == race.ours["method"]], "ratio"] = race.ratio(rules["slack"]).value
    return results
