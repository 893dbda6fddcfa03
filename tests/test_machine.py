import runpy

import pytest

from gramless.machine import available_memory, require_memory, run_tasks, thread_count
from reference import ROOT


def test_each_task_runs_once_on_a_fixed_thread():
    seen = []
    run_tasks(lambda index, thread: seen.append((index, thread)), 7, 3)
    assert sorted(seen) == [(index, index % 3) for index in range(7)]


def test_an_error_in_a_worker_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        run_tasks(lambda index, thread: 1 / (thread - 1), 4, 2)


def test_the_thread_cap_is_kept(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert thread_count() == 1


def test_memory_is_refused_with_the_size_and_advice():
    with pytest.raises(MemoryError, match=r"The thing needs 1,000,000\.0 GB .* Ask for less"):
        require_memory(1e15, "The thing", "Ask for less.")


V2 = "30 1 0:26 {root} {top} rw - cgroup2 cgroup2 rw\n"
V1 = "31 1 0:27 {root} {top}/memory rw - cgroup cgroup rw,memory\n"
V1 += "32 1 0:28 {root} {top}/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"


@pytest.mark.parametrize(
    ("mounts", "root", "memberships", "files"),
    [
        (
            V2,
            "/",
            "0::/job/step/task",
            {
                "job/memory.max": "3000",
                "job/memory.stat": "anon 1000\nfile 1500",
                "job/step/task/memory.max": "max",
                "job/step/cpu.max": "50000 100000",
                "job/step/task/cpu.max": "max 100000",
            },
        ),
        (V2, "/", "0::/", {"memory.max": "2000", "cpu.max": "100000 100000"}),
        (
            V1,
            "/",
            "4:memory:/job/step\n3:cpu,cpuacct:/job",
            {
                "memory/job/memory.limit_in_bytes": "2500",
                "memory/job/memory.stat": "rss 0\ntotal_rss 500",
                "memory/job/step/memory.limit_in_bytes": "9223372036854771712",
                "cpu/cpu.cfs_quota_us": "-1",
                "cpu/cpu.cfs_period_us": "100000",
                "cpu/job/cpu.cfs_quota_us": "80000",
                "cpu/job/cpu.cfs_period_us": "100000",
            },
        ),
        (
            V1,
            "/docker/abc",
            "4:memory:/docker/abc\n3:cpu,cpuacct:/docker/abc",
            {"memory/memory.limit_in_bytes": "2000", "cpu/cpu.cfs_quota_us": "9", "cpu/cpu.cfs_period_us": "9"},
        ),
    ],
    ids=["v2, on a parent", "v2, in a container", "v1, on a parent", "v1, in a container"],
)
def test_the_limits_of_control_groups_hold(mounts, root, memberships, files, tmp_path, monkeypatch):
    (tmp_path / "mountinfo").write_text(mounts.format(root=root, top=tmp_path / "top"))
    (tmp_path / "cgroup").write_text(memberships)
    for name, text in files.items():
        (tmp_path / "top" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "top" / name).write_text(f"{text}\n")
    monkeypatch.setattr("gramless.cgroups._PROCESS", tmp_path)
    assert (available_memory(), thread_count()) == (2000, 1)


@pytest.mark.parametrize(
    ("system", "machine", "release", "refusal"),
    [
        ("Darwin", "x86_64", "15.1", "Apple silicon"),
        ("Darwin", "arm64", "13.6", "macOS 14"),
        ("Darwin", "arm64", "14.0", ""),
        ("Linux", "x86_64", "2.17", "glibc 2.28"),
        ("Linux", "aarch64", "2.28", ""),
    ],
)
def test_the_makefile_refuses_a_system_without_the_pinned_wheels(system, machine, release, refusal, monkeypatch):
    monkeypatch.setattr("platform.system", lambda: system)
    monkeypatch.setattr("platform.machine", lambda: machine)
    monkeypatch.setattr("platform.mac_ver", lambda: (release,))
    monkeypatch.setattr("platform.libc_ver", lambda: ("glibc", release) if system == "Linux" else ("", ""))
    said = runpy.run_path(str(ROOT / "workflow/check_platform.py"))["refusal"]()
    assert refusal in said
    assert bool(said) == bool(refusal)
