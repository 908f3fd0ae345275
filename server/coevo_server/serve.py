"""Puts the server together, runs it and drains it."""

import asyncio
import logging
import os
import signal
import socket
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from coevo_server.common import logs
from coevo_server.common.settings import Address, Settings, StartError
from coevo_server.rpc import access
from coevo_server.rpc.call import SERVICE, Handlers
from coevo_server.rpc.grpc_transport import TokenInterceptor, service_handler
from coevo_server.rpc.jobs import JobCalls
from coevo_server.rpc.middleware import Middleware
from coevo_server.rpc.planning import PlanningCalls
from coevo_server.rpc.request_memory import RequestMemory
from coevo_server.solving.dispatcher import Dispatcher
from coevo_server.workers.spawn import Child

if TYPE_CHECKING:
    from coevo_server.gateway.listener import HttpListener

# For every port. Pings find a caller who vanished without closing the connection.
_KEEPALIVE_TIME_MS = 30_000
_KEEPALIVE_TIMEOUT_MS = 20_000
_MIN_PING_INTERVAL_MS = 5_000
# At a shutdown: the time for stopped searches to answer, and then for connections to close.
_LAST_ANSWERS_SECONDS = 1.5
_CLOSE_SECONDS = 0.5


def _connection_options() -> list[tuple[str, int]]:
    return [
        ("grpc.so_reuseport", 0),
        ("grpc.keepalive_time_ms", _KEEPALIVE_TIME_MS),
        ("grpc.keepalive_timeout_ms", _KEEPALIVE_TIMEOUT_MS),
        # gRPC waits this long for a keepalive's answer too, by default a minute.
        ("grpc.http2.ping_timeout_ms", _KEEPALIVE_TIMEOUT_MS),
        ("grpc.keepalive_permit_without_calls", 1),
        ("grpc.http2.max_pings_without_data", 0),
        ("grpc.http2.min_ping_interval_without_data_ms", _MIN_PING_INTERVAL_MS),
    ]


def _bind(
    server: grpc.aio.Server, address: Address, credentials: grpc.ServerCredentials | None = None
) -> Address:
    try:
        if credentials is None:
            return Address(address.host, server.add_insecure_port(str(address)))
        return Address(address.host, server.add_secure_port(str(address), credentials))
    except RuntimeError:
        raise StartError(f"cannot listen on {address}: {_bind_failure(address)}") from None


def _bind_failure(address: Address) -> str:
    """gRPC keeps the cause to itself, so try again with a plain socket."""
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    try:
        with socket.socket(family) as plain_socket:
            plain_socket.bind(address)
    except OSError as error:
        return str(error.strerror)
    return "gRPC could not bind it"


