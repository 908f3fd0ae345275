"""`coevo-server --check-health`, for a container's health check."""

import sys

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from coevo_server.common.settings import Address, Settings, StartError

_OWN_HOSTS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def probe(settings: Settings) -> int:
    """The exit code: 0 if the server with these settings is serving."""
    if settings.tls_cert and not settings.health_listen:
        raise StartError("--check-health needs --health-listen when the server uses TLS")
    host, port = settings.health_listen or settings.listen
    address = Address(_OWN_HOSTS.get(host, host), port)
    with grpc.insecure_channel(str(address), [("grpc.enable_http_proxy", 0)]) as channel:
        check = health_pb2_grpc.HealthStub(channel).Check
        try:
            status = check(health_pb2.HealthCheckRequest(), timeout=3).status
        except grpc.RpcError as error:
            print(f"coevo-server: no answer from {address}: {error.code().name}", file=sys.stderr)
            return 1
    print(health_pb2.HealthCheckResponse.ServingStatus.Name(status))
    return 0 if status == health_pb2.HealthCheckResponse.SERVING else 1
