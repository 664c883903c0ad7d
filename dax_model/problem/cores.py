"""How many processor cores this process may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

OWN_CGROUPS, CGROUP_ROOT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def usable_cores() -> int:
    """The cores that it may run on, or its CPU quota rounded up, as `docker run --cpus` sets one."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *_quotas()])


def _quotas() -> Iterator[int]:
    """Those of this process's control group and the groups above it. A container sees its own as the root."""
    try:
        groups = [line.split(":", 2) for line in os.fsdecode(OWN_CGROUPS.read_bytes()).splitlines()]
    except OSError:
        return
    for _, controllers, path in groups:
        if not controllers:  # cgroup v2
            mount, files = CGROUP_ROOT, ["cpu.max"]
        elif "cpu" in controllers.split(","):
            mount, files = CGROUP_ROOT / "cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        else:
            continue
        own = PurePosixPath(path.lstrip("/"))
        for group in (own, *own.parents):
            with suppress(OSError, ValueError):  # No quota is "max" in v2, and -1 in v1.
                quota, period = map(int, " ".join((mount / group / one).read_text() for one in files).split())
                if quota > 0:
                    yield math.ceil(quota / period)
