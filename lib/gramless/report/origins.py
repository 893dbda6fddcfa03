"""Which commit and which machine made which results."""

from dataclasses import dataclass

import pandas as pd

from gramless.report.numbers import plural
from gramless.study.planning.config import Section

_UNRECORDED = "unrecorded"


@dataclass(frozen=True)
class Origin:
    """One commit and CPU, with the results that they made."""

    commit: str
    cpu: str
    share: str  # the results that it made, in words; "" if it made them all


def commits(ran: pd.DataFrame) -> list[str]:
    """List the commits that made these results. A table of format 1 names none."""
    return [commit or _UNRECORDED for commit in ran["commit"].unique()] if "commit" in ran else []


def origins(ran: pd.DataFrame, study: Section) -> list[Origin]:
    """List the origins of a study's results. That of most comes first, and the others name their rows and seeds."""
    if "commit" not in ran:
        return []
    groups = sorted(ran.groupby(["commit", "cpu"], sort=False), key=lambda group: -len(group[1]))
    found = []
    for place, ((commit, cpu), made) in enumerate(groups):
        if len(groups) == 1:
            share = ""
        elif place == 0:
            share = "all results but the following"
        else:
            share = "; ".join(_row_share(lines, ran, study) for _, lines in made.groupby(["experiment", "row"]))
        found.append(Origin(commit or _UNRECORDED, cpu, share))
    return found


def _row_share(made: pd.DataFrame, ran: pd.DataFrame, study: Section) -> str:
    """Name the row, and its methods and seeds unless all are meant."""
    experiment, row = made.iloc[0][["experiment", "row"]]
    whole = ran[(ran["experiment"] == experiment) & (ran["row"] == row)]
    label = study["experiments"].get(experiment, {}).get("rows", {}).get(row, {}).get("label", row)
    words = [f"{label} ({experiment})"]
    if set(made["method"]) != set(whole["method"]):
        words += [study["methods"].get(method, {}).get("label", method) for method in made["method"].unique()]
    seeds = sorted(int(seed) for seed in made["seed"].dropna().unique())
    if seeds and len(seeds) < whole["seed"].nunique():
        words.append(f"{plural(len(seeds), 'seed')} ({', '.join(map(str, seeds))})")
    return ", ".join(words)
