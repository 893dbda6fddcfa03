"""The headline ratio: the fastest peer's time over ours, where both come near the best peer's score."""

from typing import Any

import pandas as pd

from gramless.study.findings.aggregate import complete

_OURS = "auto"


def contenders(runs: pd.DataFrame) -> pd.DataFrame:
    """One line for each method and setting that finished in every seed: its mean score and its median time."""
    runs = runs.reindex(columns=["method", "sweep", "solver", "accuracy", "r2", "fit_seconds"])
    groups = runs.assign(score=runs["accuracy"].fillna(runs["r2"])).groupby(["method", "sweep", "solver"], dropna=False)
    table = groups.agg(score=("score", lambda scores: scores.mean(skipna=False)), seconds=("fit_seconds", "median"))
    return table.dropna().reset_index()


def race(runs: pd.DataFrame, peers: list[str], slack: float) -> dict[str, Any]:
    """The bar, and the fastest line of each side that reaches it. Without one, our most accurate, and no ratio."""
    table = contenders(runs)
    theirs, ours = table[table["solver"].isin(peers)], table[table["solver"] == _OURS]
    if theirs.empty or ours.empty:
        return {}
    bar = theirs["score"].max() - slack - 1e-9
    peer, good = theirs[theirs["score"] >= bar].nsmallest(1, "seconds").iloc[0], ours[ours["score"] >= bar]
    own = (good.nsmallest(1, "seconds") if len(good) else ours.nlargest(1, "score")).iloc[0]
    return {
        "best": theirs["score"].max(),
        "peer": peer,
        "ours": own,
        "ratio": peer["seconds"] / own["seconds"] if len(good) else 0.0,
    }


def with_ratios(results: pd.DataFrame, study: dict[str, Any]) -> pd.DataFrame:
    """The results, with each task's `ratio` on the rows of `auto`. It is 0 where `auto` misses the bar."""
    results, rules = results.assign(ratio=float("nan")), study["settings"]
    for _, runs in results[(results["experiment"] == "tasks") & complete(results)].groupby("row"):
        ratio = race(runs, rules["peers"], rules["slack"]).get("ratio", float("nan"))
        results.loc[runs.index[runs["solver"] == _OURS], "ratio"] = ratio
    return results
