"""Puts the server together, runs it and drains it."""

import asyncio
import os
import signal
import socket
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
from coevo_server.settings import Address, Settings, StartError
from coevo_server.workers.spawn import Child

_SERVICE = service_pb2.DESCRIPTOR.services_by_name["PlanningService"].full_name


def _options(settings: Settings) -> list[tuple[str, int]]:
    return [
        ("grpc.so_reuseport", 0),
        ("grpc.max_receive_message_length", settings.limits.max_message_mb * 2**20),
        # Pings find a caller who vanished without closing the connection.
        ("grpc.keepalive_time_ms", 30_000),
        ("grpc.keepalive_timeout_ms", 20_000),
        ("grpc.keepalive_permit_without_calls", 1),
        ("grpc.http2.max_pings_without_data", 0),
        ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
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
        credentials = access.read_credentials(settings)
        access.check_exposure(settings, tokens)
        self._settings = settings
        self._calls = Calls()
        guard = access.Tokens(tokens, self._calls)
        main = grpc.aio.server(interceptors=[guard], options=_options(settings))
        self._listeners = [main]
        self.addresses = {"address": _bind(main, settings.listen, credentials)}
        if settings.health_listen:
            self._listeners.append(grpc.aio.server(options=[("grpc.so_reuseport", 0)]))
            self.addresses["health"] = _bind(self._listeners[-1], settings.health_listen)
        self._engine = Engine(settings, first, private)
        self._planning = Planning(self._engine)
        self._jobs = Jobs(self._engine, guard.owner)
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
        if self._settings.database is not None:
            await self._jobs.opened()  # a database that was asked for has to work
        await self._health.set(_SERVICE, health_pb2.HealthCheckResponse.SERVING)
        for listener in self._listeners:
            await listener.start()

    async def drain(self, hurry: asyncio.Event) -> None:
        """Refuse new calls, give running ones time to end, then answer them with what there is."""
        self._calls.draining = True
        await self._health.enter_graceful_shutdown()
        self._planning.turn_away_waiting()
        await asyncio.gather(
            self._jobs.close(), self._calls.finished(self._settings.drain_seconds, hurry)
        )
        self._planning.stop_searches()
        await self._calls.finished(1.5)
        await asyncio.gather(*(listener.stop(0.5) for listener in self._listeners))
        await self._engine.close()


async def serve(settings: Settings, first: Child, private: bool) -> None:
    logs.set_up(settings.log_level)
    server = _Server(settings, first, private)
    await server.start()
    signalled = asyncio.Event()
    for number in [signal.SIGTERM] if private else [signal.SIGTERM, signal.SIGINT]:
        asyncio.get_running_loop().add_signal_handler(number, signalled.set)
    if private:
        print(server.addresses["address"], flush=True)
    addresses: dict[str, Any] = {name: str(place) for name, place in server.addresses.items()}
    logs.log("listening", **addresses)
    await signalled.wait()
    signalled.clear()
    logs.log("draining")
    await server.drain(hurry=signalled)
    logs.log("stopped")
