"""The task that fills the kernel cache: for one request, or for all of them."""

import math
import threading
import time
from collections.abc import Callable

from coevo import v1 as pb
from coevo_cp.engine import all_kernels, kernels_for
from coevo_cp.problems import problem_class
from coevo_cp.search.compiled import Kernels
from coevo_cp.search.compiler import compile_all
from coevo_cp.search.run import COMPILING
from coevo_server.workers.frames import Frame, Kind


def _needed_kernels(request: pb.SolveRequest | None) -> list[Kernels]:
    if request is None:
        return all_kernels()
    name = request.WhichOneof("problem")
    # Reading a large request takes a while, so it is read only if something may be missing.
    if name is None or all(group.cached() for group in problem_class(name).kernels()):
        return []
    return kernels_for(request)


def compile_ahead(
    request: pb.SolveRequest | None,
    deadline: float | None,
    stop: threading.Event,
    send: Callable[[Frame], None],
) -> Frame:
    """Compile what the request needs, or everything without one, and send the progress."""

    def report(fraction: float) -> None:
        progress = pb.Progress(activity=COMPILING, compiled_fraction=fraction)
        send(Frame(Kind.PROGRESS, progress.SerializeToString()))

    def stopped() -> bool:
        return stop.is_set() or time.monotonic() >= (math.inf if deadline is None else deadline)

    return Frame(
        Kind.COMPILED, metadata={"complete": compile_all(_needed_kernels(request), report, stopped)}
    )
