"""Who may call: TLS, client certificates and bearer tokens."""

import hashlib
import hmac
import logging
import re
import ssl
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import grpc

from coevo_server.common.errors import unauthenticated
from coevo_server.common.logs import log
from coevo_server.common.settings import Settings, StartError
from coevo_server.rpc.call import Call


def _read(flag: str, path: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise StartError(f"{flag}: cannot read {path}: {error.strerror}") from None


def _checked_tokens(tokens: list[str], source: str) -> list[str]:
    if not tokens:
        raise StartError(f"{source} holds no token")
    for number, token in enumerate(tokens, 1):
        if not re.fullmatch(r"[!-~]+", token):
            raise StartError(f"{source}: token {number} must be printable ASCII without spaces")
    return tokens


def read_tokens(settings: Settings, environ: Mapping[str, str], private: bool) -> list[str]:
    """The bearer tokens that the server accepts. Empty: it asks for none."""
    if private:
        return _checked_tokens(
            environ.get("COEVO_PRIVATE_TOKEN", "").split(), "COEVO_PRIVATE_TOKEN"
        )
    tokens = []
    if "COEVO_TOKENS" in environ:
        tokens += _checked_tokens(environ["COEVO_TOKENS"].replace(",", " ").split(), "COEVO_TOKENS")
    if settings.token_file:
        text = _read("--token-file", settings.token_file).decode("utf-8-sig", errors="replace")
        lines = [line.strip() for line in text.splitlines()]
        tokens += _checked_tokens(
            [x for x in lines if x and not x.startswith("#")], settings.token_file
        )
    return tokens


def _read_certificates(
    settings: Settings,
) -> tuple[grpc.ServerCertificateConfiguration, ssl.SSLContext]:
    cert = settings.tls_cert
    key = settings.tls_key
    authority = settings.tls_client_ca
    if not (cert and key):
        raise StartError("TLS needs both --tls-cert and --tls-key")
    pair = _read("--tls-key", key), _read("--tls-cert", cert)
    roots = _read("--tls-client-ca", authority) if authority else None
    # gRPC would report any of these as a failure to bind the port.
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    problem = f"{cert} and {key} are not a PEM certificate and its unencrypted key"
    try:
        context.load_cert_chain(cert, key, password="")
        problem = f"--tls-client-ca: {authority} holds no PEM certificate"
        if authority:
            context.load_verify_locations(authority)
            context.verify_mode = ssl.CERT_REQUIRED
    except ssl.SSLError:
        raise StartError(problem) from None
    return grpc.ssl_server_certificate_configuration([pair], roots), context


class _ReloadableContext(ssl.SSLContext):
    """Leaves each new connection to `latest`, as a context cannot forget an authority."""

    latest: ssl.SSLContext

    def wrap_bio(self, *arguments: Any, **keywords: Any) -> ssl.SSLObject:
        return self.latest.wrap_bio(*arguments, **keywords)


class Certificates:
    """The server's side of TLS, if it has one. New connections get what was read last."""

    def __init__(self, settings: Settings) -> None:
        self.for_grpc: grpc.ServerCredentials | None = None
        self.for_http: _ReloadableContext | None = None
        self._settings = settings
        if settings.tls_cert or settings.tls_key or settings.tls_client_ca:
            self.for_http = _ReloadableContext(ssl.PROTOCOL_TLS_SERVER)
            self.reload()
            self.for_grpc = grpc.dynamic_ssl_server_credentials(
                self._latest, lambda: self._latest, bool(settings.tls_client_ca)
            )

    def reload(self) -> None:
        """Read the files again. Raises StartError, and keeps the old ones, if they are faulty."""
        if self.for_http is not None:
            self._latest, self.for_http.latest = _read_certificates(self._settings)


def warn_of_unused_token(environ: Mapping[str, str], tokens: list[str]) -> None:
    """Log it if the client's COEVO_TOKEN seems to be meant for this server."""
    token = environ.get("COEVO_TOKEN", "").strip()
    if token and "COEVO_TOKENS" not in environ and token not in tokens:
        cause = "COEVO_TOKEN is for clients; a server reads COEVO_TOKENS or --token-file"
        log("token_ignored", logging.WARNING, cause=cause, open_to_all=not tokens)


def check_exposure(settings: Settings, tokens: list[str]) -> None:
    """Raise StartError for an address beyond loopback that lacks TLS or authentication."""
    needs = []
    if not settings.tls_cert:
        needs.append("TLS (--tls-cert and --tls-key)")
    if not (tokens or settings.tls_client_ca):
        needs.append("authentication (--token-file, COEVO_TOKENS or --tls-client-ca)")
    for address in filter(None, (settings.listen, settings.http_listen)):
        if needs and not (address.is_loopback or settings.insecure):
            raise StartError(
                f"{address} is beyond loopback, which needs {' and '.join(needs)}; "
                "--insecure listens there anyway"
            )


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


class Tokens:
    """The bearer tokens that are accepted. With none, every caller is."""

    def __init__(self, tokens: list[str]) -> None:
        self.replace(tokens)

    def replace(self, tokens: list[str]) -> None:
        """From now on these tokens, and no others."""
        self._digests = [_digest(token) for token in tokens]

    def owner(self, call: Call) -> str:
        """Whose jobs a call may see. Raises a StatusError if its token is not known."""
        authorization = call.header("authorization")
        owner = self.identify(authorization)
        if owner is None:
            raise unauthenticated(authorization)
        return owner

    def identify(self, authorization: str) -> str | None:
        """The digest of the header's token, None for an unknown one, or "" without tokens."""
        if not self._digests:
            return ""
        scheme, _, token = authorization.partition(" ")
        digest = _digest(token.strip())
        # All are compared, so that the time does not show which one matched.
        matches = [hmac.compare_digest(digest, known) for known in self._digests]
        return digest if any(matches) and scheme.lower() == "bearer" else None
