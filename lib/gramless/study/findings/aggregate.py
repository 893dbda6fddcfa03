"""From one result file for each job to two tidy tables: results and traces."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from gramless.study.planning.earlier import FILES, EarlierResults, JobKey, job_key
from gramless.study.results import NOT_RUN, OK, read_result
from gramless.study.tables import FORMAT, KEYS, read_table, records, write_table

_FIRST = ["format", *KEYS, "data", "mark", "status", "reason", "predictor"]


def collect(
    jobs: Iterable[dict[str, Any]], folder: Path, earlier_folder: Path | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Read the result of every planned job. One that did not run, or failed, gets a row that says why.

    A job that is marked `earlier` has its lines in the tables of `earlier_folder`.
    """
    earlier = EarlierResults.read(earlier_folder) if earlier_folder else EarlierResults(None, {})
    earlier_traces = _traces_by_job(earlier_folder / FILES[1]) if earlier_folder else {}
    rows, traces = [], []
    for job in jobs:
        labels = {"format": FORMAT} | job["labels"]
        if job.get("earlier"):
            rows += [line | labels for line in earlier.lines[job_key(labels)]]
            if (curves := earlier_traces.get(job_key(labels))) is not None:
                traces.append(curves.assign(format=FORMAT))
            continue
        result = {"status": NOT_RUN, "reason": job["reason"]} if job["reason"] else read_result(folder / job["path"])
        if result["reason"]:
            rows.append(labels | {"status": result["status"], "reason": result["reason"]})
            continue
        origin = {"solver": result["spec"]["solver"], "digest": result["spec"]["digest"], **result["provenance"]}
        rows += [labels | {"status": OK} | row | origin for row in result["rows"]]
        keys = {key: labels.get(key) for key in ("format", *KEYS)}
        traces += [pd.DataFrame(keys | {"trace": name} | table) for name, table in result["traces"].items() if table]
    return _ordered(pd.DataFrame(rows), _FIRST), _ordered(_stacked(traces), ["format", *KEYS, "trace"])


def collect_by_study(jobs: Sequence[dict[str, Any]], folder: Path, studies: Iterable[str]) -> dict[str, pd.DataFrame]:
    """Return a table of these jobs' results for each of the studies."""
    return {study: collect([job for job in jobs if job["labels"]["study"] == study], folder)[0] for study in studies}


def _traces_by_job(path: Path) -> dict[JobKey, pd.DataFrame]:
    jobs = (curves for _, curves in read_table(path).groupby(KEYS, dropna=False, sort=False))
    return {job_key(records(curves.head(1))[0]): curves for curves in jobs}


def join_tables(paths: Sequence[Path], output: Path) -> None:
    """Write these tables as one."""
    write_table(_stacked([read_table(path) for path in paths]), output)


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    filled = [table.dropna(axis=1, how="all") for table in tables]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame()


def _ordered(table: pd.DataFrame, first: list[str]) -> pd.DataFrame:
    return table.reindex(columns=[*first, *(column for column in table if column not in first)])
