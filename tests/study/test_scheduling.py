"""The watch on Slurm's queue, against a squeue that the test writes."""

import asyncio
import os
from types import SimpleNamespace

import pytest

from gramless.study.scheduling.guard import unless_snakemake_changed
from gramless.study.scheduling.slurm import QueueWatch, follow_with_squeue, run_whole_batches


@pytest.fixture
def look(tmp_path, monkeypatch):
    """Looks at the queue once. Returns the jobs still running, and all that have been reported so far."""
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    reported = {}
    executor = SimpleNamespace(
        run_uuid="run",
        next_seconds_between_status_checks=10,
        workflow=SimpleNamespace(
            executor_settings=SimpleNamespace(init_seconds_before_status_checks=10, keep_successful_logs=False),
            execution_settings=SimpleNamespace(latency_wait=60),
        ),
        report_job_success=lambda job: reported.update({job.external_jobid: "success"}),
        report_job_error=lambda job, **_: reported.update({job.external_jobid: "error"}),
    )
    watch = QueueWatch(executor)

    def once(numbers, script):
        (tmp_path / "squeue").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "squeue").chmod(0o755)
        jobs = [
            SimpleNamespace(
                external_jobid=number,
                aux={"slurm_logfile": tmp_path / f"{number}.log"},
                job=SimpleNamespace(output=[tmp_path / f"{number}.json"]),
            )
            for number in numbers
        ]

        async def running():
            return "".join([job.external_jobid async for job in watch.check_active_jobs(jobs)])

        return asyncio.run(running()), reported

    once.executor, once.watch = executor, watch
    return once


def test_each_state_has_its_outcome(look):
    script = "echo 1 COMPLETED; echo 2 TIMEOUT; echo 3 PENDING; echo 4 RUNNING"
    assert look("1234", script) == ("34", {"1": "success", "2": "error"})


def test_a_job_that_slurm_has_forgotten_is_left_to_its_outputs(look, tmp_path):
    (tmp_path / "1.json").touch()
    assert look("123", "echo 2 RUNNING") == ("123", {})
    assert look("123", "echo 2 RUNNING") == ("23", {"1": "success"})
    look.watch.latency = 0
    assert look("23", "echo 2 RUNNING") == ("2", {"1": "success", "3": "error"})


def test_no_job_is_lost_while_slurm_does_not_answer_and_the_pause_stays_short(look):
    for _ in range(12):
        assert look("12", "exit 1") == ("12", {})
    assert look.executor.next_seconds_between_status_checks == 60


def test_an_executor_that_has_changed_keeps_its_own_check(capsys):
    executor = SimpleNamespace(check_active_jobs="its own")
    settings = SimpleNamespace(status_command="squeue")
    workflow = SimpleNamespace(executor_settings=settings, scheduler=SimpleNamespace(_executor=executor))
    with unless_snakemake_changed("it may wait"):
        follow_with_squeue(workflow)
    run_whole_batches(workflow, ["short"])
    assert executor.check_active_jobs == "its own"
    assert capsys.readouterr().err.count("Snakemake has changed inside") == 2
