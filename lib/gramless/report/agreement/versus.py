"""The page of the target `versus`: a user's run against the reference."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from gramless.io.atomic import write_text
from gramless.report.agreement.pairing import has_reference, pair_results
from gramless.report.agreement.rule import STATEMENT
from gramless.report.agreement.wording import StudyComparison, totals
from gramless.report.markup import render
from gramless.report.numbers import count
from gramless.report.verdicts.claim import Claim, claims_of
from gramless.study.errors import StudyError
from gramless.study.findings.cases import read_cases
from gramless.study.planning.config import Section


class _Sides(NamedTuple):
    own: Claim
    reference: Claim


def write_versus(
    shown: Section, own: dict[str, pd.DataFrame], copied: dict[str, int], reference: Path, page: Path
) -> str:
    """Write the page, and return its summary.

    `own` has the results of the jobs that ran here, and `copied` the number of jobs that were taken from earlier
    results. The run's claims are in the studies' folders beside the page.
    """
    studies = shown["studies"]
    if not any(has_reference(reference / name) for name in studies):
        raise StudyError(f"{reference} holds no results of these studies, so there is nothing to compare with.")
    comparisons = [
        StudyComparison(name, study, pair_results(own[name], reference / name)) for name, study in studies.items()
    ]
    verdicts = {
        name: _verdicts(study, page.parent / name, reference / name)
        for name, study in studies.items()
        if not copied[name] and has_reference(reference / name)
    }
    summary = [totals(comparisons), f"Jobs copied from earlier results, and left out: {count(sum(copied.values()))}."]
    context = {"summary": summary, "rule": STATEMENT, "comparisons": comparisons, "verdicts": verdicts}
    write_text(page, render("versus.html", **context, copied=copied, preset=shown["preset"]))
    return "\n".join(summary)


def _verdicts(study: Section, *folders: Path) -> list[_Sides]:
    """Return both sides of each claim that gets a verdict."""
    own, reference = (claims_of(study, read_cases(folder / "claims.csv")) for folder in folders)
    return [_Sides(claim, reference[key]) for key, claim in own.items() if claim.kind != "speed"]
