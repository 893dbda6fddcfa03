"""The cases of each claim, computed from the results table.

A claim has one case for each row, method and swept value that it picks, and for each reference. A case has a value,
a confidence interval, an accepted range and a verdict. Whether it counts, and whether it is counted apart, follows
from its kind of claim and of data, and never from its value.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from gramless.study.findings.cases import COLUMNS, marked_as
from gramless.study.findings.intervals import RISK, Estimate, paired, single, tolerance
from gramless.study.findings.verdicts import INCONCLUSIVE, NOT_COMPARABLE, NOT_TESTED, case_verdict
from gramless.study.planning.config import Section
from gramless.study.planning.names import departures
from gramless.study.tables import CLAIMS_FORMAT, complete

MIXED_CPUS = "these times come from different CPUs"
ONE_SEED = "one seed gives no interval"
NO_FIGURE = "there is no figure to compare"
OTHER_DATA = "the published figure is for other data"
_DEPARTURE = "with settings of our own"  # for a departure that has no label


@dataclass
class _Case:
    """Without an estimate it gets no verdict."""

    line: Section
    estimate: Estimate | None = None
    tie: float = math.nan  # the value at which two methods are level

    @property
    def is_apart(self) -> bool:
        return bool(self.line["apart"])

    def verdict(self, risk: float) -> str:
        if self.estimate is None:
            return NOT_TESTED if math.isnan(self.line.get("ours", math.nan)) else NOT_COMPARABLE
        interval, accepted = self.estimate.interval(risk), (self.line["least"], self.line["most"])
        if interval == (self.tie, self.tie) and self.tie in accepted:  # a tie in every seed shows no ordering
            return INCONCLUSIVE
        return case_verdict(interval, accepted)


def judge(claims: Section, results: pd.DataFrame, published: Section) -> pd.DataFrame:
    """Return a table with one row for each case of each claim."""
    results = results[results["task"] != "select"]
    results = results.assign(complete=complete(results))
    lines = []
    for name, claim in claims.items():
        cases = list(_cases(claim, results, published))
        counted = Counter(case.is_apart for case in cases if case.estimate)
        for case in cases:
            shared_risk = RISK / max(1, counted[case.is_apart])  # Bonferroni's rule
            verdicts = {"verdict": case.verdict(RISK), "joint_verdict": case.verdict(shared_risk)}
            lines.append({"claim": name} | case.line | verdicts)
    return pd.DataFrame(lines, columns=COLUMNS).assign(format=CLAIMS_FORMAT)


def is_timed(metric: str) -> bool:
    """Tell whether a metric depends on the machine's speed."""
    return metric.endswith(("seconds", "per_ns")) or metric.startswith("ratio")


def mixed_cpus(*parts: pd.DataFrame) -> bool:
    """Tell whether these results come from more than one CPU."""
    return len({cpu for part in parts for cpu in part.get("cpu", pd.Series()).dropna()}) > 1


def growth_exponent(rows: pd.DataFrame, metric: str) -> float:
    """Return the slope of log metric against log n, as a mean over the seeds that have several sizes."""
    seeds = (runs for _, runs in rows[rows[metric] > 0].groupby("seed") if runs["train"].nunique() > 1)
    slopes = [np.polyfit(np.log(runs["train"]), np.log(runs[metric]), 1)[0] for runs in seeds]
    return float(np.mean(slopes)) if slopes else math.nan


def published_value(published: Section, experiment: str, row: str, method: str, metric: str) -> list[float]:
    """Return [mean] or [mean, deviation], or [] where the paper gives none."""
    value = published.get(experiment, {}).get(row, {}).get(method, {}).get(metric, [])
    return value if isinstance(value, list) else [value]


def _cases(claim: Section, results: pd.DataFrame, published: Section) -> Iterator[_Case]:
    keys = ["experiment", "row", "method"] + ([] if claim.get("statistic") == "exponent" else ["sweep"])
    for values, rows in _picked(results, claim["where"]).groupby(keys, sort=False, dropna=False):
        mark = rows["mark"].iloc[0]
        line = dict(zip(keys, values, strict=True)) | {"mark": mark, "apart": marked_as(mark)}
        if (rows["status"] != "ok").any():
            yield _Case(line | {"reason": rows["reason"].max()})
        elif "against" not in claim:
            yield _alone(claim, line, rows)
        elif claim["against"] == "published":
            yield _against_published(claim, line, rows, published)
        else:
            for method, others in _references(claim, line, results):
                yield _against_method(claim, line | {"against": method}, rows, others)


def _alone(claim: Section, line: Section, rows: pd.DataFrame) -> _Case:
    estimate = single(rows, partial(_statistic, claim), is_mean=_is_mean(claim))
    if claim.get("statistic") in ("min", "max"):  # a bound on every run is checked, and not estimated
        estimate = Estimate(estimate.value, 0, estimate.seeds)
    return _weighed(claim, line | {"against": "", "ours": estimate.value}, estimate, rows)


