"""Verdicts on a paper's claims, computed from the results table.

A claim has one case for each row, method and swept value that it picks. A case passes if it lies in
the claim's interval. The claim is not tested if no case counts.
"""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from gramless.study.findings.aggregate import complete
from gramless.study.planning.config import Section

REPRODUCED, NOT_REPRODUCED, NOT_TESTED = "reproduced", "not reproduced", "not tested"
FORMAT = 1
MIXED_CPUS = "these times come from different CPUs"
_COLUMNS = [
    "claim",
    "experiment",
    "row",
    "method",
    "sweep",
    "against",
    "ours",
    "reference",
    "value",
    "verdict",
    "mark",
]


def judge(claims: Section, results: pd.DataFrame, published: Section) -> pd.DataFrame:
    """One row for each case of each claim."""
    results = results[results["task"] != "select"]
    results = results.assign(complete=complete(results))
    cases = [{"claim": name} | case for name, claim in claims.items() for case in _cases(claim, results, published)]
    table = pd.DataFrame(cases, columns=[*_COLUMNS, "reason"])
    table.insert(0, "format", FORMAT)
    return table


def verdict(claim: Section, cases: pd.DataFrame) -> str:
    """`holds` says which of the cases that count must pass: all, most, one, or all those of one method."""
    counted = cases[cases["verdict"] != NOT_TESTED]
    if counted.empty:
        return NOT_TESTED
    passed = counted["verdict"] == REPRODUCED
    holds = {
        "always": passed.all(),
        "mostly": passed.mean() > 0.5,
        "once": passed.any(),
        "for one method": passed.groupby(counted["method"]).all().any(),
    }
    return REPRODUCED if holds[claim.get("holds", "always")] else NOT_REPRODUCED


def is_timed(metric: str) -> bool:
    return metric.endswith(("seconds", "per_ns")) or metric.startswith(("ratio", "paced_"))


def mixed_cpus(*parts: pd.DataFrame) -> bool:
    return len({cpu for part in parts for cpu in part.get("cpu", pd.Series()).dropna()}) > 1


def growth_exponent(rows: pd.DataFrame, metric: str) -> float:
    """The slope of log metric against log n, through the median at each size."""
    medians = rows.groupby("train")[metric].median()
    medians = medians[medians > 0]
    return float(np.polyfit(np.log(medians.index), np.log(medians), 1)[0]) if len(medians) > 1 else math.nan


def published_value(published: Section, experiment: str, row: str, method: str, metric: str) -> list[float]:
    """[mean] or [mean, deviation], or [] where the paper gives none."""
    value = published.get(experiment, {}).get(row, {}).get(method, {}).get(metric, [])
    return value if isinstance(value, list) else [value]


def _cases(claim: Section, results: pd.DataFrame, published: Section) -> Iterator[Section]:
    keys = ["experiment", "row", "method"] + ([] if claim.get("statistic") == "exponent" else ["sweep"])
    for values, rows in _picked(results, claim["where"]).groupby(keys, sort=False, dropna=False):
        case = dict(zip(keys, values, strict=True)) | {"mark": rows["mark"].iloc[0], "verdict": NOT_TESTED}
        if (rows["status"] != "ok").any():
            yield case | {"reason": rows["reason"].max()}
            continue
        ours = _statistic(claim, rows)
        for against, reference, others in _references(claim, case, results, published):
            judged = _judged(claim, case | {"against": against, "ours": ours, "reference": reference})
            yield judged | ({"reason": MIXED_CPUS} if is_timed(claim["metric"]) and mixed_cpus(rows, others) else {})


def _judged(claim: Section, case: Section) -> Section:
    value = case["ours"]
    if case["against"]:
        with np.errstate(divide="ignore", invalid="ignore"):
            relate = np.divide if claim.get("relation") == "ratio" else np.subtract
            value = float(relate(value, case["reference"]))
    case["value"] = value
    if math.isnan(value):
        return case | {"reason": "there is no figure to compare"}
    if case["mark"] and (case["against"] == "published" or not claim.get("any_data", False)):
        return case | {"reason": "these are not the paper's data"}
    inside = claim["accept"].get("min", -math.inf) <= value <= claim["accept"].get("max", math.inf)
    return case | {"verdict": REPRODUCED if inside else NOT_REPRODUCED}


def _references(
    claim: Section, case: Section, results: pd.DataFrame, published: Section
) -> list[tuple[str, float, pd.DataFrame]]:
    """The name of each, its figure, and the results behind that."""
    none = results.iloc[:0]
    against = claim.get("against")
    if against is None:
        return [("", math.nan, none)]
    if against == "published":
        method = claim.get("published_as") or case["method"]
        figure = published_value(published, case["experiment"], case["row"], method, claim["metric"])
        return [("published", figure[0] if figure else math.nan, none)]
    same = {key: case[key] for key in ("experiment", "row", "method")}
    others = _picked(results[results["complete"]], same | against)
    if "sweep" in case and "sweep" not in against:
        others = others[others["sweep"].isna() | (others["sweep"] == case["sweep"])]
    found = [(method, _statistic(claim, rows), rows) for method, rows in others.groupby("method", sort=False)]
    return found or [("nothing", math.nan, none)]


def _picked(results: pd.DataFrame, where: Section) -> pd.DataFrame:
    """A fit that is scored in two ways counts once: by the true kernel, unless the claim says otherwise."""
    if where.get("sweep") == "largest":
        largest = results.groupby(["experiment", "row"])["sweep"].transform("max")
        results = results[(results["sweep"] == largest) | largest.isna()]
        where = {key: value for key, value in where.items() if key != "sweep"}
    wanted = {key: value if isinstance(value, list) else [value] for key, value in where.items()}
    wanted["predictor"] = [*wanted.get("predictor", ["kernel"]), ""]
    return results[np.all([results[key].isin(values) for key, values in wanted.items()], axis=0)]


def _statistic(claim: Section, rows: pd.DataFrame) -> float:
    metric, statistic = claim["metric"], claim.get("statistic", "mean")
    if metric not in rows:
        return math.nan
    return growth_exponent(rows, metric) if statistic == "exponent" else float(rows[metric].agg(statistic))
