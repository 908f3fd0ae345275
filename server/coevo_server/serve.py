"""Puts the server together, runs it and drains it."""

import asyncio
import logging
import os
import signal
import socket
from collections.abc import Callable
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from coevo.v1 import service_pb2
from coevo_server import access, logs
from coevo_server.calls import Calls
from coevo_server.engine import Engine
from coevo_server.jobs.service import Jobs
from coevo_server.planning import Planning
from coevo_server.request_memory import RequestMemory
from coevo_server.settings import Address, Settings, StartError
from coevo_server.workers.spawn import Child

_SERVICE = service_pb2.DESCRIPTOR.services_by_name["PlanningService"].full_name
# For every port. Pings find a caller who vanished without closing the connection.
_PING_EVERY_MS, _ANSWER_WITHIN_MS, _CALLERS_PING_EVERY_MS = 30_000, 20_000, 5_000


def _connection_options() -> list[tuple[str, int]]:
    return [
        ("grpc.so_reuseport", 0),
        ("grpc.keepalive_time_ms", _PING_EVERY_MS),
        ("grpc.keepalive_timeout_ms", _ANSWER_WITHIN_MS),
        # gRPC waits this long for a keepalive's answer too, by default a minute.
        ("grpc.http2.ping_timeout_ms", _ANSWER_WITHIN_MS),
        ("grpc.keepalive_permit_without_calls", 1),
        ("grpc.http2.max_pings_without_data", 0),
        ("grpc.http2.min_ping_interval_without_data_ms", _CALLERS_PING_EVERY_MS),
    ]


def _bind(
    server: grpc.aio.Server, address: Address, credentials: grpc.ServerCredentials | None = None
) -> Address:
    try:
        if credentials is None:
            return Address(address.host, server.add_insecure_port(str(address)))
        return Address(address.host, server.add_secure_port(str(address), credentials))
    except RuntimeError:
        raise StartError(f"cannot listen on {address}: {_why_not(address)}") from None


def _why_not(address: Address) -> str:
    """gRPC keeps the cause to itself, so try again with a plain socket."""
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    try:
        with socket.socket(family) as trial:
            trial.bind(address)
    except OSError as error:
        return str(error.strerror)
    return "gRPC could not bind it"


class _Server:
    def __init__(self, settings: Settings, first: Child, private: bool) -> None:
        tokens = access.read_tokens(settings, os.environ, private)
        self._certificates = access.Certificates(settings)
        access.check_exposure(settings, tokens)
        access.warn_of_unused_token({} if private else os.environ, tokens)
        self._settings, self._private = settings, private
        self._compiling: asyncio.Task[None] | None = None
        self._calls = Calls(RequestMemory(settings.request_memory_mb))
        self._tokens = access.Tokens(tokens, self._calls)
        largest = ("grpc.max_receive_message_length", settings.limits.max_message_mb * 2**20)
        options = [*_connection_options(), largest]
        main = grpc.aio.server(interceptors=[self._tokens], options=options)
        self._listeners = [main]
        self.addresses = {"address": _bind(main, settings.listen, self._certificates.credentials)}
        if settings.health_listen:
            self._listeners.append(grpc.aio.server(options=_connection_options()))
            self.addresses["health"] = _bind(self._listeners[-1], settings.health_listen)
        self._engine = Engine(settings, first, private)
        self._planning = Planning(self._engine)
        self._jobs = Jobs(self._engine, self._tokens.owner)
        handlers = self._planning.handlers(self._calls) | self._jobs.handlers(self._calls)
        main.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(_SERVICE, handlers)])
        names = [_SERVICE, health.SERVICE_NAME, reflection.SERVICE_NAME]
        reflection.enable_server_reflection(names, main)
        self._health = health.aio.HealthServicer()
        for listener in self._listeners:
            health_pb2_grpc.add_HealthServicer_to_server(self._health, listener)

    async def start(self) -> None:
        if self._settings.metrics_listen:
            from coevo_server.metrics import Metrics

            metrics = Metrics(self._engine, self._jobs)
            self.addresses["metrics"] = metrics.serve(self._settings.metrics_listen)
            self._calls.observe = metrics.observe
        compiled = self._private or await self._engine.compile_all(end_by=0)
        if self._settings.database is not None:
            await self._jobs.opened()  # a database that was asked for has to work
        await self._report_health(compiled)
        for listener in self._listeners:
            await listener.start()
        if not compiled:
            self._compiling = asyncio.create_task(self._compile())

    async def _compile(self) -> None:
        logs.log("compiling")
        if await self._engine.compile_all():
            logs.log("compiled")
        else:
            cause = "searches will be slow; `coevo-server --precompile` shows why"
            logs.log("compile_failed", logging.ERROR, cause=cause)
        await self._report_health(True)

    async def _report_health(self, serving: bool) -> None:
        statuses = health_pb2.HealthCheckResponse
        for name in (health.OVERALL_HEALTH, _SERVICE):
            await self._health.set(name, statuses.SERVING if serving else statuses.NOT_SERVING)

    def reload(self) -> None:
        """Read the tokens and the certificates again. If one is faulty, all stay as they are."""
        try:
            tokens = access.read_tokens(self._settings, os.environ, self._private)
            self._certificates.reload()
        except (StartError, OSError) as error:
            logs.log("reload_failed", logging.ERROR, cause=str(error))
        else:
            self._tokens.accept(tokens)
            logs.log("reloaded", tokens=len(tokens))

    async def drain(self, hurry: asyncio.Event) -> None:
        """Refuse new calls, give running ones time to end, then answer them with what there is."""
        self._calls.draining = True
        if self._compiling is not None:
            self._compiling.cancel()
        await self._health.enter_graceful_shutdown()
        self._planning.turn_away_waiting()
        await asyncio.gather(
            self._jobs.close(), self._calls.finished(self._settings.drain_seconds, hurry)
        )
        self._planning.stop_searches()
        await self._calls.finished(1.5)
        await asyncio.gather(*(listener.stop(0.5) for listener in self._listeners))
        await self._engine.close()


def _on_signal(number: int, react: Callable[[], None]) -> None:
    loop = asyncio.get_running_loop()
    try:
        loop.add_signal_handler(number, react)
    except NotImplementedError:  # Windows
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(react))


async def serve(settings: Settings, first: Child, private: bool) -> None:
    logs.set_up("info" if settings.verbose else settings.log_level)
    server = _Server(settings, first, private)
    await server.start()
    signalled = asyncio.Event()
    for number in [signal.SIGTERM] if private else [signal.SIGTERM, signal.SIGINT]:
        _on_signal(number, signalled.set)
    if hasattr(signal, "SIGHUP"):
        _on_signal(signal.SIGHUP, server.reload)
    if private:
        print(server.addresses["address"], flush=True)
    addresses: dict[str, Any] = {name: str(place) for name, place in server.addresses.items()}
    logs.log("listening", **addresses)
    await signalled.wait()
    signalled.clear()
    logs.log("draining")
    await server.drain(hurry=signalled)
    logs.log("stopped")
