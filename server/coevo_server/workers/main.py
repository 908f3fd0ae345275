"""A child process: takes one task at a time from its standard input."""

import contextlib
import ctypes
import importlib
import os
import queue
import signal
import sys
import threading
from pathlib import Path
from typing import IO

from coevo_server.workers.frames import Frame, Kind, read_frames
from coevo_server.workers.spawn import detach_stream

_PR_SET_PDEATHSIG = 1

Inbox = queue.SimpleQueue[tuple[Frame, threading.Event]]


def _exit_with_parent(parent_pid: int) -> None:
    """Have the kernel do it where it can: a thread could not while native code holds the GIL."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL, 0, 0, 0)
        with contextlib.suppress(OSError):
            # When memory runs out, the kernel is to kill a solver and not the server.
            Path("/proc/self/oom_score_adj").write_text("1000")
        if os.getppid() != parent_pid:
            os._exit(1)


def _receive(pipe: IO[bytes], inbox: Inbox) -> None:
    stop = threading.Event()
    try:
        for frame in read_frames(pipe):
            if frame.kind == Kind.STOP:
                stop.set()
            else:
                stop = threading.Event()
                inbox.put((frame, stop))
            del frame  # an idle process is not to hold on to a request
    finally:
        os._exit(1)


def _preload(role: str) -> None:
    if role == "solver":
        importlib.import_module("coevo_cp").warm_up()
    elif role == "private":
        # Usually there is one search, and a small one would wait for kernels that it never uses.
        importlib.import_module("ortools.sat.python.cp_model")


def main(role: str, parent_pid: int) -> None:
    """Perform tasks until the server closes the pipe or dies."""
    _exit_with_parent(parent_pid)
    tasks = os.fdopen(detach_stream(0), "rb")
    answers = os.fdopen(detach_stream(1), "wb")
    inbox = Inbox()
    send_lock = threading.Lock()
    threading.Thread(target=_receive, args=(tasks, inbox), daemon=True).start()

    from coevo_server.workers.tasks import perform

    # From here on, anything that a library prints might quote a request.
    os.close(detach_stream(2))
    threading.Thread(target=_preload, args=(role,), daemon=True).start()

    def send(frame: Frame) -> None:
        with send_lock:
            frame.write(answers)

    while True:
        send(perform(*inbox.get(), send))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