class _Server:
    def __init__(self, settings: Settings, first_child: Child, private: bool) -> None:
        tokens = access.read_tokens(settings, os.environ, private)
        self._certificates = access.Certificates(settings)
        access.check_exposure(settings, tokens)
        access.warn_of_unused_token({} if private else os.environ, tokens)
        self._settings = settings
        self._private = private
        self._compiling: asyncio.Task[None] | None = None
        self._middleware = Middleware(RequestMemory(settings.request_memory_mb))
        self._tokens = access.Tokens(tokens)
        self._serving = False
        largest = ("grpc.max_receive_message_length", settings.limits.max_message_mb * 2**20)
        options = [*_connection_options(), largest]
        interceptor = TokenInterceptor(self._tokens, self._middleware)
        main = grpc.aio.server(interceptors=[interceptor], options=options)
        grpc_listeners = [main]
        self.addresses = {"address": _bind(main, settings.listen, self._certificates.for_grpc)}
        if settings.health_listen:
            grpc_listeners.append(grpc.aio.server(options=_connection_options()))
            self.addresses["health"] = _bind(grpc_listeners[-1], settings.health_listen)
        self._dispatcher = Dispatcher(settings, first_child, private)
        self._planning = PlanningCalls(self._dispatcher)
        self._jobs = JobCalls(self._dispatcher, self._tokens.owner)
        handlers = self._planning.handlers() | self._jobs.handlers()
        main.add_generic_rpc_handlers([service_handler(handlers, self._middleware)])
        names = [SERVICE.full_name, health.SERVICE_NAME, reflection.SERVICE_NAME]
        reflection.enable_server_reflection(names, main)
        self._health = health.aio.HealthServicer()
        for listener in grpc_listeners:
            health_pb2_grpc.add_HealthServicer_to_server(self._health, listener)
        self._listeners: list[grpc.aio.Server | HttpListener] = [*grpc_listeners]
        if settings.http_listen:
            self._listen_for_http(settings.http_listen, handlers)

    def _listen_for_http(self, address: Address, handlers: Handlers) -> None:
        from coevo_server.gateway.application import Application
        from coevo_server.gateway.listener import HttpListener

        def is_serving() -> bool:
            return self._serving and not self._middleware.draining

        application = Application(
            handlers, self._middleware, self._tokens, self._dispatcher, is_serving
        )
        listener = HttpListener(address, application, self._certificates.for_http)
        self._listeners.append(listener)
        self.addresses["http"] = listener.address

    async def start(self) -> None:
        if self._settings.metrics_listen:
            from coevo_server.metrics import Metrics

            metrics = Metrics(self._dispatcher, self._jobs)
            self.addresses["metrics"] = metrics.serve(self._settings.metrics_listen)
            self._middleware.on_call_ended = metrics.observe
        compiled = self._private or await self._dispatcher.compile_all(deadline=0)
        if self._settings.database is not None:
            await self._jobs.opened()  # a database that was asked for has to work
        await self._report_health(compiled)
        for listener in self._listeners:
            await listener.start()
        if not compiled:
            self._compiling = asyncio.create_task(self._compile())

    async def _compile(self) -> None:
        logs.log("compiling")
        if await self._dispatcher.compile_all():
            logs.log("compiled")
        else:
            cause = "searches will be slow; `coevo-server --precompile` shows why"
            logs.log("compile_failed", logging.ERROR, cause=cause)
        await self._report_health(True)

    async def _report_health(self, serving: bool) -> None:
        self._serving = serving
        statuses = health_pb2.HealthCheckResponse
        for name in (health.OVERALL_HEALTH, SERVICE.full_name):
            await self._health.set(name, statuses.SERVING if serving else statuses.NOT_SERVING)

    def reload(self) -> None:
        """Read the tokens and the certificates again. If one is faulty, all stay as they are."""
        try:
            tokens = access.read_tokens(self._settings, os.environ, self._private)
            self._certificates.reload()
        except (StartError, OSError) as error:
            logs.log("reload_failed", logging.ERROR, cause=str(error))
        else:
            self._tokens.replace(tokens)
            logs.log("reloaded", tokens=len(tokens))

    async def drain(self, give_up: asyncio.Event) -> None:
        """Refuse new calls, give running ones time to end, then answer them with what there is."""
        self._middleware.draining = True
        if self._compiling is not None:
            self._compiling.cancel()
        await self._health.enter_graceful_shutdown()
        self._planning.cancel_waiting()
        await asyncio.gather(
            self._jobs.close(),
            self._middleware.wait_until_idle(self._settings.drain_seconds, give_up),
        )
        self._planning.stop_searches()
        await self._middleware.wait_until_idle(_LAST_ANSWERS_SECONDS)
        await asyncio.gather(*(listener.stop(_CLOSE_SECONDS) for listener in self._listeners))
        await self._dispatcher.close()


def _on_signal(number: int, handler: Callable[[], None]) -> None:
    loop = asyncio.get_running_loop()
    try:
        loop.add_signal_handler(number, handler)
    except NotImplementedError:  # Windows
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(handler))


async def serve(settings: Settings, first_child: Child, private: bool) -> None:
    """Serve until SIGTERM or SIGINT, then drain. `first_child` is an early-started solver."""
    logs.set_up("info" if settings.verbose else settings.log_level)
    server = _Server(settings, first_child, private)
    await server.start()
    signalled = asyncio.Event()
    for number in [signal.SIGTERM] if private else [signal.SIGTERM, signal.SIGINT]:
        _on_signal(number, signalled.set)
    if hasattr(signal, "SIGHUP"):
        _on_signal(signal.SIGHUP, server.reload)
    if private:
        print(server.addresses["address"], flush=True)
    addresses: dict[str, Any] = {name: str(address) for name, address in server.addresses.items()}
    logs.log("listening", **addresses)
    await signalled.wait()
    signalled.clear()
    logs.log("draining")
    await server.drain(give_up=signalled)
    logs.log("stopped")
