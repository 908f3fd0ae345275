"""Compiles groups of kernels side by side, each in a process that runs this module."""

import gc
import importlib
import os
import sys
import threading
import time
from collections.abc import Callable, Sequence

from coevo_cp.search.compiled import SPECULATE, Kernels
from coevo_cp.search.cores import available_cores

_POLL_SECONDS = 0.1


def compile_all(
    groups: Sequence[Kernels],
    on_progress: Callable[[float], None] = lambda fraction: None,
    stopped: Callable[[], bool] = lambda: False,
) -> bool:
    """Wait until the groups are in the cache, and return whether they all are.

    `on_progress` gets the part that is done whenever it grows. After a stop, the compilers that
    have started go on for as long as this process lives.
    """
    missing = [group for group in groups if not group.cached()]
    # The largest first, so that no core is left with it at the end.
    missing.sort(key=Kernels.work, reverse=True)
    total = sum(map(Kernels.work, missing))
    reported = -1.0
    cores = available_cores()
    # Where the other groups would not keep a second core busy to the end, it helps with this one.
    if missing and cores > 1 and 2 * missing[0].work() > total and not stopped():
        missing[0].use_second_core()
    while pending := [group for group in missing if not (group.cached() or group.failed())]:
        if stopped():
            return False
        for group in pending[:cores]:
            group.ready()
        fraction = min(0.99, 1 - sum(group.work_left() for group in pending) / total)
        if fraction > reported:
            reported = fraction
            on_progress(fraction)
        time.sleep(_POLL_SECONDS)
    if missing:
        on_progress(1.0)
    return all(group.cached() for group in missing)


def _exit_with_parent(pipe: int) -> None:
    os.read(pipe, 1)  # returns when the parent's end closes, even after SIGKILL
    os._exit(1)


if __name__ == "__main__":
    # On Windows, a library that loads would wait for a read of standard input to end.
    parent = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_exit_with_parent, args=(parent,), daemon=True).start()
    # numba makes millions of objects that live on, and searching them for garbage is futile.
    gc.disable()
    kernels = importlib.import_module(sys.argv[1]).KERNELS
    if SPECULATE in sys.argv:
        kernels.speculate()
    else:
        kernels.compile()
