"""A write that fails or is stopped leaves the old file whole, and nothing beside it."""

import fcntl
import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from gramless.io.destination import open_output

OLD = b"old line\n" * 100


@contextmanager
def room_for(size):
    """A full disk, as far as a process can make one: no file grows past this size."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize("tie", ["none", "hard link", "owner", "group"])
def test_a_full_disk_leaves_the_old_file_whole_and_is_named(workdir, tie):
    file = Path("out.csv")
    file.write_bytes(OLD)
    if tie == "hard link":
        Path("link").hardlink_to(file)
    elif tie != "none":
        if os.geteuid():
            pytest.skip("only root can give a file away")
        os.chown(file, *((1234, -1) if tie == "owner" else (-1, 1234)))
    before = (file.stat().st_uid, file.stat().st_gid, sorted(Path().iterdir()))

    def write(*, fills_up):
        """The content is ready before the disk fills, and so only its way into the file can fail."""
        output = open_output(file)
        stream = output.__enter__()
        stream.write(b"new\n" * 500)
        if tie != "none":
            stream.flush()
        with room_for(1000 if fills_up else 10**6):
            output.__exit__(None, None, None)

    with pytest.raises(OSError, match=r"out\.csv"):
        write(fills_up=True)
    assert file.read_bytes() == OLD
    write(fills_up=False)
    assert file.read_bytes() == b"new\n" * 500
    assert (file.stat().st_uid, file.stat().st_gid, sorted(Path().iterdir())) == before


def test_a_shorter_file_keeps_nothing_of_the_old(workdir):
    Path("out").write_bytes(OLD)
    Path("link").hardlink_to("out")
    with open_output(Path("out")) as stream:
        stream.write(b"new")
    assert Path("link").read_bytes() == b"new"


def test_sigterm_leaves_no_partial_file(cli):
    cli("fit base.csv --holdout 0 --solver exact -o model")
    Path("long.csv").write_text("x,z\n" + "0.5,1\n" * 3_000_000)
    Path("out.csv").write_bytes(OLD)
    with subprocess.Popen([sys.executable, "-m", "gramless", "predict", "model", "long.csv", "-o", "out.csv"]) as run:
        while run.poll() is None and not list(Path().glob(".partial-*")):
            time.sleep(0.01)
        run.terminate()
    assert run.returncode == 128 + signal.SIGTERM
    assert not list(Path().glob(".partial-*"))
    assert Path("out.csv").read_bytes() == OLD


def test_a_second_comparison_in_one_folder_is_refused(cli):
    Path("out/gramless-work").mkdir(parents=True)
    with Path("out/gramless-work/lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        with pytest.raises(SystemExit, match="Another comparison is running in out"):
            cli("compare base.csv -o out")
