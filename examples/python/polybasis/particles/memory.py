"""The memory that each rank may count on.

The ranks on a machine share its memory, and those in a cgroup share its limit, which is how Slurm
holds a job to --mem. `ulimit -v` and `ulimit -d` hold for each process alone. The library gives
only the least of all these, so they are read here one by one.
"""

import collections
import contextlib
import os
import re
import resource
from collections.abc import Iterator, Sequence
from pathlib import Path

Limits = dict[tuple[object, ...], int]  # in bytes, under a key that all who share one agree on

_USABLE_SHARE = 0.75
_CGROUP_FILES = ("memory.max", "memory.high", "memory.limit_in_bytes")
# Each limit on a process, and the line of /proc/self/status that counts against it.
_PROCESS_LIMITS = {resource.RLIMIT_AS: "VmSize", resource.RLIMIT_DATA: "VmData"}


def _text(path: Path) -> str:
    with contextlib.suppress(OSError):
        return path.read_text(errors="surrogateescape")
    return ""


def _cgroups(root: Path) -> Iterator[Path]:
    """The folders of this process's cgroup and of its ancestors, in version 1 or 2."""
    for controllers, path in re.findall(
        r"^\d+:(.*?):/(.*)", _text(root / "proc/self/cgroup"), re.M
    ):
        if not controllers or "memory" in controllers.split(","):
            mount = root / "sys/fs/cgroup" / ("memory" if controllers else "")
            yield from (mount / each for each in (Path(path), *Path(path).parents))


def shared_limits(root: Path = Path("/")) -> Limits:
    """The limits of the machine and of this process's cgroups, which other ranks may share."""
    machine = os.uname().nodename
    limits: Limits = {(machine,): os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")}
    for folder in _cgroups(root):
        texts = (_text(folder / name).strip() for name in _CGROUP_FILES)
        if sizes := [int(text) for text in texts if text.isdecimal() and int(text)]:
            # Containers see different cgroups under one path, but not under one inode.
            limits[machine, folder.stat().st_ino] = min(sizes)
    return limits


def least_share(limits_by_rank: Sequence[Limits]) -> int:
    """The usable bytes of the rank that has the fewest, if each limit is divided equally."""
    sharers = collections.Counter(key for limits in limits_by_rank for key in limits)
    shares = (size / sharers[key] for limits in limits_by_rank for key, size in limits.items())
    return int(_USABLE_SHARE * min(shares))


def own_allowances() -> list[int]:
    """The usable bytes under each limit that this process has to itself."""
    status, allowances = _text(Path("/proc/self/status")), []
    for kind, line in _PROCESS_LIMITS.items():
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            # Python, BLAS and MPI have mapped hundreds of megabytes before any work starts.
            taken = re.search(rf"^{line}:\s*(\d+) kB", status, re.M)
            left = limit - (1024 * int(taken[1]) if taken else 0)
            allowances.append(int(_USABLE_SHARE * max(left, 0)))
    return allowances
