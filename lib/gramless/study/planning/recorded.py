"""The times that the committed jobs took. For the same job they are a far better estimate than its sizes are."""

import csv
import gzip
from collections import defaultdict
from functools import cache
from pathlib import Path

from gramless.study.results import OK

Line = dict[str, str]


@cache
def recorded_core_seconds(results: Path) -> dict[str, float]:
    """Map the fingerprint of each job in a table of results to the core-seconds of its timed parts.

    Every job that a cluster starts plans its study again, and pandas would take longer to import than this takes.
    """
    if not results.is_file():
        return {}
    jobs: dict[tuple[str, ...], list[Line]] = defaultdict(list)
    with gzip.open(results, "rt", encoding="utf-8", newline="") as stream:
        for line in csv.DictReader(stream):
            if line["status"] == OK and line.get("fit_seconds"):
                jobs[line["fingerprint"], line["experiment"], line["row"]].append(line)
    return {job[0]: _seconds(lines) * _number(lines[0], "threads") for job, lines in jobs.items()}


def _seconds(lines: list[Line]) -> float:
    """Add up a job's timed parts. A job has one line for each way in which its one fit predicts."""
    first = lines[0]
    if draws := _number(first, "draws"):
        return draws * (_number(first, "mean_fit_seconds") + _number(first, "mean_predict_seconds"))
    predictions = sum(_number(line, "predict_seconds") for line in lines)
    return _number(first, "selection_seconds") + _number(first, "fit_seconds") + predictions


def _number(line: Line, column: str) -> float:
    return float(line.get(column) or 0)
