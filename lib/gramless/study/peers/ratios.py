"""A ratio: the fastest peer's time over ours, where both come near the best peer's score."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from gramless.study.findings.aggregate import complete

_OURS = "auto"
_ROUNDING = 1e-9  # a score that is exactly at the bar reaches it


def contenders(runs: pd.DataFrame) -> pd.DataFrame:
    """One line for each method and setting that finished in every seed: its mean score and its median time."""
    runs = runs.reindex(columns=["method", "sweep", "solver", "accuracy", "r2", "fit_seconds"])
    groups = runs.assign(score=runs["accuracy"].fillna(runs["r2"])).groupby(["method", "sweep", "solver"], dropna=False)
    table = groups.agg(score=("score", lambda scores: scores.mean(skipna=False)), seconds=("fit_seconds", "median"))
    return table.dropna().reset_index()


@dataclass(frozen=True)
class Race:
    """One task at one slack. Each line is one of `contenders`."""

    best: float  # of the peers' scores
    bar: float
    peer: pd.Series  # the fastest that reaches the bar
    ours: pd.DataFrame  # a line for each of our estimators

    def ratio(self, line: pd.Series) -> float:
        """The peer's time over that of this line of ours, or 0 if that misses the bar."""
        return self.peer["seconds"] / line["seconds"] if line["score"] >= self.bar else 0.0


def race(runs: pd.DataFrame, peers: list[str], slack: float) -> Race | None:
    """None unless both sides have a result."""
    table = contenders(runs)
    theirs, ours = table[table["solver"].isin(peers)], table[table["solver"] == _OURS]
    if theirs.empty or ours.empty:
        return None
    best = theirs["score"].max()
    bar = best - slack - _ROUNDING
    return Race(best, bar, theirs[theirs["score"] >= bar].nsmallest(1, "seconds").iloc[0], ours)


def with_ratios(results: pd.DataFrame, study: dict[str, Any]) -> pd.DataFrame:
    """The results, with a `ratio` on the rows of each of our estimators."""
    results, rules = results.assign(ratio=float("nan")), study["settings"]
    for _, runs in results[(results["experiment"] == "tasks") & complete(results)].groupby("row"):
        if found := race(runs, rules["peers"], rules["slack"]):
            for _, line in found.ours.iterrows():
                results.loc[runs.index[runs["method"] == line["method"]], "ratio"] = found.ratio(line)
    return results
