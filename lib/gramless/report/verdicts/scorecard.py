"""The scorecard: a line for each verdict, every case in figures, and the totals."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import pandas as pd

from gramless.report.exhibits import Block, Column, Table
from gramless.report.numbers import BLANK, count, plural
from gramless.report.verdicts.claim import APART_WORDS, CASE_WORDS, Claim, Verdict
from gramless.report.verdicts.quoting import filled
from gramless.study.findings.claims import MIXED_CPUS, ONE_SEED, is_ratio
from gramless.study.findings.intervals import MAX_TOLERANCE, MIN_TOLERANCE
from gramless.study.findings.verdicts import INCONCLUSIVE, NOT_COMPARABLE, NOT_REPRODUCED, NOT_TESTED, VERDICTS
from gramless.study.planning.config import Section
from gramless.study.planning.names import departures

TITLES = {
    "paper": "The authors' claims",
    "finding": "Our questions beyond their claims",
    "speed": "Our aims for the library's speed",
}
RULES = (
    "A claim has a case for each data set, method and size that it is about. A case passes if its 95 % confidence "
    "interval lies inside the accepted range, fails if it lies outside, and is otherwise open. Intervals come from the "
    "spread between seeds, and are paired where two methods share splits. Where any one of many cases would decide a "
    "claim, their intervals are widened for their number. A published score is matched within two of its sampling "
    f"errors, but never less than {MIN_TOLERANCE:g} point or more than {MAX_TOLERANCE:g}.",
    "Whether a case counts never depends on its outcome. Cases on a subset, on a stand-in or with settings of our own "
    "get a verdict of their own, and are counted apart from those on the paper's data. A score on other data is not "
    "comparable with a published one, and neither passes nor fails. “Not tested” means that nothing was measured.",
    "A scorecard's line shows the case that speaks most against the claim, or most for it if one case is enough.",
)
_CAUSES = {NOT_REPRODUCED: "cause", INCONCLUSIVE: "cause_if_inconclusive"}  # keys of a claim
_LEFT_OUT = {NOT_COMPARABLE: "with no like reference", NOT_TESTED: "not run"}
_ENOUGH = {"mostly": "most must pass", "once": "one must pass", "for one method": "all of one method must pass"}


@dataclass(frozen=True)
class Line:
    """One verdict."""

    outcome: str
    word: str
    tally: str
    extreme: str  # the largest deviation, and where it is


@dataclass(frozen=True)
class Finding:
    """One claim, as a scorecard prints it."""

    key: str
    statement: str
    source: str
    test: str
    reason: str
    lines: list[Line]
    causes: list[str]  # of its failed and open verdicts, where they have been looked into
    cases: list[dict[str, str]]


@dataclass(frozen=True)
class Scorecard:
    """All claims of one study, as they are printed."""

    findings: dict[str, list[Finding]]  # by the title of their kind
    departures: list[str]  # why cases on the paper's data are counted apart

    def causes(self, title: str) -> dict[str, list[str]]:
        """Return each cause under this title once, with the statements that it explains."""
        explained = defaultdict(list)
        for finding in self.findings[title]:
            for cause in finding.causes:
                explained[cause].append(finding.statement)
        return explained


def scorecard(claims: dict[str, Claim]) -> Scorecard:
    """Put a study's claims into words."""
    by_kind = {title: [claim for claim in claims.values() if claim.kind == kind] for kind, title in TITLES.items()}
    findings = {title: [_finding(claim, claims) for claim in some] for title, some in by_kind.items() if some}
    reasons = (
        reason for claim in claims.values() for reason in _departures(claim) if reason in set(claim.cases["reason"])
    )
    return Scorecard(findings, list(dict.fromkeys(reasons)))


def counts(claims: dict[str, Claim]) -> Counter[tuple[str, bool]]:
    """Count the verdicts on the authors' claims, by outcome and by whether they stand apart."""
    verdicts = (verdict for claim in claims.values() if claim.kind == "paper" for verdict in claim.verdicts)
    return Counter((verdict.outcome, verdict.is_apart) for verdict in verdicts)


def totals(papers: Section, claims: dict[str, dict[str, Claim]]) -> Table:
    """Tabulate the verdicts on the authors' claims, by paper."""
    columns = {
        **{(each, False): Column(each.capitalize(), "On the paper's data") for each in VERDICTS},
        **{(each, True): Column(word.capitalize(), "Counted apart") for each, word in APART_WORDS.items()},
        **{(each, False): Column(each.capitalize(), "No verdict") for each in (NOT_COMPARABLE, NOT_TESTED)},
    }
    lines = {study.get("short_title", study["title"]): counts(claims[name]) for name, study in papers.items()}
    if len(lines) > 1:
        lines["All"] = sum(lines.values(), Counter())
    blocks = [Block([title], [[count(found[key]) for key in columns]]) for title, found in lines.items()]
    caption = "The verdicts on the authors' claims. A claim that has cases of both kinds has two."
    return Table(caption, [Column("Paper", numeric=False), *columns.values()], blocks)


