"""The sentences that sum up a study. Each names the verdicts that it rests on, and is shown only while they stand."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from gramless.report.numbers import plural
from gramless.report.verdicts.claim import Claim, Verdict
from gramless.report.verdicts.quoting import filled
from gramless.report.verdicts.scorecard import counts
from gramless.study.findings.verdicts import INCONCLUSIVE, NOT_REPRODUCED, NOT_TESTED, REPRODUCED, VERDICTS
from gramless.study.planning.config import Section

APART = "†"
APART_NOTE = (
    f"A {APART} marks what rests on a subset, a stand-in or settings of our own, and not on the paper's own data."
)
_CONDITIONS = {"holds": REPRODUCED, "fails": NOT_REPRODUCED, "is open": INCONCLUSIVE}
_HEADINGS = {REPRODUCED: "Holds", NOT_REPRODUCED: "Does not hold", INCONCLUSIVE: "Open", NOT_TESTED: "No verdict"}


class _Ground(NamedTuple):
    """One verdict of one claim."""

    claim: str
    outcome: str
    is_apart: bool

    @classmethod
    def of(cls, claim: Claim, verdict: Verdict) -> "_Ground":
        return cls(claim.key, verdict.outcome if verdict.outcome in VERDICTS else NOT_TESTED, verdict.is_apart)


@dataclass(frozen=True)
class _Sentence:
    text: str
    grounds: list[_Ground]

    def __str__(self) -> str:
        return self.text + APART * any(ground.is_apart for ground in self.grounds)


def abstract(papers: Section, claims: dict[str, dict[str, Claim]]) -> str:
    """Write the article's abstract."""
    found = sum((counts(claims[name]) for name in papers), Counter[tuple[str, bool]]())
    own, apart = ([found[outcome, is_apart] for outcome in VERDICTS] for is_apart in (False, True))
    stated = sum(claim.kind == "paper" for name in papers for claim in claims[name].values())
    opening = (
        "A kernel machine needs a matrix with an entry for every pair of training rows, which large data do not allow. "
        f"We implemented the methods of {plural(len(papers), 'paper')} that avoid this matrix, ran the experiments "
        f"again, and tested {plural(stated, 'claim')} of the authors by confidence intervals. "
        "On the papers' own data we reproduce {}, do not reproduce {}, and cannot decide {}. ".format(*own)
        + "On subsets and stand-ins, or with settings of our own, the counts are {}, {} and {}.".format(*apart)
    )
    lines = (paragraph(study, "abstract", claims[name]) for name, study in papers.items())
    return " ".join([opening, *filter(None, lines)]) if papers else ""


def paragraph(study: Section, part: str, claims: dict[str, Claim]) -> str:
    """Return the abstract's lines on a study, or its conclusion."""
    return " ".join(map(str, _sentences(study, part, claims)))


def summary(study: Section, claims: dict[str, Claim]) -> dict[str, list[str]]:
    """Sort the sentences by their first verdict. An authors' claim that none reports stands in its own words."""
    sentences = _sentences(study, "summary", claims)
    reported = {ground for sentence in sentences for ground in sentence.grounds}
    for claim in (claim for claim in claims.values() if claim.kind == "paper"):
        grounds = (_Ground.of(claim, verdict) for verdict in claim.verdicts)
        sentences += [_Sentence(f"“{claim.entry['statement']}”", [each]) for each in grounds if each not in reported]
    lists = {
        heading: [str(sentence) for sentence in sentences if sentence.grounds[0].outcome == outcome]
        for outcome, heading in _HEADINGS.items()
    }
    return {heading: lines for heading, lines in lists.items() if lines}


def _sentences(study: Section, part: str, claims: dict[str, Claim]) -> list[_Sentence]:
    standing = {_Ground.of(claim, verdict) for claim in claims.values() for verdict in claim.verdicts}
    sentences = []
    for entry in study.get("prose", {}).get(part, []):
        grounds = [_ground(claim, condition) for claim, condition in entry["if"].items()]
        if standing.issuperset(grounds) and (text := filled(entry["text"], claims)):
            sentences.append(_Sentence(text, grounds))
    return sentences


def _ground(claim: str, condition: str) -> _Ground:
    return _Ground(claim, _CONDITIONS[condition.removesuffix(" apart")], condition.endswith(" apart"))
