"""A study's jobs as children of this process, without Snakemake.

On a small table, a fit takes a hundredth of the time that Python needs to start and load the libraries. The workflow
pays that for every job. Here each job is forked from a process that has loaded them already.
"""

import multiprocessing
import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import redirect_stderr
from functools import partial
from importlib import import_module
from pathlib import Path

from threadpoolctl import threadpool_limits

from gramless.study.data.fetch import fetch_all
from gramless.study.data.prepare import prepare
from gramless.study.planning.config import Config
from gramless.study.planning.plan import Job
from gramless.study.results import FAILED, OK, Outcome, read_result, write_result
from gramless.study.running.job import run_job
from gramless.study.running.supervise import die_with_parent, supervised


def run_jobs(config: Config, jobs: list[Job], cores: int, finished: Callable[[Job], None]) -> None:
    """Prepare the data and run the jobs, as many side by side as `cores` has room for."""
    for name in dict.fromkeys(job.labels["data"] for job in jobs):
        fetch_all(name, config.datasets[name].get("files", []), config.mirror, config.publishers)
        prepare(name, config.datasets[name])
    for task in {job.spec["task"] for job in jobs}:
        import_module(task)
    side_by_side = max(1, cores // max((job.threads for job in jobs), default=1))
    context = multiprocessing.get_context("fork")
    pool = ProcessPoolExecutor(side_by_side, context, initializer=die_with_parent)
    try:
        for wave in ([job for job in jobs if not job.selection], [job for job in jobs if job.selection]):
            running = {pool.submit(_run, config.preset, job): job for job in wave}
            for future in as_completed(running):
                future.result()
                finished(running[future])
    finally:
        pool.shutdown(cancel_futures=True)


def is_done(preset: str, job: Job) -> bool:
    """Tell whether the job has a result from the same code, settings and data."""
    path = Path("results", preset, job.path)
    if not path.is_file():
        return False
    result = read_result(path)
    return result["status"] == OK and result["spec"] == job.spec


def _run(preset: str, job: Job) -> None:
    output = Path("results", preset, job.path)
    selection = Path("results", preset, job.selection) if job.selection else None
    log = Path("logs", preset, f"{job.path}.log")
    log.parent.mkdir(parents=True, exist_ok=True)
    os.environ["OMP_NUM_THREADS"] = str(job.threads)
    with (
        log.open("w", encoding="utf-8", buffering=1) as stream,
        redirect_stderr(stream),
        threadpool_limits(job.threads),
    ):
        failure = supervised(partial(run_job, job.spec, output, selection), None, None)
    if failure:
        write_result(output, job.spec, Outcome([]), FAILED, f"{failure.reason}. See {log}.")
