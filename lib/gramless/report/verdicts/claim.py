"""One claim with its cases, and the words for them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gramless.report.numbers import BLANK, count, listed, number
from gramless.study.findings.claims import is_ratio
from gramless.study.findings.verdicts import (
    INCONCLUSIVE,
    NOT_REPRODUCED,
    REPRODUCED,
    VERDICTS,
    evidence,
    verdict,
)
from gramless.study.planning.config import Section

CASE_WORDS = {REPRODUCED: "passed", NOT_REPRODUCED: "failed", INCONCLUSIVE: "open"}
APART_WORDS = {REPRODUCED: "holds", NOT_REPRODUCED: "fails", INCONCLUSIVE: "open"}
_FINDING_WORDS = {REPRODUCED: "supported", NOT_REPRODUCED: "refuted"}
_NEAR_ONE = 1.1  # three digits of a ratio below this would hide how far it is from 1
_HOLDS = {
    "always": "",
    "mostly": " in more than half of the cases",
    "once": " in at least one case",
    "for one method": " in every case of at least one of the methods",
}


@dataclass(frozen=True)
class Verdict:
    """The outcome of those cases of a claim that are counted together."""

    outcome: str
    cases: pd.DataFrame

    @property
    def is_apart(self) -> bool:
        return self.outcome in VERDICTS and bool(self.cases["apart"].iloc[0])


@dataclass(frozen=True)
class Claim:
    """A claim of the config, with its judged cases."""

    key: str
    entry: Section  # of the config
    study: Section
    cases: pd.DataFrame

    @property
    def kind(self) -> str:
        return self.entry.get("kind", "paper")

    @cached_property
    def verdicts(self) -> list[Verdict]:
        """Return one or two. That on the paper's data comes first."""
        return [Verdict(verdict(self.entry, cases), cases) for cases in evidence(self.cases)]

    def word(self, verdict: Verdict) -> str:
        """Return such words as "reproduced" or "fails on a subset". An aim for speed gets none."""
        if self.kind == "speed":
            return ""
        if verdict.is_apart:
            return f"{APART_WORDS[verdict.outcome]} {listed(verdict.cases['apart'].unique())}"
        return _FINDING_WORDS.get(verdict.outcome, verdict.outcome) if self.kind == "finding" else verdict.outcome

    @property
    def test(self) -> str:
        """Return the rule as a sentence."""
        statistic = self.entry.get("statistic", "mean").replace("exponent", "growth exponent")
        subject = f"The {statistic} of {self.entry['metric']}"
        if "against" in self.entry:
            other = "the published figure" if self.entry["against"] == "published" else "the reference's"
            subject += f", {'divided by' if is_ratio(self.entry) else 'less'} {other},"
        words = {
            "min": "at least {:g}",
            "max": "at most {:g}",
            "sampling_errors": "within {:g} sampling errors of zero",
        }
        limits = " and ".join(words[side].format(bound) for side, bound in self.entry["accept"].items())
        return f"{subject} must be {limits}{_HOLDS[self.entry.get('holds', 'always')]}."

    def score(self, value: float) -> str:
        """Print a method's own figure."""
        return number(value, "" if self.entry.get("statistic") == "exponent" else self.entry["metric"])

    def value(self, value: float) -> str:
        """Print the figure that is tested: a score, a difference or a ratio."""
        if not is_ratio(self.entry):
            return self.score(value)
        return f"{value:.3f}" if 1 <= value < _NEAR_ONE else number(value)

    def range(self, low: float, high: float) -> str:
        """Format an interval, either end of which may be infinite."""
        ends = {side: self.value(end) for side, end in (("≥", low), ("≤", high)) if math.isfinite(end)}
        if len(ends) == 2:
            return " to ".join(ends.values())
        return next((f"{side} {end}" for side, end in ends.items()), BLANK)

    def extreme(self, cases: pd.DataFrame) -> pd.DataFrame:
        """Return the case that speaks most against the claim, or most for it if one case is enough."""
        cases = cases.dropna(subset="value")
        value, least, most = cases["value"], cases["least"], cases["most"]
        if "sampling_errors" in self.entry["accept"]:
            excess = value.abs()
        elif is_ratio(self.entry):
            excess = np.fmax(least / value, value / most)
        else:
            excess = np.fmax(least - value, value - most)
        return cases.loc[excess.sort_values(ascending=self.entry.get("holds") == "once", kind="stable").index[:1]]

    def method(self, key: str | float) -> str:
        """Return a method's label."""
        return self.study["methods"].get(key, {}).get("label", BLANK if pd.isna(key) else key)

    def data(self, case: Section) -> str:
        """Name a case's row, and its experiment if that has a label and the claim has several."""
        experiment = self.study["experiments"].get(case["experiment"], {})
        label = experiment.get("rows", {}).get(case["row"], {}).get("label", case["row"])
        is_needed = "label" in experiment and self.cases["experiment"].nunique() > 1
        return f"{label} ({experiment['label']})" if is_needed else label

    def place(self, case: Section) -> str:
        """Say where a case is, by all that tells it from the claim's others."""
        parts = [
            self.method(case["method"]) if self.cases["method"].nunique() > 1 else "",
            f"against {self.method(case['against'])}" if self.cases["against"].nunique() > 1 else "",
            f"on {self.data(case)}",
            "" if pd.isna(case["sweep"]) else f"at {count(case['sweep'])}",
        ]
        return " ".join(filter(None, parts))


def claims_of(study: Section, cases: pd.DataFrame) -> dict[str, Claim]:
    """Give each of a study's claims its cases."""
    return {key: Claim(key, entry, study, cases[cases["claim"] == key]) for key, entry in study["claims"].items()}
