"""Each way that a job can end has its reason, and a job's resources grow when it is tried again."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from gramless.study.planning.costs import Cost
from gramless.study.planning.resources import Request, Requests
from gramless.study.running.kept import ResultBackup
from reference import raw_config

SCRIPT = """
import errno, os, signal, time
from gramless.study.running.supervise import supervised
def fail(error): raise error
print(supervised(lambda: {}, 3, 200))
"""


def ending(work):
    done = subprocess.run([sys.executable, "-c", SCRIPT.format(work)], capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("work", "reason"),
    [
        ("None", "None"),
        ("fail(FloatingPointError('NaN at step 3.'))", "'it diverged (NaN at step 3)', wants_more=False"),
        ("fail(MemoryError())", "'it ran out of memory (no message)', wants_more=True"),
        ("(b'x' * 400_000_000, time.sleep(9))", "'it ran out of its 200 MB of memory', wants_more=True"),
        ("time.sleep(9)", "'it timed out after 3 s', wants_more=True"),
        ("os.kill(os.getpid(), signal.SIGKILL)", "lack of memory', wants_more=True"),
        ("os.kill(os.getpid(), signal.SIGSEGV)", "'it crashed with SIGSEGV', wants_more=False"),
    ],
)
def test_a_failure_has_its_reason(work, reason):
    status, output = ending(work)
    assert status == 0
    assert reason in output


def test_a_full_disk_is_no_result():
    status, output = ending("fail(OSError(errno.ENOSPC, 'No space left'))")
    assert status == 1
    assert output.startswith("gramless: the disk is full")


def test_resources_grow_with_each_try_up_to_the_clusters_limits():
    ask, cost = Requests(raw_config()["cluster"], 3, None), Cost(seconds=3000, megabytes=1000)
    assert [ask.minutes(cost, attempt) for attempt in (1, 2, 3)] == [203, 812, 1440]
    assert [ask.memory_mb(cost, attempt, 5000) for attempt in (1, 2, 3)] == [1500, 3000, 5000]
    first, _, last = (ask.limits(Request(203, 1500), attempt) for attempt in (1, 2, 3))
    assert first == ["--keep", "--seconds=12135", "--megabytes=1500", "--tries-left=2"]
    assert last[-1] == "--tries-left=0"


def test_in_a_batch_only_the_job_that_did_not_finish_asks_for_more(tmp_path):
    ask, cost = Requests(raw_config()["cluster"], 3, None), Cost(seconds=10, megabytes=1000)
    kept = ResultBackup(tmp_path / "kept/job.json", [])
    assert ask.request(cost, 2, 9000, kept) == Request(minutes=4, megabytes=1500)
    kept.start()
    assert ask.request(cost, 2, 9000, kept) == Request(minutes=15, megabytes=3000)
    (tmp_path / "result.json").write_text("{}")
    kept.keep(tmp_path / "result.json")
    assert ask.request(cost, 2, 9000, kept) == Request(minutes=1, megabytes=500)


def test_a_kept_result_serves_only_its_own_spec_and_inputs(workdir):
    spec, result, selection = {"data": {"name": "toy"}, "digest": "a"}, Path("seed0.json"), Path("selection.json")
    manifest = Path("data/prepared/toy/manifest.json")
    manifest.parent.mkdir(parents=True)
    for path in (manifest, selection, result):
        path.write_text("{}")
    kept = ResultBackup.of(result, spec, selection)
    kept.keep(result)
    assert kept.finished
    assert not ResultBackup.of(result, spec | {"digest": "b"}, selection).finished
    for path in (manifest, selection):
        os.utime(path, (0, time.time() + 9))
        assert not kept.finished
        os.utime(path, (0, 0))
