"""The server behind a real nginx, and towards callers who ping or fall silent."""

import contextlib
import itertools
import shutil
import socket
import struct
import subprocess
import time

import grpc
import pytest

from coevo import v1 as pb
from coevo.v1.service_pb2_grpc import PlanningServiceStub
from tests.server.harness import (
    CHANNEL_OPTIONS,
    QUICK_OPTIMUM,
    Server,
    endless_request,
    faults,
    first_plan,
    free_port,
    last_event,
    quick_request,
)

PROXY_TIMEOUT = 4
# nginx's defaults, but for a shorter wait than their 60 s.
NGINX = """
daemon off; master_process off; pid nginx.pid; events {{}}
http {{
    access_log off;
    client_body_temp_path body; proxy_temp_path temp; fastcgi_temp_path temp;
    uwsgi_temp_path temp; scgi_temp_path temp;
    server {{
        listen 127.0.0.1:{port} http2;
        location / {{ grpc_pass grpc://{server}; grpc_read_timeout {timeout}s; }}
    }}
}}
"""
SETTINGS = 4
PING = 6
GOAWAY = 7
ACK = 1


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("network"), database="jobs.sqlite") as running:
        yield running


@pytest.fixture(scope="module")
def proxied(server, tmp_path_factory):
    nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if nginx is None:
        pytest.skip("nginx is not installed")
    folder = tmp_path_factory.mktemp("nginx")
    port = free_port()
    settings = NGINX.format(port=port, server=server.address, timeout=PROXY_TIMEOUT)
    (folder / "nginx.conf").write_text(settings)
    options = [*CHANNEL_OPTIONS, ("grpc.initial_reconnect_backoff_ms", 100)]
    with subprocess.Popen([nginx, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as process:
        try:
            with grpc.insecure_channel(f"127.0.0.1:{port}", options) as channel:
                grpc.channel_ready_future(channel).result(30)
                yield PlanningServiceStub(channel)
        finally:
            process.terminate()


@pytest.mark.parametrize("name", ["tool", "工具" * 200])
def test_many_faults_pass_nginx(proxied, name):
    request = quick_request()
    request.reconfiguration.tasks[0].resources.extend(f"{name}{i}" for i in range(100))
    found = faults(proxied.Solve, request, metadata=[("x-request-id", "x" * 128)])
    assert found[0] == ("reconfiguration.tasks[0].resources[1]", "UNKNOWN_ID")


def test_a_queued_search_and_a_queued_job_outlast_nginxs_read_timeout(server, proxied):
    first_plan(running := server.stub.SolveStream(endless_request()))
    watched = proxied.WatchJob(pb.WatchJobRequest(id=server.submit(quick_request()).id))
    waiting = proxied.SolveStream(quick_request())
    for event in itertools.islice(waiting, PROXY_TIMEOUT + 1):  # one a second
        assert "waiting" in event.progress.activity
    running.cancel()
    assert last_event(waiting).result.objective == QUICK_OPTIMUM
    assert last_event(watched).job.state == pb.JOB_STATE_DONE


def frame(kind, flags=0, payload=b""):
    return struct.pack("!I", len(payload))[1:] + struct.pack("!BBI", kind, flags, 0) + payload


@contextlib.contextmanager
def http2(address):
    """A bare connection, and the kinds and flags of the frames that arrive on it."""

    def frames(stream):
        with contextlib.suppress(ConnectionError):
            while head := stream.read(9):
                stream.read(int.from_bytes(head[:3]))
                yield head[3], head[4]

    host, _, port = address.rpartition(":")
    with socket.create_connection((host, port), timeout=30) as link, link.makefile("rb") as stream:
        link.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + frame(SETTINGS) + frame(SETTINGS, ACK))
        yield link, frames(stream)


def test_both_ports_drop_a_silent_caller_and_permit_pings(tmp_path):
    constants = {
        "serve._KEEPALIVE_TIME_MS": 1000,
        "serve._KEEPALIVE_TIMEOUT_MS": 1000,
        "serve._MIN_PING_INTERVAL_MS": 10,
    }
    with (
        Server(tmp_path, constants, health_listen="127.0.0.1:0") as server,
        contextlib.ExitStack() as s,
    ):
        ports = [s.enter_context(http2(server.listening[name])) for name in ("address", "health")]
        for link, frames in ports:
            for _ in range(5):
                time.sleep(0.03)
                link.sendall(frame(PING, 0, bytes(8)))
                assert next(f for f in frames if f == (PING, ACK) or f[0] == GOAWAY) == (PING, ACK)
        for _, frames in ports:
            # They end before the socket's own timeout, which is half of gRPC's default wait.
            assert (PING, 0) in list(frames)
