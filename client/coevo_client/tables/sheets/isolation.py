"""Reading a workbook in a child process, with limits on its memory and its time.

A few bytes can ask a parser for gigabytes, and calamine aborts the process when it does not get
them. The parent watches the child, since only Linux enforces a process's own limit on memory.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable

from coevo_client.errors import InvalidInput, invalid
from coevo_client.tables.cells.grid import Sheet
from coevo_client.tables.sheets.limits import MAX_CELLS

MAX_MEMORY_BYTES = 640 * 2**20
# Processor time. An ordinary workbook needs about a tenth of this for each MiB on disk.
BASE_SECONDS = 4
SECONDS_PER_MIB = 30

_POLL_SECONDS = 0.01
# -P keeps a random.py in the user's folder from being imported.
_COMMAND = (sys.executable, "-P", "-m", __name__)
# What Rust and Python write as they run out of memory.
_OUT_OF_MEMORY = (b"memory allocation of", b"MemoryError")
_ADVICE = (
    f"cells up to the last used row and column count toward the limit of {MAX_CELLS:,} cells, "
    "so copy the table alone into a new workbook"
)


def read_isolated(
    parse: Callable[[bytes, str], list[Sheet]], data: bytes, name: str
) -> list[Sheet]:
    """What `parse(data, name)` returns or refuses. It must be a module's own function."""
    try:
        child = subprocess.Popen(
            _COMMAND,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        cause = f"cannot be read, as no process can be started: {error.strerror}"
        raise invalid("UNREADABLE_FILE", name, cause) from None
    with child:
        watchdog = _Watchdog(child, BASE_SECONDS + SECONDS_PER_MIB * len(data) / 2**20)
        try:
            watchdog.start()
            output, errors = child.communicate(pickle.dumps((parse, data, name)))
        finally:
            child.kill()
    if watchdog.excess:
        raise invalid("LIMIT_EXCEEDED", name, f"takes {watchdog.excess} to open; {_ADVICE}")
    if child.returncode:
        raise _failure(name, child.returncode, errors)
    result: list[Sheet] | InvalidInput = pickle.loads(output)
    if isinstance(result, InvalidInput):
        raise result
    return result


def _failure(name: str, exit_code: int, errors: bytes) -> InvalidInput:
    if any(words in errors for words in _OUT_OF_MEMORY):
        return invalid("LIMIT_EXCEEDED", name, f"takes more memory than there is; {_ADVICE}")
    last_line = errors.decode(errors="replace").strip().rpartition("\n")[2]
    reason = last_line[:100] or f"exit code {exit_code}"
    cause = f"is damaged or too large, as its reader stopped ({reason}); save it again as .xlsx"
    return invalid("BAD_WORKBOOK", name, cause)


class _Watchdog(threading.Thread):
    """Kills the child when it passes a limit, and then says in `excess` which."""

    def __init__(self, child: subprocess.Popen[bytes], max_seconds: float) -> None:
        super().__init__(daemon=True)
        self._child = child
        self._max_seconds = max_seconds
        self.excess = ""

    def run(self) -> None:
        import psutil  # here, so that it loads while the child starts

        with contextlib.suppress(psutil.NoSuchProcess):
            process = psutil.Process(self._child.pid)
            while self._child.returncode is None and not self.excess:
                # On Windows, a virtual environment's python.exe only starts the real one.
                family = [process, *process.children()] if psutil.WINDOWS else [process]
                if sum(each.memory_info().rss for each in family) > MAX_MEMORY_BYTES:
                    self.excess = f"more than {MAX_MEMORY_BYTES >> 20} MiB of memory"
                elif sum(each.cpu_times().user for each in family) > self._max_seconds:
                    self.excess = f"more than {self._max_seconds:.0f} s"
                else:
                    time.sleep(_POLL_SECONDS)
            if self.excess:
                for each in reversed(family):
                    each.kill()


def _answer_parent() -> None:
    parse, data, name = pickle.load(sys.stdin.buffer)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            result = parse(data, name)
    except InvalidInput as error:
        result = error
    pickle.dump(result, sys.stdout.buffer)


if __name__ == "__main__":
    _answer_parent()
