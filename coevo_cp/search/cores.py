"""How many cores this process may really use."""

import math
import os
from pathlib import Path


def available_cores() -> int:
    """The lesser of the CPU affinity and the cgroup quota. CP-SAT itself looks at neither."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, math.ceil(min(cores or 1, _quota(Path("/sys/fs/cgroup")))))


def _quota(root: Path) -> float:
    groups = _read(Path("/proc/self/cgroup"))
    own = Path(next((group[3:].lstrip("/") for group in groups if group.startswith("0::")), ""))
    limits = [_read(root / group / "cpu.max") for group in (own, *own.parents)]
    limits.append(_read(root / "cpu/cpu.cfs_quota_us") + _read(root / "cpu/cpu.cfs_period_us"))
    pairs = [limit for limit in limits if len(limit) == 2]
    quotas = [int(quota) / int(period) for quota, period in pairs if quota.isdigit()]
    return min(quotas, default=math.inf)


def _read(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []
