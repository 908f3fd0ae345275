"""One command's server. A private one starts before gRPC and the readers are imported."""

import logging
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from coevo_client.calls.private_server import PrivateServer
from coevo_client.cli.flags import ServerFlags
from coevo_client.errors import invalid
from coevo_client.tables.sheets.text import decode
from coevo_client.terminal.notes import note

if TYPE_CHECKING:
    from coevo_client.calls.synchronous import Client

# For a call that only reads or writes a job.
CALL_SECONDS = 30.0
_LOOPBACK = ("127.", "localhost:", "[::1]:", "unix:")


class Session:
    """With `jobs`, a private server will not do, since it ends with the command."""

    def __init__(self, flags: ServerFlags, jobs: bool = False) -> None:
        self._flags = flags
        self._address = (flags.server or "").strip()
        self._client: Client | None = None
        if jobs and not self._address:
            message = "jobs need a running coevo-server; give its address here or in COEVO_SERVER"
            raise invalid("MISSING", "--server", message)
        self._private = None if self._address else PrivateServer()

    def __enter__(self) -> Self:
        log = logging.getLogger("coevo_client")
        log.setLevel(logging.INFO)
        log.handlers = [_NoteHandler()]
        return self

    def __exit__(self, *exception: object) -> None:
        if self._client is not None:
            self._client.close()
        if self._private is not None:
            self._private.stop()

    @property
    def client(self) -> "Client":
        """Connects on first use."""
        if self._client is None:
            self._client = self._connect()
        return self._client

    def _connect(self) -> "Client":
        from coevo_client import Client

        if self._private is not None:
            return Client(self._private.address(), token=self._private.token, tls=False)
        return Client(**connection(self._flags))


def connection(flags: ServerFlags) -> dict[str, Any]:
    """The arguments of a client for the server that the flags name. Empty for a private one."""
    from coevo_client import Tls

    address = (flags.server or "").strip()
    if not address:
        return {}
    tls = Tls(ca_cert=flags.ca_cert, client_cert=flags.client_cert, client_key=flags.client_key)
    secure = flags.tls or tls != Tls()
    token = _read_token(flags.token_file) if flags.token_file else os.environ.get("COEVO_TOKEN")
    if token and not secure and not address.startswith(_LOOPBACK):
        note("Warning: without --tls the token travels unencrypted.")
    return {"address": address, "token": token, "tls": secure and tls}


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


def _read_token(path: Path) -> str:
    try:
        text = decode(path.read_bytes(), str(path))
    except OSError as error:
        raise invalid("UNREADABLE_FILE", str(path), error.strerror or str(error)) from None
    lines = [line for line in map(str.strip, text.splitlines()) if line and line[0] != "#"]
    if len(lines) != 1:
        raise invalid("BAD_TOKEN", str(path), f"must hold one token, and holds {len(lines)}")
    return lines[0]
