"""A server of the client's own. It ends when its stdin closes, and so with us, however we end."""

import collections
import importlib.util
import os
import re
import subprocess
import sys
import threading
import weakref

from coevo_client.errors import ServerUnavailable

# -P keeps a random.py in the user's folder from being imported.
_COMMAND = (sys.executable, "-P", "-m", "coevo_server", "--private")
_START_SECONDS = 60.0
_STOP_SECONDS = 2.0
_NOT_INSTALLED = (
    "There is no server to call, and only the client is installed. Give a server's address with "
    "--server or COEVO_SERVER, or install coevo-cp in place of coevo-cp-client to plan on this "
    "computer."
)

_running: weakref.WeakSet["PrivateServer"] = weakref.WeakSet()


class PrivateServer:
    """Starts at once and in the background. `address` waits for it."""

    def __init__(self, token: str = "") -> None:
        self.token = token or os.urandom(32).hex()
        try:
            self._process = subprocess.Popen(
                _COMMAND,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env={**os.environ, "COEVO_PRIVATE_TOKEN": self.token},
                # Ctrl-C is for the client, also while the server is still starting.
                start_new_session=True,
                # The same on Windows, where no console window is to open either.
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise ServerUnavailable(f"The private server did not start: {error}") from None
        self._address = ""
        self._last_lines: collections.deque[str] = collections.deque(maxlen=1)
        self._started_or_ended = threading.Event()
        _running.add(self)
        threading.Thread(target=self._read_output, daemon=True).start()

    def address(self) -> str:
        """HOST:PORT, once the server listens. Raises ServerUnavailable if it does not start."""
        if not self._started_or_ended.wait(_START_SECONDS):
            raise ServerUnavailable(f"The private server did not start in {_START_SECONDS:g} s.")
        if not self._address:
            if importlib.util.find_spec("coevo_server") is None:
                raise ServerUnavailable(_NOT_INSTALLED)
            cause = "".join(self._last_lines) or "it ended without a word"
            raise ServerUnavailable(f"The private server did not start: {cause}")
        return self._address

    @property
    def ended(self) -> bool:
        return self._process.poll() is not None

    def stop(self) -> None:
        """End the server, by force if it takes too long."""
        if self not in _running:
            return
        self._close_stdin()
        try:
            self._process.wait(_STOP_SECONDS if self._address else 0)
        except subprocess.TimeoutExpired:
            self._process.kill()  # its children end when their pipes close
            self._process.wait()

    def _close_stdin(self) -> None:
        _running.discard(self)
        assert self._process.stdin is not None
        self._process.stdin.close()

    def _read_output(self) -> None:
        """Reads to the end, since a full pipe would block the server."""
        assert self._process.stdout is not None
        with self._process.stdout as output:
            for data in output:
                line = data.decode(errors="replace").strip()
                if not self._address and re.fullmatch(r"127\.0\.0\.1:\d+", line):
                    self._address = line
                    self._started_or_ended.set()
                elif line:
                    self._last_lines.append(line)
        self._started_or_ended.set()


def _close_inherited_pipes() -> None:
    """A forked child's copy of the pipe would keep the server alive."""
    for server in list(_running):
        server._close_stdin()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_close_inherited_pipes)