def _against_published(claim: Section, line: Section, rows: pd.DataFrame, published: Section) -> _Case:
    method = claim.get("published_as") or line["method"]
    metric = claim.get("published_metric") or claim["metric"]
    figure = published_value(published, line["experiment"], line["row"], method, metric)
    reference = figure[0] if figure else math.nan
    ours = single(rows, partial(_statistic, claim), is_mean=_is_mean(claim))
    line = line | {"against": "published", "ours": ours.value, "reference": reference}
    if figure and "sampling_errors" in claim["accept"]:
        scored_rows = rows["train" if claim["metric"].endswith("train_error") else "test"].min()
        reach = tolerance(figure, scored_rows, claim["accept"]["sampling_errors"])
        line |= {"least": -reach, "most": reach}
    return _weighed(claim, line, ours.against(reference, ratio=is_ratio(claim)), rows)


def _against_method(claim: Section, line: Section, rows: pd.DataFrame, others: pd.DataFrame) -> _Case:
    """Compare two methods on the seeds that both have."""
    if len(others):
        rows, others = rows[rows["seed"].isin(others["seed"])], others[others["seed"].isin(rows["seed"])]
    statistic = partial(_statistic, claim)
    estimate = paired(rows, others, statistic, is_mean=_is_mean(claim), ratio=is_ratio(claim))
    case = _weighed(claim, line | {"ours": statistic(rows), "reference": statistic(others)}, estimate, rows, others)
    case.tie = 1.0 if is_ratio(claim) else 0.0
    return case


def _weighed(claim: Section, line: Section, estimate: Estimate, rows: pd.DataFrame, *others: pd.DataFrame) -> _Case:
    """Add the interval and the accepted range, and say why the case is counted apart, or not at all."""
    if math.isnan(estimate.value):
        return _Case(line | {"reason": NO_FIGURE})
    low, high = estimate.interval()
    line = line | {
        "value": estimate.value,
        "seeds": estimate.seeds,
        "low": low,
        "high": high,
        "least": claim["accept"].get("min", line.get("least", -math.inf)),
        "most": claim["accept"].get("max", line.get("most", math.inf)),
    }
    if line["mark"] and line["against"] == "published":
        return _Case(line | {"reason": OTHER_DATA})
    for departure in departures(claim):
        if not line["apart"] and _is_picked_by(departure, rows, *others):
            line |= {"apart": departure.get("label", _DEPARTURE), "reason": departure["reason"]}
    if is_timed(claim["metric"]) and mixed_cpus(rows, *others):
        line["reason"] = MIXED_CPUS
    elif estimate.seeds == 1 and low < high:
        line["reason"] = ONE_SEED
    return _Case(line, estimate)


def _is_picked_by(departure: Section, rows: pd.DataFrame, *others: pd.DataFrame) -> bool:
    """Tell whether a departure applies. `where` looks at the case's own runs, and `below` at its reference's too."""
    if _picked(rows, {"predictor": rows["predictor"].tolist()} | departure.get("where", {})).empty:
        return False
    floors = pd.Series(departure.get("below", {}), dtype=float)
    return floors.empty or any(runs.reindex(columns=floors.index).lt(floors).any(axis=None) for runs in (rows, *others))


def _references(claim: Section, line: Section, results: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    """Return each method that the case is held against, with its results."""
    same = {key: line[key] for key in ("experiment", "row", "method")}
    others = _picked(results[results["complete"]], same | claim["against"])
    if "sweep" in line and "sweep" not in claim["against"]:
        others = others[others["sweep"].isna() | (others["sweep"] == line["sweep"])]
    return list(others.groupby("method", sort=False)) or [("nothing", others)]


def _is_mean(claim: Section) -> bool:
    return claim.get("statistic", "mean") in ("mean", "exponent")


def is_ratio(claim: Section) -> bool:
    """Tell whether a claim is about a ratio, and not a difference."""
    return claim.get("relation") == "ratio"


def _picked(results: pd.DataFrame, where: Section) -> pd.DataFrame:
    """Return the results that match `where`.

    A fit that is scored in two ways counts once: by the true kernel, unless the claim says otherwise.
    """
    if where.get("sweep") == "largest":
        largest = results.groupby(["experiment", "row"])["sweep"].transform("max")
        results = results[(results["sweep"] == largest) | largest.isna()]
        where = {key: value for key, value in where.items() if key != "sweep"}
    wanted = {key: value if isinstance(value, list) else [value] for key, value in where.items()}
    wanted["predictor"] = [*wanted.get("predictor", ["kernel"]), ""]
    return results[np.all([results[key].isin(values) for key, values in wanted.items()], axis=0)]


def _statistic(claim: Section, rows: pd.DataFrame) -> float:
    metric, statistic = claim["metric"], claim.get("statistic", "mean")
    if metric not in rows or rows.empty:
        return math.nan
    return growth_exponent(rows, metric) if statistic == "exponent" else float(rows[metric].agg(statistic))
