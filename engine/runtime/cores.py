"""How many cores this process may use."""

import math
import os
from functools import cache
from pathlib import Path

CONTROL_GROUPS = Path("/sys/fs/cgroup")
MEMBERSHIP = Path("/proc/self/cgroup")


def core_count() -> int:
    """Count the cores that this process may run on, within a container's CPU quota. `STRESSBOARD_CORES` sets it."""
    if (chosen := os.environ.get("STRESSBOARD_CORES", "")).isdecimal():
        return max(int(chosen), 1)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([cores, *_quotas(CONTROL_GROUPS, MEMBERSHIP)])


@cache
def _quotas(root: Path, membership: Path) -> list[int]:
    """List the quotas of this process's control group and those above it (version 2 or 1), in cores rounded up."""
    groups = {Path()}
    for line in _text(membership).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or "cpu" in controllers.split(","):
            joined = Path(path.lstrip("/"))
            groups |= {joined, *joined.parents}
    quotas = []
    for group in groups:
        old = root / "cpu" / group
        limit = (
            _text(root / group / "cpu.max") or f"{_text(old / 'cpu.cfs_quota_us')} {_text(old / 'cpu.cfs_period_us')}"
        )
        quota, _, period = limit.partition(" ")
        if quota.isdecimal() and period.isdecimal():  # without a limit it is "max" or -1
            quotas.append(math.ceil(int(quota) / int(period)))
    return quotas


def _text(file: Path) -> str:
    try:
        return file.read_text().strip()
    except OSError:
        return ""
