"""The end of a run: its totals, what was not run and why, and the report's path."""

import csv
import gzip
import os
import sys
from collections import Counter
from pathlib import Path

from gramless.cli.runs.display import Display, duration
from gramless.study.results import FAILED, NOT_RUN, OK

_MAX_REASONS = 24  # lines; the report has the rest
_MAX_ERRORS = 25
_MAX_NAMES = 4  # of rows or methods, in one line
_JOB = ("study", "experiment", "row", "task", "method", "sweep", "seed")

Line = dict[str, str]


def summarise_success(display: Display | None, studies: list[Path], pages: list[Path]) -> None:
    """Print the totals of the studies' folders to standard error, and the pages in these folders to standard output."""
    jobs = display.done.total() if display else 0
    _say(f"Ran {jobs:,} jobs in {duration(display.seconds)}." if display else "Nothing to be done.")
    _say(*findings(studies))
    for page in (folder / "index.html" for folder in pages):
        if page.is_file():
            print(f"The report is {os.path.relpath(page)}", flush=True)


def summarise_failure(display: Display, errors: list[str], log: Path) -> None:
    """Print the errors of a run that stopped, and how to go on."""
    _say(*errors[-_MAX_ERRORS:])
    jobs = display.done.total()
    _say(f"The run stopped after {jobs:,} jobs. They are kept, and the same command goes on from there.")
    _say(f"The log is {os.path.relpath(log)}")


def findings(folders: list[Path]) -> list[str]:
    """Return the totals of the studies in these folders, and each reason for which something has no result."""
    jobs = [job for folder in folders for job in _jobs(folder / "results.csv.gz")]
    if not jobs:
        return []
    counts = Counter(job["status"] for job in jobs)
    lines = [f"Fits: {counts[OK]:,} with results, {counts[NOT_RUN]:,} not run, {counts[FAILED]:,} failed."]
    reasons = [*_reasons(jobs, FAILED), *_reasons(jobs, NOT_RUN)]
    lines += reasons[:_MAX_REASONS]
    if len(reasons) > _MAX_REASONS:
        lines.append(f"  The report gives {len(reasons) - _MAX_REASONS} more reasons.")
    return lines


def _jobs(table: Path) -> list[Line]:
    """Read one line for each job, without pandas, which would take longer to import than this takes to run."""
    if not table.is_file():
        return []
    with gzip.open(table, "rt", encoding="utf-8", newline="") as stream:
        return list({tuple(line[key] for key in _JOB): line for line in csv.DictReader(stream)}.values())


def _reasons(jobs: list[Line], status: str) -> list[str]:
    """List the reasons for a status, each with the rows that it empties or else the methods that it holds up."""
    filled = {(job["study"], job["experiment"], job["row"]) for job in jobs if job["status"] == OK}
    names: dict[str, dict[str, None]] = {}
    for job in (job for job in jobs if job["status"] == status):
        what = job["method"] if (job["study"], job["experiment"], job["row"]) in filled else job["row"]
        names.setdefault(job["reason"], {})[f"{job['study']} {what}"] = None
    return [f"  {status.capitalize()}: {_some(list(whom))}: {reason}" for reason, whom in names.items()]


def _some(names: list[str]) -> str:
    more = len(names) - _MAX_NAMES
    return ", ".join(names[:_MAX_NAMES]) + (f" and {more} more" if more > 0 else "")


def _say(*lines: str) -> None:
    for line in filter(None, lines):
        print(line, file=sys.stderr, flush=True)
