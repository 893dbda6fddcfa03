"""The table of cases, `claims.csv`. docs/architecture.md describes the format."""

from pathlib import Path

import pandas as pd

from gramless.study.findings.verdicts import NOT_COMPARABLE, NOT_TESTED
from gramless.study.tables import read_table

_CASE = ["claim", "experiment", "row", "method", "sweep", "against"]
_FIGURES = ["ours", "reference", "value", "seeds", "low", "high", "least", "most"]
COLUMNS = ["format", *_CASE, *_FIGURES, "verdict", "joint_verdict", "apart", "mark", "reason"]
_MARKS = {"subset": "on a subset", "stand-in": "on a stand-in", "other edition": "on another edition"}


def marked_as(mark: str) -> str:
    """Return the words that follow a verdict on data with this mark, or "" for the paper's own data."""
    return _MARKS.get(mark.partition(":")[0], "on other data") if mark else ""


def read_cases(path: Path) -> pd.DataFrame:
    """Read a table of any format as one of the newest. Its cases keep the verdicts that they were given."""
    cases = read_table(path)
    if "joint_verdict" not in cases:
        cases["joint_verdict"] = cases["verdict"]
    if "apart" not in cases:
        cases["apart"] = cases["mark"].map(marked_as)
        was_set_aside = (cases["verdict"] == NOT_TESTED) & cases["ours"].notna()
        cases.loc[was_set_aside, ["verdict", "joint_verdict"]] = NOT_COMPARABLE
    return cases.reindex(columns=COLUMNS)
