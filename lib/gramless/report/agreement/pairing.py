"""Pair each result that ran here with its counterpart in the reference, and give it an outcome."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from gramless.report.agreement.rule import CLOSE, DIFFERENT, IDENTICAL, Difference, differences
from gramless.study.planning.config import Section
from gramless.study.planning.earlier import EarlierResults, job_key
from gramless.study.results import FAILED, NOT_RUN, OK
from gramless.study.tables import records

OTHER_SETTINGS = "with other settings"
BY_THE_CLOCK = "run against the clock"
TIMED_OUT = "timed out"
NO_FIGURES = "with no figure to compare"
UNPAIRED = "without a counterpart"
JUDGED = (IDENTICAL, CLOSE, DIFFERENT)
APART = (OTHER_SETTINGS, BY_THE_CLOCK, TIMED_OUT, NO_FIGURES)
OUTCOMES = (*JUDGED, *APART, UNPAIRED, FAILED, NOT_RUN)

_SAME_WITHIN_A_JOB = ("predictor", "data", "train", "test")


@dataclass(frozen=True)
class Pair:
    """A result of this run, and what came of its comparison."""

    own: Section
    reference: Section  # empty if it has no counterpart
    outcome: str
    largest: Difference | None = None  # of the figures that are not identical

    @property
    def time_ratio(self) -> float:
        """Return this run's fit time over the reference's, or NaN."""
        own, reference = (side.get("fit_seconds") or math.nan for side in (self.own, self.reference))
        return own / reference


def has_reference(folder: Path) -> bool:
    """Tell whether the folder holds a study's results."""
    return (folder / "results.csv.gz").is_file()


def pair_results(own: pd.DataFrame, folder: Path) -> list[Pair]:
    """Return a pair for each line of `own`. `folder` holds that study's reference results, if there are any."""
    jobs = EarlierResults.read(folder).lines if has_reference(folder) else {}
    return [_paired(line, jobs.get(job_key(line), [])) for line in records(own)]


def tally(pairs: Iterable[Pair]) -> Counter[str]:
    """Count the pairs by their outcome."""
    return Counter(pair.outcome for pair in pairs)


def furthest(pairs: list[Pair]) -> Pair | None:
    """Return the pair with the largest difference. Those that need not agree count only if no other is judged."""
    judged = [pair for pair in pairs if pair.outcome in JUDGED]
    unequal = (pair for pair in judged or pairs if pair.largest)
    return max(unequal, key=lambda pair: pair.largest.size if pair.largest else 0, default=None)


def _paired(own: Section, same_job: list[Section]) -> Pair:
    if own["status"] != OK:
        return Pair(own, {}, own["status"])
    reference = next((line for line in same_job if _is_counterpart(line, own)), None)
    if reference is None:
        return Pair(own, {}, UNPAIRED)
    figures = differences(own, reference)
    unequal = (figure for figure in figures if figure.outcome != IDENTICAL)
    largest = max(unequal, key=lambda figure: figure.size, default=None)
    judged = largest.outcome if largest else IDENTICAL if figures else NO_FIGURES
    return Pair(own, reference, _why_apart(own, reference) or judged, largest)


def _is_counterpart(line: Section, own: Section) -> bool:
    return line["status"] == OK and all(line.get(column) == own.get(column) for column in _SAME_WITHIN_A_JOB)


def _why_apart(own: Section, reference: Section) -> str | None:
    """Return why two results need not agree. A table of format 1 has no fingerprints, so its settings are trusted."""
    sides = (own, reference)
    if len({side["fingerprint"] for side in sides if "fingerprint" in side}) > 1:
        return OTHER_SETTINGS
    if any(side.get("clocked") for side in sides):  # a faster machine makes more steps
        return BY_THE_CLOCK
    if any(side.get("timed_out") or side.get("draws_timed_out") for side in sides):
        return TIMED_OUT
    return None
