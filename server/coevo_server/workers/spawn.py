"""Starts a child process. Kept light, since it runs before the server's other imports."""

import enum
import os
import socket
import subprocess
import sys
from typing import NamedTuple

_SECRETS = ("COEVO_TOKENS", "COEVO_TOKEN", "COEVO_PRIVATE_TOKEN", "COEVO_DATABASE", "PGPASSWORD")


class Role(enum.StrEnum):
    """Every child can do every task. The role says what it loads ahead."""

    CHECKER = "checker"
    SOLVER = "solver"
    PRIVATE = "private"


class Child(NamedTuple):
    process: "subprocess.Popen[bytes]"
    channel: socket.socket


def spawn(role: Role) -> Child:
    """Call this on the main thread only: Linux kills the child when the calling thread ends."""
    ours, theirs = socket.socketpair()
    environ = {name: value for name, value in os.environ.items() if name not in _SECRETS}
    with theirs:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "coevo_server.workers.main", role, str(os.getpid())],
            stdin=theirs.fileno(),
            stdout=subprocess.DEVNULL,
            # BLAS would start a thread for each core of the machine, whatever the search's share.
            env={"OPENBLAS_NUM_THREADS": "1", **environ},
            start_new_session=True,
        )
    return Child(process, ours)
