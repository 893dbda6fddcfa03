"""The end of a run: its totals, what was not run and why, and the report's path."""

import csv
import gzip
import os
import sys
from collections import Counter
from pathlib import Path

from gramless.cli.runs.display import duration
from gramless.cli.runs.watch import Run
from gramless.study.results import FAILED, NOT_RUN, OK

_MOST_REASONS = 24  # lines; the report has the rest
_MOST_ERRORS = 25
_MOST_NAMES = 4  # of rows or methods, in one line
_JOB = ("study", "experiment", "row", "task", "method", "sweep", "seed")

Line = dict[str, str]


def summarise(run: Run) -> None:
    """It goes to standard error, but for the report's path."""
    if run.reports is None:
        return
    if run.status:
        _say(*([] if run.interrupted else run.errors[-_MOST_ERRORS:]))
        ending = "was interrupted" if run.interrupted else "stopped"
        _say(f"The run {ending} after {run.jobs:,} jobs. They are kept, and the same command goes on from there.")
        _say(f"The log is {os.path.relpath(run.log)}" if run.log else "")
        return
    _say(f"Ran {run.jobs:,} jobs in {duration(run.seconds)}." if run.jobs else "Nothing to be done.")
    _say(*findings([run.reports / study for study in run.studies]))
    pages = [run.reports] if run.whole else [run.reports / study for study in run.studies]
    for page in (folder / "index.html" for folder in pages):
        if page.is_file():
            print(f"The report is {os.path.relpath(page)}")


def findings(folders: list[Path]) -> list[str]:
    """The totals of the studies in these folders, and each reason for which something has no result."""
    jobs = [job for folder in folders for job in _jobs(folder / "results.csv.gz")]
    if not jobs:
        return []
    counts = Counter(job["status"] for job in jobs)
    lines = [f"Fits: {counts[OK]:,} with results, {counts[NOT_RUN]:,} not run, {counts[FAILED]:,} failed."]
    reasons = [*_reasons(jobs, FAILED), *_reasons(jobs, NOT_RUN)]
    lines += reasons[:_MOST_REASONS]
    if len(reasons) > _MOST_REASONS:
        lines.append(f"  The report gives {len(reasons) - _MOST_REASONS} more reasons.")
    return lines


def _jobs(table: Path) -> list[Line]:
    """One line for each job. pandas would take longer to import than this takes to run."""
    if not table.is_file():
        return []
    with gzip.open(table, "rt", encoding="utf-8", newline="") as stream:
        return list({tuple(line[key] for key in _JOB): line for line in csv.DictReader(stream)}.values())


def _reasons(jobs: list[Line], status: str) -> list[str]:
    """Each names the rows that it empties, or else the methods that it holds up."""
    filled = {(job["study"], job["experiment"], job["row"]) for job in jobs if job["status"] == OK}
    names: dict[str, dict[str, None]] = {}
    for job in (job for job in jobs if job["status"] == status):
        what = job["method"] if (job["study"], job["experiment"], job["row"]) in filled else job["row"]
        names.setdefault(job["reason"], {})[f"{job['study']} {what}"] = None
    return [f"  {status.capitalize()}: {_some(list(whom))}: {reason}" for reason, whom in names.items()]


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")


def _say(*lines: str) -> None:
    for line in filter(None, lines):
        print(line, file=sys.stderr, flush=True)
