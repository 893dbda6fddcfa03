"""Claims and their cases, worded for a page."""

import math
from collections import Counter
from dataclasses import dataclass

import pandas as pd

from gramless.report.numbers import BLANK, number, plural
from gramless.study.findings.claims import MIXED_CPUS, ONE_SEED, OTHER_DATA, is_ratio
from gramless.study.findings.verdicts import INCONCLUSIVE, NOT_REPRODUCED, NOT_TESTED, REPRODUCED, VERDICTS, verdict
from gramless.study.planning.config import Section


@dataclass(frozen=True)
class Kind:
    """Statements that are counted together."""

    title: str
    words: tuple[str, ...]  # for each of the VERDICTS; none where no verdict is given

    def word(self, outcome: str) -> str:
        return self.words[VERDICTS.index(outcome)] if self.words else ""


KINDS = {
    "paper": Kind("The authors' claims", VERDICTS),
    "finding": Kind("Our questions beyond their claims", ("supported", "refuted", INCONCLUSIVE, NOT_TESTED)),
    "speed": Kind("Our aims for the library's speed", ()),
}
RULES = (
    "A case passes if its 95 % confidence interval lies inside the accepted range, fails if it lies outside, and is "
    "otherwise open. Intervals come from the spread between seeds, paired where two methods share splits, so one seed "
    "gives none. Where any one of many cases would decide a claim, their intervals are widened for their number. A "
    "subset, another edition or a stand-in never counts towards a published figure."
)
_HOLDS = {
    "always": "",
    "mostly": " in more than half of the cases",
    "once": " in at least one case",
    "for one method": " in every case of at least one of the methods",
}
_CAUSES = {NOT_REPRODUCED: "cause", INCONCLUSIVE: "cause_if_inconclusive"}  # keys of a claim
_ENOUGH = {"mostly": "most must pass", "once": "one must pass", "for one method": "all of one method must pass"}


@dataclass(frozen=True)
class Finding:
    key: str
    statement: str
    source: str
    test: str
    reason: str
    verdict: str  # in the words of its kind
    tally: str
    expected: str  # the published figures, or else what passes
    ours: str
    cause: str  # of a claim that is not reproduced or inconclusive, where it has been looked into
    exemptions: list[str]  # why cases that ran do not count
    cases: list[dict[str, str]]


def findings(study: Section, cases: pd.DataFrame) -> dict[Kind, list[Finding]]:
    """The kinds that the study has, each with its claims."""
    card: dict[Kind, list[Finding]] = {kind: [] for kind in KINDS.values()}
    for key, claim in study["claims"].items():
        card[kind_of(claim)].append(_finding(study, key, claim, cases[cases["claim"] == key]))
    return {kind: found for kind, found in card.items() if found}


def totals(cards: dict[str, dict[Kind, list[Finding]]]) -> dict[Kind, dict[str, list[int]]]:
    """For each kind that gets verdicts, and each study that has it: the number of claims with each verdict."""
    counts: dict[Kind, dict[str, list[int]]] = {}
    for kind in (kind for kind in KINDS.values() if kind.words):
        for name in (name for name, card in cards.items() if kind in card):
            outcomes = [finding.verdict for finding in cards[name][kind]]
            counts.setdefault(kind, {})[name] = [outcomes.count(word) for word in kind.words]
    return counts


def kind_of(claim: Section) -> Kind:
    return KINDS[claim.get("kind", "paper")]


def _finding(study: Section, key: str, claim: Section, cases: pd.DataFrame) -> Finding:
    counted, outcome = cases[cases["verdict"] != NOT_TESTED], verdict(claim, cases)
    exemptions = [exemption["reason"] for exemption in claim.get("not_tested", [])]
    expected, ours = _figures(claim, counted)
    return Finding(
        key=key,
        statement=claim["statement"],
        source=claim["source"],
        test=_test(claim),
        reason=claim["reason"],
        verdict=kind_of(claim).word(outcome),
        tally=_tally(claim, cases),
        expected=expected,
        ours=ours,
        cause=claim.get(_CAUSES[outcome], "") if outcome in _CAUSES else "",
        exemptions=[reason for reason in dict.fromkeys(exemptions) if (cases["reason"] == reason).any()],
        cases=[_case(study, claim, case) for case in cases.to_dict("records")],
    )


