"""The page of the target `verify`: a sample of the reference's jobs, run again here."""

import math
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from gramless.io.atomic import write_text
from gramless.io.tables.writing import table_writer
from gramless.report.agreement.pairing import JUDGED, Pair, pair_results, tally
from gramless.report.agreement.rule import DIFFERENT, STATEMENT
from gramless.report.agreement.wording import StudyComparison, totals
from gramless.report.markup import render
from gramless.study.planning.config import Section
from gramless.study.results import FAILED
from gramless.study.tables import KEYS

_FORMAT = 1  # of the CSV file
_LABELS = [*KEYS, "predictor", "data"]
_COLUMNS = ["format", *_LABELS, "outcome", "metric", "yours", "reference", "fit_time_ratio", "reason"]


@dataclass(frozen=True)
class Verification:
    """The outcome of the target `verify`."""

    summary: str  # a few plain lines, for the terminal
    passed: bool  # whether some results could be compared, and none differs or failed


def write_verify(shown: Section, own: dict[str, pd.DataFrame], reference: Path, page: Path) -> Verification:
    """Write the page, and beside it a CSV file with a line for each result of `own`."""
    comparisons = [
        StudyComparison(name, shown["studies"][name], pair_results(results, reference / name))
        for name, results in own.items()
    ]
    pairs = [pair for comparison in comparisons for pair in comparison.pairs]
    objection = _objection(pairs)
    conclusion = f"Not verified: {objection}." if objection else "Verified: each judged result is identical or close."
    summary, table = [conclusion, totals(comparisons)], page.with_suffix(".csv")
    _write_csv(pairs, table)
    write_text(page, render("verify.html", summary=summary, rule=STATEMENT, comparisons=comparisons, csv=table.name))
    lines = [line for comparison in comparisons for line in _terminal_lines(comparison)]
    return Verification("\n".join([*lines, *reversed(summary)]), passed=not objection)


def _objection(pairs: list[Pair]) -> str:
    """Return why the verification does not pass, or ""."""
    outcomes = tally(pairs)
    objections = {
        "a result differs from the reference": outcomes[DIFFERENT],
        "a job failed": outcomes[FAILED],
        "nothing could be compared": not any(outcomes[outcome] for outcome in JUDGED),
    }
    return ", and ".join(text for text, applies in objections.items() if applies)


def _terminal_lines(comparison: StudyComparison) -> list[str]:
    largest = comparison.largest_difference()
    details = [*([f"Largest difference: {largest}."] if largest else []), *comparison.omissions()]
    return [f"{comparison.name}: {comparison.outcomes}.", *(f"  {detail}" for detail in details)]


def _write_csv(pairs: list[Pair], path: Path) -> None:
    lines = [_csv_line(pair) for pair in pairs]
    path.parent.mkdir(parents=True, exist_ok=True)
    with table_writer(path, _COLUMNS, note=lambda _: None) as write:
        write([[_csv_cell(line.get(column)) for line in lines] for column in _COLUMNS])


def _csv_line(pair: Pair) -> Section:
    line = {column: pair.own.get(column) for column in (*_LABELS, "reason")}
    line |= {"format": _FORMAT, "outcome": pair.outcome, "fit_time_ratio": pair.time_ratio}
    if pair.largest:
        line |= {"metric": pair.largest.metric, "yours": pair.largest.own, "reference": pair.largest.reference}
    return line


def _csv_cell(value: object) -> object:
    """Give a number the nine digits of the other tables, so that a seed is 3 and not 3.0."""
    if not isinstance(value, float):
        return value
    return None if math.isnan(value) else f"{value:.9g}"
