"""Puts the server together, runs it and drains it."""

import asyncio
import os
import signal
import socket

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from coevo.v1 import service_pb2
from coevo_server import access, logs
from coevo_server.calls import Calls
from coevo_server.engine import Engine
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


async def serve(settings: Settings, first: Child, private: bool) -> None:
    logs.set_up(settings.log_level)
    tokens = access.read_tokens(settings, os.environ, private)
    credentials = access.read_credentials(settings)
    access.check_exposure(settings, tokens)
    calls = Calls()
    guard = access.Tokens(tokens, calls)
    server = grpc.aio.server(interceptors=[guard], options=_options(settings))
    address = _bind(server, settings.listen, credentials)
    engine = Engine(settings, first, private)
    planning = Planning(engine)
    server.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler(_SERVICE, planning.handlers(calls))]
    )
    status = health.aio.HealthServicer()
    health_pb2_grpc.add_HealthServicer_to_server(status, server)
    await status.set(_SERVICE, health_pb2.HealthCheckResponse.SERVING)
    names = [_SERVICE, health.SERVICE_NAME, reflection.SERVICE_NAME]
    reflection.enable_server_reflection(names, server)
    stop = asyncio.Event()
    for number in [signal.SIGTERM] if private else [signal.SIGTERM, signal.SIGINT]:
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    await server.start()
    if private:
        print(address, flush=True)
    logs.log("listening", address=str(address))
    await stop.wait()
    stop.clear()
    calls.draining = True
    await status.enter_graceful_shutdown()
    planning.turn_away_waiting()
    await calls.finished(settings.drain_seconds, hurry=stop)
    planning.stop_searches()
    await calls.finished(1.5)
    await server.stop(0.5)
    await engine.close()