def _tally(claim: Section, cases: pd.DataFrame) -> str:
    counted, untested = cases[cases["verdict"] != NOT_TESTED], cases[cases["verdict"] == NOT_TESTED]
    parts = []
    if len(counted):
        kinds = Counter(mark.partition(":")[0] for mark in counted["mark"] if mark)
        marks = [kind if amount == len(counted) else plural(amount, kind) for kind, amount in sorted(kinds.items())]
        parts.append(plural(len(counted), "case") + (f" ({', '.join(marks)})" if marks else ""))
        if kind_of(claim).words:
            names = {REPRODUCED: "passed", NOT_REPRODUCED: "failed", INCONCLUSIVE: "open"}
            numbers = {name: (counted["verdict"] == outcome).sum() for outcome, name in names.items()}
            parts[0] += ": " + ", ".join(f"{amount} {name}" for name, amount in numbers.items() if amount)
        if rule := _ENOUGH.get(claim.get("holds", "always")):
            parts.append(rule)
        elif verdict(claim, cases) == INCONCLUSIVE and (counted["verdict"] == NOT_REPRODUCED).any():
            parts.append("among so many cases these failures could be chance")
    if lone := (counted["reason"] == ONE_SEED).sum():
        parts.append(f"{lone} with one seed")
    if len(untested):
        why = {_why_untested(case) for case in untested.to_dict("records")}
        parts.append(f"{len(untested)} untested ({', '.join(sorted(why))})")
    if (cases["reason"] == MIXED_CPUS).any():
        parts.append(MIXED_CPUS)
    return "; ".join(parts) or "no run at these sizes"


def _why_untested(case: Section) -> str:
    if pd.isna(case["value"]):
        return "not run" if pd.isna(case["ours"]) else "no reference"
    return case["mark"].partition(":")[0] if case["reason"] == OTHER_DATA else "set aside"


def _figures(claim: Section, counted: pd.DataFrame) -> tuple[str, str]:
    """What was expected and what was found, each from the least to the greatest of the cases that count."""
    plain = claim.get("statistic") == "exponent" or is_ratio(claim)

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
        subject += f", {'divided by' if is_ratio(claim) else 'less'} {other},"
    words = {"min": "at least {:g}", "max": "at most {:g}", "sampling_errors": "within {:g} sampling errors of zero"}
    limits = " and ".join(words[side].format(bound) for side, bound in claim["accept"].items())
    return f"{subject} must be {limits}{_HOLDS[claim.get('holds', 'always')]}."


def _case(study: Section, claim: Section, case: Section) -> dict[str, str]:
    def label(method: str | float) -> str:
        return study["methods"].get(method, {}).get("label", BLANK if pd.isna(method) else method)

    metric = "" if claim.get("statistic") == "exponent" else claim["metric"]
    tested = "" if is_ratio(claim) else metric
    swept = "" if pd.isna(case["sweep"]) else f" at {case['sweep']:,g}"
    is_exempt = any(case["reason"] == exemption["reason"] for exemption in claim.get("not_tested", []))
    return {
        "data": study["experiments"][case["experiment"]]["rows"][case["row"]]["label"] + f" ({case['experiment']})",
        "method": label(case["method"]) + swept,
        "ours": number(case["ours"], metric),
        "against": label(case["against"]),
        "reference": number(case["reference"], metric),
        "value": number(case["value"], tested),
        "interval": _range(case["low"], case["high"], tested),
        "accepted": _range(case["least"], case["most"], tested),
        "verdict": kind_of(claim).word(case["verdict"]),
        "note": "; ".join(filter(None, [case["mark"], "set aside" if is_exempt else case["reason"]])),
    }


def _range(low: float, high: float, metric: str) -> str:
    ends = {"≥": low, "≤": high}
    finite = {side: number(end, metric) for side, end in ends.items() if math.isfinite(end)}
    if len(finite) == 2:
        return " to ".join(finite.values())
    return next((f"{side} {end}" for side, end in finite.items()), BLANK)
