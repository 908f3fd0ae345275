"""The HTTP port. uvicorn serves it on the server's own event loop."""

import asyncio
import contextlib
import socket
import ssl
from collections.abc import Iterator

import uvicorn
from starlette.types import ASGIApp

from coevo_server.common.settings import Address, StartError

# TCP keepalive finds a caller who vanished without closing the connection, as gRPC's pings do.
_KEEPALIVE = {"TCP_KEEPIDLE": 30, "TCP_KEEPINTVL": 5, "TCP_KEEPCNT": 4}


class _Uvicorn(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        """The server handles signals itself."""
        yield


class HttpListener:
    """Binds `address` at once, and raises StartError if it cannot. Starts and stops like gRPC's."""

    def __init__(self, address: Address, application: ASGIApp, tls: ssl.SSLContext | None) -> None:
        self._socket = _bind(address)
        self.address = Address(address.host, self._socket.getsockname()[1])
        config = uvicorn.Config(
            application,
            http="h11",
            ws="none",
            lifespan="off",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
        )
        config.load()
        config.ssl = tls
        self._server = _Uvicorn(config)

    async def start(self) -> None:
        """Begin to take calls."""
        self._serving = asyncio.create_task(self._server.serve([self._socket]))

    async def stop(self, grace: float) -> None:
        """Close the port, and give open connections `grace` seconds."""
        self._server.should_exit = True
        await asyncio.wait([self._serving], timeout=grace)


def _bind(address: Address) -> socket.socket:
    try:
        listener = socket.create_server(
            address,
            family=socket.AF_INET6 if ":" in address.host else socket.AF_INET,
            dualstack_ipv6=address.host == "::" and socket.has_dualstack_ipv6(),
        )
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        raise StartError(f"cannot listen on {address}: {cause}") from None
    # Connections inherit these.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for name, value in _KEEPALIVE.items():
        if hasattr(socket, name):
            listener.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
    return listener
