"""Each way that a job can end has its reason, and a job's resources grow when it is tried again."""

import subprocess
import sys

import pytest

from gramless.study.planning.costs import Cost
from gramless.study.planning.resources import Request, Requests
from gramless.study.running.kept import Kept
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
    assert [ask.is_last_try(attempt) for attempt in (1, 2, 3)] == [0, 0, 1]
    assert 0 < ask.seconds_allowed(203) < 60 * 203


def test_in_a_batch_only_the_job_that_did_not_finish_asks_for_more(tmp_path):
    ask, cost = Requests(raw_config()["cluster"], 3, None), Cost(seconds=10, megabytes=1000)
    kept = Kept(tmp_path / "kept/job.json")
    assert ask.request(cost, 2, 9000, kept) == Request(minutes=4, megabytes=1500)
    kept.start()
    assert ask.request(cost, 2, 9000, kept) == Request(minutes=15, megabytes=3000)
    (tmp_path / "result.json").write_text("{}")
    kept.keep(tmp_path / "result.json")
    assert ask.request(cost, 2, 9000, kept) == Request(minutes=1, megabytes=500)
