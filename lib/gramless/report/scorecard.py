"""Claims and their cases, worded for a page."""

from dataclasses import dataclass

import pandas as pd

from gramless.report.numbers import BLANK, number, plural
from gramless.study.findings.claims import MIXED_CPUS, NOT_REPRODUCED, NOT_TESTED, REPRODUCED, verdict
from gramless.study.planning.config import Section

_HOLDS = {
    "always": "",
    "mostly": " in more than half of the cases",
    "once": " in at least one case",
    "for one method": " in every case of at least one of the methods",
}
_ENOUGH = {"mostly": "most must pass", "once": "one must pass", "for one method": "all of one method must pass"}


@dataclass(frozen=True)
class Finding:
    key: str
    statement: str
    source: str
    test: str
    reason: str
    verdict: str
    tally: str
    expected: str  # the published figures, or else what passes
    ours: str
    cause: str  # of a claim that is not reproduced, where it has been looked into
    cases: list[dict[str, str]]


def findings(study: Section, cases: pd.DataFrame) -> list[Finding]:
    return [_finding(study, key, claim, cases[cases["claim"] == key]) for key, claim in study["claims"].items()]


def totals(card: list[Finding]) -> dict[str, int]:
    outcomes = [finding.verdict for finding in card]
    return {outcome: outcomes.count(outcome) for outcome in (REPRODUCED, NOT_REPRODUCED, NOT_TESTED)}


def _finding(study: Section, key: str, claim: Section, cases: pd.DataFrame) -> Finding:
    counted, outcome = cases[cases["verdict"] != NOT_TESTED], verdict(claim, cases)
    tally = (
        [f"{(counted['verdict'] == REPRODUCED).sum()} of {plural(len(counted), 'case')} passed"] if len(counted) else []
    )
    if (counted["mark"] != "").any():
        tally[0] += f" ({', '.join(sorted({mark.partition(':')[0] for mark in counted['mark'] if mark}))})"
    if len(counted) and (rule := _ENOUGH.get(claim.get("holds", "always"))):
        tally.append(rule)
    if len(untested := cases[cases["verdict"] == NOT_TESTED]):
        why = {_why_untested(case) for case in untested.to_dict("records")}
        tally.append(f"{len(untested)} untested ({', '.join(sorted(why))})")
    if (cases["reason"] == MIXED_CPUS).any():
        tally.append(MIXED_CPUS)
    lines = [_case(study, claim, case) for case in cases.to_dict("records")]
    return Finding(
        key,
        claim["statement"],
        claim["source"],
        _test(claim),
        claim["reason"],
        outcome,
        "; ".join(tally) or "no run at these sizes",
        *_figures(claim, counted),
        claim.get("cause", "") if outcome == NOT_REPRODUCED else "",
        lines,
    )


def _why_untested(case: Section) -> str:
    if pd.isna(case["value"]):
        return "not run" if pd.isna(case["ours"]) else "no reference"
    return case["mark"].partition(":")[0]


def _figures(claim: Section, counted: pd.DataFrame) -> tuple[str, str]:
    """What was expected and what was found, each from the least to the greatest of the cases that count."""
    plain = claim.get("statistic") == "exponent" or claim.get("relation") == "ratio"

    def span(column: str) -> str:
        ends = (
            number(end, "" if plain else claim["metric"]) for end in counted[column].astype(float).agg(["min", "max"])
        )
        return " to ".join(dict.fromkeys(ends))

    if claim.get("against") == "published":
        return span("reference"), span("ours")
    kind = claim.get("relation", "difference") if "against" in claim else claim.get("statistic", claim["metric"])
    limits = ", ".join(f"{'≥' if side == 'min' else '≤'} {bound:,g}" for side, bound in claim["accept"].items())
    return f"{kind} {limits.replace(' -', ' −')}", span("value")


def _test(claim: Section) -> str:
    statistic = {"exponent": "growth exponent"}.get(claim.get("statistic", "mean"), claim.get("statistic", "mean"))
    subject = f"The {statistic} of {claim['metric']}"
    if "against" in claim:
        other = "the published figure" if claim["against"] == "published" else "the reference's"
        subject += f", {'divided by' if claim.get('relation') == 'ratio' else 'less'} {other},"
    words = {"min": "at least", "max": "at most"}
    limits = " and ".join(f"{words[side]} {bound:g}" for side, bound in claim["accept"].items())
    return f"{subject} must be {limits}{_HOLDS[claim.get('holds', 'always')]}."


def _case(study: Section, claim: Section, case: Section) -> dict[str, str]:
    def label(method: str) -> str:
        return study["methods"].get(method, {}).get("label", method or BLANK)

    metric = "" if claim.get("statistic") == "exponent" else claim["metric"]
    swept = "" if pd.isna(case["sweep"]) else f" at {case['sweep']:,g}"
    return {
        "data": study["experiments"][case["experiment"]]["rows"][case["row"]]["label"] + f" ({case['experiment']})",
        "method": label(case["method"]) + swept,
        "ours": number(case["ours"], metric),
        "against": label(case["against"]),
        "reference": number(case["reference"], metric),
        "value": number(case["value"], "" if claim.get("relation") == "ratio" else metric),
        "verdict": case["verdict"],
        "note": "; ".join(filter(None, [case["mark"], case["reason"]])),
    }
