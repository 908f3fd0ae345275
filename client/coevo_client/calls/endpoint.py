"""Which server to call, and with what credentials."""

import os
import re
import threading
import weakref
from dataclasses import dataclass, fields
from pathlib import Path

import grpc

from coevo_client.calls.private_server import PrivateServer
from coevo_client.errors import ServerUnavailable, invalid

_MESSAGE_BYTES = 256 * 2**20
_TRUE_WORDS = ("1", "true", "t", "yes", "y", "on")
_FALSE_WORDS = ("0", "false", "f", "no", "n", "off")
_CONNECTION_CLOSED = (
    "socket closed|connection reset|broken pipe|end of tcp stream|handshake|SETTINGS frame"
)
CHANNEL_OPTIONS = (
    ("grpc.max_send_message_length", _MESSAGE_BYTES),
    ("grpc.max_receive_message_length", _MESSAGE_BYTES),
    # An http_proxy variable would capture even loopback.
    ("grpc.enable_http_proxy", 0),
    # A search may be silent for an hour. Pings keep the connection open and find a dead server.
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.keepalive_timeout_ms", 20_000),
    ("grpc.http2.ping_timeout_ms", 20_000),
    ("grpc.http2.max_pings_without_data", 0),
    # Without these, a restarted server is not tried again for up to two minutes.
    ("grpc.max_reconnect_backoff_ms", 2_000),
    ("grpc.use_local_subchannel_pool", 1),
)


@dataclass(frozen=True, kw_only=True)
class Tls:
    """Paths of PEM files. Without `ca_cert`, the public certificate authorities are trusted."""

    ca_cert: str | os.PathLike[str] | None = None
    client_cert: str | os.PathLike[str] | None = None
    client_key: str | os.PathLike[str] | None = None


class Endpoint:
    """A given server, or else a private one that starts whenever a call finds none running."""

    def __init__(self, address: str | None, token: str | None, tls: Tls | bool | None) -> None:
        self._address = (address or os.environ.get("COEVO_SERVER", "")).strip()
        self._lock = threading.Lock()
        self._private: PrivateServer | None = None
        self._closed = False
        self.metadata: tuple[tuple[str, str], ...] = ()
        self.credentials: grpc.ChannelCredentials | None = None
        # As the latest answer said.
        self.refuses_unknown_fields = False
        if self._address.lower().startswith(("http://", "https://", "grpc://", "grpcs://")):
            raise invalid("BAD_ADDRESS", "server", "write it as HOST:PORT", self._address)
        if self._address:
            self.metadata = _bearer(os.environ.get("COEVO_TOKEN", "") if token is None else token)
            tls = _tls_of_environment() if tls is None else Tls() if tls is True else tls
            self.credentials = _credentials(tls) if tls else None

    @property
    def name(self) -> str:
        """The server, as the subject of a sentence."""
        return f"The server at {self._address}" if self._address else "The private server"

    def address(self) -> str:
        """Blocks while a private server starts."""
        with self._lock:
            self.require_open()
            if self._address:
                return self._address
            if self._private is None:
                self._start_private()
            elif self._private.ended:
                self._private.stop()
                self._start_private(self._private.token)
            private = self._private
        assert private is not None
        return private.address()

    @property
    def private_server_ended(self) -> bool:
        return self._private is not None and self._private.ended

    def _start_private(self, token: str = "") -> None:
        self._private = PrivateServer(token)
        self.metadata = _bearer(self._private.token)
        weakref.finalize(self, self._private.stop)

    def advice(self, failure: str) -> str:
        """What to try after a connection failed with these words of gRPC, if TLS may be why."""
        if not self._address:
            return ""
        if "WRONG_VERSION_NUMBER" in failure:
            return "The server does not seem to use TLS: call it without."
        if "CERTIFICATE_VERIFY_FAILED" in failure:
            return "Its certificate is not trusted: give its authority (--ca-cert, COEVO_CA_CERT)."
        if not (
            "failed to connect" in failure and re.search(_CONNECTION_CLOSED, failure, re.IGNORECASE)
        ):
            return ""
        if self.credentials is None:
            return "It may expect TLS: use --tls or --ca-cert (COEVO_CLIENT_TLS, COEVO_CA_CERT)."
        return "It may not use TLS, or expect a client certificate that it knows (--client-cert)."

    def require_open(self) -> None:
        """Raise ServerUnavailable after `close`."""
        if self._closed:
            raise ServerUnavailable("The client is closed.")

    def require_jobs(self) -> None:
        """Raise InvalidInput for a private server, which keeps no jobs."""
        if not self._address:
            message = "jobs need a running coevo-server; give its address or set COEVO_SERVER"
            raise invalid("MISSING", "server", message)

    def close(self) -> None:
        """Stop the private server, and refuse further calls."""
        with self._lock:
            self._closed = True
            if self._private is not None:
                self._private.stop()


def _bearer(token: str) -> tuple[tuple[str, str], ...]:
    token = token.strip()
    if not (token.isascii() and token.isprintable()):
        raise invalid("BAD_TOKEN", "token", "must be one line of printable ASCII characters")
    return (("authorization", f"Bearer {token}"),) if token else ()


def _tls_of_environment() -> Tls | None:
    """The variables that the command line reads too."""
    files = {field.name: os.environ.get(f"COEVO_{field.name.upper()}") for field in fields(Tls)}
    switch = os.environ.get("COEVO_CLIENT_TLS", "").strip().lower()
    if switch not in ("", *_TRUE_WORDS, *_FALSE_WORDS):
        raise invalid("BAD_VALUE", "COEVO_CLIENT_TLS", "must be true or false", switch)
    given = {name: path for name, path in files.items() if path}
    return Tls(**given) if given or switch in _TRUE_WORDS else None


def _credentials(tls: Tls) -> grpc.ChannelCredentials:
    if (tls.client_cert is None) != (tls.client_key is None):
        raise invalid("MISSING", "tls", "a client certificate and its key must be given together")
    return grpc.ssl_channel_credentials(
        root_certificates=_pem(tls.ca_cert, "CERTIFICATE"),
        private_key=_pem(tls.client_key, "PRIVATE KEY"),
        certificate_chain=_pem(tls.client_cert, "CERTIFICATE"),
    )


def _pem(path: str | os.PathLike[str] | None, kind: str) -> bytes | None:
    if path is None:
        return None
    try:
        data = Path(os.path.expanduser(path)).read_bytes()
    except OSError as error:
        raise invalid("UNREADABLE_FILE", str(path), error.strerror or str(error)) from None
    if f"{kind}-----".encode() not in data or b"ENCRYPTED PRIVATE KEY" in data:
        raise invalid("BAD_PEM", str(path), f"holds no unencrypted {kind.lower()} in PEM form")
    return data
