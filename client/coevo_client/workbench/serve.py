"""Runs the workbench on loopback until it is told to end."""

import asyncio
import contextlib
import os
import secrets
import signal
import socket
import threading
import webbrowser
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import uvicorn

from coevo import v1 as pb
from coevo_client.calls.asynchronous import AsyncClient
from coevo_client.errors import invalid
from coevo_client.tables.options import ReadOptions
from coevo_client.terminal.notes import note
from coevo_client.workbench.drafts import Drafts, default_folder
from coevo_client.workbench.opening import open_request
from coevo_client.workbench.web import application
from coevo_client.workbench.workspace import Workspace

_LOOPBACK = "127.0.0.1"
_SHUTDOWN_SECONDS = 2


def serve(
    file: Path | None, options: ReadOptions, port: int, browse: bool, server: Mapping[str, Any]
) -> None:
    """`server` has the arguments of the client."""
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        cause = (os.strerror(error.errno) if error.errno else str(error)).lower()
        raise invalid("BAD_PORT", "--port", f"cannot listen at {port}: {cause}") from None
    # Uvicorn passes the signal on once it has stopped. Both kinds should then clean up.
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with listener, contextlib.suppress(KeyboardInterrupt):
            asyncio.run(_run(listener, file, options, browse, server))
    finally:
        signal.signal(signal.SIGTERM, usual)


async def _run(
    listener: socket.socket,
    file: Path | None,
    options: ReadOptions,
    browse: bool,
    server: Mapping[str, Any],
) -> None:
    host = f"{_LOOPBACK}:{listener.getsockname()[1]}"
    token = secrets.token_urlsafe(24)
    async with (
        AsyncClient(**server) as client,
        contextlib.aclosing(Workspace(client, Drafts(default_folder()))) as workspace,
    ):
        if file is not None:
            await open_request(workspace, file, options, is_from_command_line=True)
        elif server:
            await client.validate(pb.SolveRequest())  # A wrong address should fail here and now.
        config = uvicorn.Config(
            application(workspace, host, token),
            lifespan="off",
            ws="none",
            log_level="error",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=_SHUTDOWN_SECONDS,
        )
        address = f"http://{host}/{token}/"
        print(address, flush=True)
        note("The workbench is at this address. Ctrl-C ends it, and keeps your edits.")
        if browse:
            # A browser in the terminal would not return until it is closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        await uvicorn.Server(config).serve([listener])
