"""The limits that Linux control groups put on this process, as Slurm, containers and systemd set them.

A limit on any ancestor of the process's group holds too. Both versions of the interface are read.
"""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")
# By version: the file with the limit, and the entry of memory.stat for memory in use that cannot be dropped.
_MEMORY_FILES = {2: ("memory.max", "anon"), 1: ("memory.limit_in_bytes", "total_rss")}


def memory_left() -> Iterator[int]:
    """Yield the bytes that are left under each limit."""
    for version, group in _groups("memory", _PROCESS, os.getpid()):
        limit_file, held_entry = _MEMORY_FILES[version]
        with suppress(OSError, ValueError):  # no such file, or "max"
            limit = int((group / limit_file).read_text())
            yield max(limit - _statistic(group, held_entry), 0)


def core_limit() -> int | None:
    """Return the cores that the tightest quota of CPU time amounts to, rounded up, or None if there is none."""
    return _core_limit(_PROCESS, os.getpid())


@cache
def _core_limit(process: Path, pid: int) -> int | None:
    limits = []
    for version, group in _groups("cpu", process, pid):
        files = ["cpu.max"] if version == 2 else ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((group / file).read_text() for file in files).split())
            if quota > 0:  # version 1 writes -1 for none
                limits.append(math.ceil(quota / period))
    return min(limits, default=None)


def _statistic(group: Path, name: str) -> int:
    with suppress(OSError):
        entries = dict(line.split() for line in (group / "memory.stat").read_text().splitlines())
        return int(entries.get(name, 0))
    return 0


@cache
def _groups(controller: str, process: Path, pid: int) -> list[tuple[int, Path]]:
    """Return the version and folder of the process's group and its ancestors. `pid` keeps the cache to one process."""
    try:
        memberships = [line.split(":", 2) for line in (process / "cgroup").read_text().splitlines()]
        mounts = list(_mounts(controller, process))
    except (OSError, ValueError):
        return []
    groups = []
    for version, root, mount_point in mounts:
        for _, controllers, path in memberships:
            if not (controller in controllers.split(",") if version == 1 else controllers == ""):
                continue
            # A container sees only its own part of the tree, which is mounted as if it were the top.
            own = PurePosixPath(path)
            below = own.relative_to(root) if own.is_relative_to(root) else PurePosixPath()
            groups += [(version, mount_point / folder) for folder in (below, *below.parents)]
    return groups


def _mounts(controller: str, process: Path) -> Iterator[tuple[int, str, Path]]:
    """Yield the version, the group at its top, and the mount point of each tree that may hold the controller."""
    for line in (process / "mountinfo").read_text().splitlines():
        mount, _, source = line.partition(" - ")
        if not source.startswith("cgroup"):
            continue
        root, mount_point = mount.split()[3:5]
        kind, *_, options = source.split()
        if kind == "cgroup2":
            yield 2, root, Path(mount_point)
        elif controller in options.split(","):
            yield 1, root, Path(mount_point)