def _departures(claim: Claim) -> list[str]:
    return [departure["reason"] for departure in departures(claim.entry)]


def _finding(claim: Claim, claims: dict[str, Claim]) -> Finding:
    keys = dict.fromkeys(_CAUSES[verdict.outcome] for verdict in claim.verdicts if verdict.outcome in _CAUSES)
    causes = (filled(claim.entry.get(key, ""), claims) for key in keys)
    return Finding(
        key=claim.key,
        statement=claim.entry["statement"],
        source=claim.entry["source"],
        test=claim.test,
        reason=claim.entry["reason"],
        lines=[_line(claim, verdict) for verdict in claim.verdicts],
        causes=list(filter(None, causes)),
        cases=[_case(claim, case) for case in claim.cases.to_dict("records")],
    )


def _line(claim: Claim, verdict: Verdict) -> Line:
    parts = [_tally(claim, verdict)] if verdict.outcome in VERDICTS else []
    if verdict is claim.verdicts[-1]:
        outcomes = claim.cases["verdict"].value_counts()
        parts += [f"{outcomes[each]} {words}" for each, words in _LEFT_OUT.items() if each in outcomes]
    cases = verdict.cases
    if verdict.outcome == NOT_REPRODUCED:  # another case may deviate more, within a wider tolerance or interval
        cases = cases[cases["verdict"] == NOT_REPRODUCED]
    extremes = claim.extreme(cases).to_dict("records")
    extreme = next((_deviation(claim, case) for case in extremes), BLANK)
    return Line(verdict.outcome, claim.word(verdict), "; ".join(parts) or "no run at these sizes", extreme)


def _tally(claim: Claim, verdict: Verdict) -> str:
    outcomes, reasons = verdict.cases["verdict"].value_counts(), verdict.cases["reason"].value_counts()
    if claim.kind == "speed":
        return plural(len(verdict.cases), "case")
    parts = [", ".join(f"{outcomes[each]} {word}" for each, word in CASE_WORDS.items() if each in outcomes)]
    if rule := _ENOUGH.get(claim.entry.get("holds", "always")):
        parts.append(rule)
    elif verdict.outcome == INCONCLUSIVE and NOT_REPRODUCED in outcomes:
        parts.append("among so many cases that could be chance")
    if ONE_SEED in reasons:
        parts.append(f"{reasons[ONE_SEED]} with one seed")
    if MIXED_CPUS in reasons:
        parts.append(MIXED_CPUS)
    return "; ".join(parts)


def _deviation(claim: Claim, case: Section) -> str:
    """Return such words as "Ratio 1.22 on Soil; needs ≥ 2.00"."""
    if "against" not in claim.entry:
        figure = claim.value(case["value"])
    elif is_ratio(claim.entry):
        figure = f"Ratio {claim.value(case['value'])}"
    else:
        figure = f"{claim.score(case['ours'])} against {claim.score(case['reference'])}"
    if case["verdict"] not in VERDICTS:
        return f"{figure}, {claim.place(case)}"
    if "sampling_errors" in claim.entry["accept"]:
        needs = f"± {claim.value(case['most'])}"
    else:
        needs = ("a difference " if "against" in claim.entry and not is_ratio(claim.entry) else "") + _limits(claim)
    return f"{figure}, {claim.place(case)}; needs {needs}"


def _limits(claim: Claim) -> str:
    accept = {side: f"{bound:,g}".replace("-", "−") for side, bound in claim.entry["accept"].items()}
    if len(accept) == 2:
        return f"{accept['min']} to {accept['max']}"
    return f"≥ {accept['min']}" if "min" in accept else f"≤ {accept['max']}"


def _case(claim: Claim, case: Section) -> dict[str, str]:
    swept = "" if pd.isna(case["sweep"]) else f" at {case['sweep']:,g}"
    reason = case["apart"] if case["reason"] in _departures(claim) else case["reason"]
    return {
        "data": claim.data(case),
        "method": claim.method(case["method"]) + swept,
        "ours": claim.score(case["ours"]),
        "against": claim.method(case["against"]),
        "reference": claim.score(case["reference"]),
        "value": claim.value(case["value"]),
        "interval": claim.range(case["low"], case["high"]),
        "accepted": claim.range(case["least"], case["most"]),
        "outcome": case["verdict"],
        "word": "" if claim.kind == "speed" else CASE_WORDS.get(case["verdict"], case["verdict"]),
        "note": "; ".join(filter(None, [case["mark"], reason])),
    }
