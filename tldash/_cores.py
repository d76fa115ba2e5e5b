"""How many cores this process may use."""

import math
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path


def cores() -> int:
    """The cores that it may run on, or fewer if a container's quota says so."""
    reported = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, math.ceil(min(reported or 1, cpu_quota())))


@cache
def cpu_quota(root: Path = Path("/")) -> float:
    """The tightest limit, in cores, on this process's control group and those above it.

    Docker shows the limit at the top of the tree, and a JupyterHub under systemd further down.
    """
    limits = [math.inf]
    for folder in _control_groups(root):
        words = _words(folder / "cpu.max")  # version 2; version 1 has two files
        words = words or _words(folder / "cpu.cfs_quota_us") + _words(folder / "cpu.cfs_period_us")
        if len(words) == 2 and words[0].isdecimal():  # no limit is "max" or -1
            limits.append(int(words[0]) / int(words[1]))
    return min(limits)


def _control_groups(root: Path) -> Iterator[Path]:
    for line in _words(root / "proc/self/cgroup"):
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or "cpu" in controllers.split(","):
            group = Path(path.lstrip("/"))
            mount = root / "sys/fs/cgroup" / ("cpu" if controllers else "")
            yield from (mount / each for each in (group, *group.parents))


def _words(path: Path) -> list[str]:
    try:
        return path.read_text(encoding="utf-8", errors="replace").split()
    except OSError:  # another system, or a group that sets no limit
        return []
