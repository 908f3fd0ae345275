"""Starts a child process. Kept light, since it runs before the server's other imports."""

import enum
import os
import subprocess
import sys

_SECRETS = ("COEVO_TOKENS", "COEVO_TOKEN", "COEVO_PRIVATE_TOKEN", "COEVO_DATABASE", "PGPASSWORD")

# Frames go to its standard input and come from its standard output.
Child = subprocess.Popen[bytes]


class Role(enum.StrEnum):
    """Every child can do every task. The role says what it loads ahead."""

    CHECKER = "checker"
    SOLVER = "solver"
    PRIVATE = "private"


def spawn(role: Role) -> Child:
    """Call this on the main thread only: Linux kills the child when the calling thread ends."""
    environ = {name: value for name, value in os.environ.items() if name not in _SECRETS}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "coevo_server.workers.main", role, str(os.getpid())],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        # BLAS would start a thread for each core of the machine, whatever the search's share.
        env={"OPENBLAS_NUM_THREADS": "1", **environ},
        # Ctrl-C is for the server. The first keeps it away on POSIX, the second on Windows.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def detach_stream(descriptor: int) -> int:
    """A copy of a standard stream, which itself leads nowhere from now on.

    So no library can write into it, or on Windows hang as it loads while the stream is being read.
    """
    copy = os.dup(descriptor)
    null = os.open(os.devnull, os.O_RDWR)
    os.dup2(null, descriptor)
    os.close(null)
    return copy
