"""Follow submitted jobs with squeue, and run a batch on its node.

Slurm forgets a job MinJobAge seconds after it ends. Snakemake's Slurm executor (2.8) takes a job that squeue does
not list for one that is still running, and loses track of all jobs when squeue fails. Either way it waits for ever.
"""

import asyncio
import subprocess
import sys
import time
from collections.abc import AsyncIterator, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from gramless.study.scheduling.guard import unless_snakemake_changed

_FAILED = {"BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"}
_MAX_PAUSE_SECONDS = 60  # seconds between two looks at the queue, while nothing ends
_PAUSE_GROWTH = 1.5
_QUERY_SECONDS = 60  # for squeue to answer
_MISSES = 2  # a job counts as forgotten once so many answers in a row lack it


def follow_with_squeue(workflow: Any) -> None:
    """Replace the status check of Snakemake's Slurm executor, if that is in use and is set to ask squeue."""
    if getattr(workflow.executor_settings, "status_command", None) == "squeue":
        executor = workflow.scheduler._executor  # it has no public name
        executor.check_active_jobs = QueueWatch(executor).check_active_jobs


def run_whole_batches(workflow: Any, batches: Iterable[str]) -> None:
    """Make a submitted job run all of its batch. Snakemake starts such a job without the profile.

    Left alone, it would start itself once more for each job of a batch, and give up at the first that fails.
    """
    with unless_snakemake_changed("a batch's jobs start slowly, and stop at the first that fails"):
        workflow.execution_settings.keep_going = True
        workflow.group_settings.group_components = dict.fromkeys(batches, sys.maxsize)


class QueueWatch:
    """`check_active_jobs` has the contract of the executor's own: it reports jobs that ended, and yields the rest."""

    def __init__(self, executor: Any) -> None:
        """Read all that is needed of the executor, so that a change there shows before the first job."""
        self.executor = executor
        self.run = executor.run_uuid
        self.first_pause = self.pause = executor.workflow.executor_settings.init_seconds_before_status_checks
        self.keeps_logs = executor.workflow.executor_settings.keep_successful_logs
        self.latency = executor.workflow.execution_settings.latency_wait
        self.misses: dict[str, int] = {}
        self.forgotten_at: dict[str, float] = {}

    async def check_active_jobs(self, jobs: list[Any]) -> AsyncIterator[Any]:
        states = await asyncio.to_thread(queue_states, self.run) if jobs else None
        running = jobs if states is None else [job for job in jobs if not self._report_end(job, states)]
        is_quiet = jobs and len(running) == len(jobs)
        self.pause = max(self.first_pause, min(_PAUSE_GROWTH * self.pause, _MAX_PAUSE_SECONDS) if is_quiet else 0)
        self.executor.next_seconds_between_status_checks = self.pause
        for job in running:
            yield job

    def _report_end(self, job: Any, states: dict[str, str]) -> bool:
        """Report the job's end, if it has ended, and tell whether it has."""
        number, logs = job.external_jobid, _logs(job)
        state = states.get(number)
        self.misses[number] = 0 if state else self.misses.get(number, 0) + 1
        if state in _FAILED:
            self.executor.report_job_error(job, msg=f"Slurm job {number} ended as {state}. ", aux_logs=logs)
        elif state == "COMPLETED":
            self.executor.report_job_success(job)
            for log in [] if self.keeps_logs else logs:
                with suppress(OSError):
                    Path(log).unlink()
        elif self.misses[number] >= _MISSES:
            return self._report_by_outputs(job)
        else:
            return False
        return True

    def _report_by_outputs(self, job: Any) -> bool:
        """Judge a forgotten job by its files.

        Left to Snakemake, each job of a batch would wait out the file system's latency in turn.
        """
        number, logs = job.external_jobid, _logs(job)
        waited = time.monotonic() - self.forgotten_at.setdefault(number, time.monotonic())
        if all(Path(path).exists() for path in job.job.output):
            self.executor.report_job_success(job)
        elif waited >= self.latency:
            self.executor.report_job_error(job, msg=f"Slurm job {number} left no output. ", aux_logs=logs)
        else:
            return False
        return True


def _logs(job: Any) -> list[str]:
    return [str(job.aux["slurm_logfile"])] if "slurm_logfile" in (job.aux or {}) else []


def queue_states(run: str) -> dict[str, str] | None:
    """Return the state of each job of this run that Slurm remembers, or None if Slurm does not answer."""
    command = ["squeue", "--noheader", "--all", "--array", "--states=all", "--format=%i %T", f"--name={run}"]
    try:
        answer = subprocess.run(command, capture_output=True, text=True, check=True, timeout=_QUERY_SECONDS)
    except (OSError, subprocess.SubprocessError):
        return None
    lines = (line.split() for line in answer.stdout.splitlines())
    return {words[0]: words[1] for words in lines if len(words) == 2}
