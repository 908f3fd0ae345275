"""The cores and memory that this process may use."""

import contextlib
import importlib.util
import runpy
from pathlib import Path

import psutil

_CGROUPS = Path("/sys/fs/cgroup")


def cores() -> int:
    """The engine's own count. Importing its package would load NumPy, which only children need."""
    engine = importlib.util.find_spec("coevo_cp")
    assert engine is not None and engine.origin is not None
    module = runpy.run_path(str(Path(engine.origin).parent / "search" / "cores.py"))
    return int(module["available_cores"]())


def memory_bytes() -> int:
    """The machine's memory, or the cgroup's limit if that is lower."""
    sizes = [int(psutil.virtual_memory().total)]
    files = [_CGROUPS / "memory/memory.limit_in_bytes"]
    with contextlib.suppress(OSError):
        own = Path(Path("/proc/self/cgroup").read_text().rpartition("0::/")[2].strip())
        files += [_CGROUPS / group / "memory.max" for group in (own, *own.parents)]
    for file in files:
        with contextlib.suppress(OSError, ValueError):
            sizes.append(int(file.read_text()))
    return min(sizes)
