"""A job that is handed to the server behaves like the process that Snakemake started."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from gramless.study.results import read_result
from gramless.study.running import handover

OWNER = """
import os, sys
from gramless.study.running.server import start_server
start_server(["toy"])
print(os.environ["GRAMLESS_JOB_SERVER"], flush=True)
sys.stdin.read()
"""
TASK = """
import os, time
from pathlib import Path
from gramless.study.errors import StudyError
from gramless.study.results import Outcome

LOADED_BY = os.getpid()

def run(spec):
    Path("pid.partial").write_text(str(os.getpid()))
    Path("pid.partial").rename("pid")
    exec(spec["code"])
    return Outcome([{"was_forked": LOADED_BY != os.getpid(), "word": os.environ["WORD"]}])
"""


@pytest.fixture
def owner(workdir):
    """The process that stands for Snakemake."""
    (workdir / "toy.py").write_text(TASK)
    (workdir / "data/prepared/toy").mkdir(parents=True)
    (workdir / "data/prepared/toy/manifest.json").write_text("{}")
    with subprocess.Popen([sys.executable, "-c", OWNER], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.address = process.stdout.readline().decode().strip()
        yield process


def job(owner, code="", threads=1):
    spec = json.dumps({"task": "toy", "data": {"name": "toy"}, "code": code})
    environment = os.environ | {handover.ADDRESS: owner.address, "OMP_NUM_THREADS": str(threads), "WORD": "its own"}
    command = [sys.executable, "-IS", handover.__file__, "gramless.study.running.job", spec, "result.json"]
    return subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True)


def finish(process):
    with process:
        return process.stderr.read(), process.wait()


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("threads", [1, 2])
def test_a_job_with_one_thread_is_forked_and_keeps_its_environment(threads, owner):
    assert finish(job(owner, threads=threads)) == ("", 0)
    assert read_result(Path("result.json"))["rows"] == [{"was_forked": threads == 1, "word": "its own"}]


def test_a_mistake_reaches_the_jobs_own_log_and_status(owner):
    assert finish(job(owner, "raise StudyError('no such label.')")) == ("gramless: no such label.\n", 1)


def test_a_fit_ends_when_its_job_is_killed(owner):
    with job(owner, "time.sleep(600)") as process:
        wait_until(Path("pid").exists)
        process.kill()
    wait_until(lambda: has_ended(int(Path("pid").read_text())))


def test_the_server_ends_with_snakemake_and_jobs_then_run_by_themselves(owner):
    (server,) = psutil.Process(owner.pid).children()
    owner.send_signal(signal.SIGKILL)
    wait_until(lambda: has_ended(server.pid))
    assert not Path(owner.address).parent.exists()
    assert finish(job(owner)) == ("", 0)
    assert read_result(Path("result.json"))["rows"][0]["was_forked"] is False
