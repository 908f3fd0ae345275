"""Jobs on a real PostgreSQL that goes away, turns read-only, freezes or loses an answer."""

import contextlib
import os
import re
import socket
import threading
from urllib.parse import urlsplit

import psycopg
import pytest
from grpc import StatusCode

from coevo import v1 as pb
from tests.server.harness import (
    QUICK_OPTIMUM,
    Server,
    endless_request,
    expect_error,
    quick_request,
    wait_until,
)

SHORT_TIMEOUTS = {"jobs.threads.TIMEOUT_SECONDS": 3, "jobs.housekeeper._CLEANUP_SECONDS": 0.5}
DEQUEUE = re.compile(rb"UPDATE \S*workflow_status SET .*recovery_attempts", re.DOTALL)


class TcpProxy:
    """Stands between the server and the test's PostgreSQL, as a network does."""

    def __init__(self, url):
        self.forwarding = threading.Event()
        self.drop_next_dequeue = threading.Event()
        self.forwarding.set()
        self.dropped = 0
        self._target = urlsplit(url)
        self.listener = socket.create_server(("127.0.0.1", 0))
        user = self._target.netloc.rpartition("@")[0]
        port = self.listener.getsockname()[1]
        self.url = self._target._replace(netloc=f"{user}@127.0.0.1:{port}").geturl()
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                ours, _ = self.listener.accept()
                theirs = socket.create_connection((self._target.hostname, self._target.port))
                seen = set()
                for ends in ((ours, theirs, seen), (theirs, ours, seen)):
                    ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=self._forward, args=ends, daemon=True).start()

    def _forward(self, source, sink, seen):
        with contextlib.suppress(OSError), source:
            while data := source.recv(2**16):
                self.forwarding.wait()
                if self.drop_next_dequeue.is_set() and DEQUEUE.search(data):
                    seen.add("dequeue")
                # The database's own word that it has committed.
                if "dequeue" in seen and data.startswith(b"C") and b"COMMIT" in data:
                    self.drop_next_dequeue.clear()
                    self.dropped += 1
                    break
                sink.sendall(data)
        with contextlib.suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)


@pytest.fixture(scope="module")
def proxy(new_postgres_url):
    proxy = TcpProxy(new_postgres_url())
    with proxy.listener:
        yield proxy


@pytest.fixture(scope="module")
def running(proxy, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("outages"), SHORT_TIMEOUTS, database=proxy.url) as server:
        yield server


@pytest.fixture
def server(running):
    wait_until(lambda: len(running.events("database_lost")) == len(running.events("database_back")))
    return running


@pytest.fixture
def alter(proxy):
    """Changes the database and ends its sessions, as a failover does."""
    name = urlsplit(proxy.url).path[1:]
    sessions = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = %s"
    with psycopg.connect(os.environ["COEVO_TEST_POSTGRES"], autocommit=True) as admin:

        def change(how, end_sessions=True):
            admin.execute(f"ALTER DATABASE {name} {how}")
            if end_sessions:
                admin.execute(sessions, [name])

        yield change


def is_done(server, job):
    return server.finished(job).state == pb.JOB_STATE_DONE


@pytest.mark.parametrize(
    ("fault", "repair", "cause"),
    [
        ("SET default_transaction_read_only = on", "RESET ALL", "read-only|terminating"),
        (
            "ALLOW_CONNECTIONS false",
            "ALLOW_CONNECTIONS true",
            "not currently accepting|terminating",
        ),
    ],
    ids=["read-only", "unreachable"],
)
def test_jobs_outlast_a_failover(server, alter, fault, repair, cause):
    losses = len(server.events("database_lost"))
    running = server.with_plan(server.submit(endless_request(1.5)))
    queued = server.submit(quick_request())
    alter(fault)
    (lost,) = wait_until(lambda: server.events("database_lost")[losses:])
    assert any(words in lost["cause"] for words in [*cause.split("|"), "closed"])
    expect_error(StatusCode.UNAVAILABLE, server.submit, quick_request())
    # This waits for the solver, so the job's search has ended during the outage.
    assert server.stub.Solve(quick_request()).objective == QUICK_OPTIMUM
    alter(repair, end_sessions=False)
    wait_until(lambda: len(server.events("database_back")) > losses)
    assert is_done(server, running) and is_done(server, queued)
    assert is_done(server, server.submit(quick_request()))


def test_a_call_does_not_hang_on_a_frozen_database(server, proxy):
    job = server.submit(quick_request())
    losses = len(server.events("database_lost"))
    proxy.forwarding.clear()
    try:
        expect_error(
            StatusCode.UNAVAILABLE, server.stub.GetJob, pb.GetJobRequest(id=job.id), timeout=60
        )
        assert (
            "no answer" in wait_until(lambda: server.events("database_lost")[losses:])[0]["cause"]
        )
    finally:
        proxy.forwarding.set()
    assert is_done(server, job)


def test_a_job_starts_although_the_answer_to_its_dequeue_was_lost(new_postgres_url, tmp_path):
    # On a new server: later, its statements are prepared and the relay cannot tell them apart.
    proxy = TcpProxy(new_postgres_url())
    with proxy.listener, Server(tmp_path, SHORT_TIMEOUTS, database=proxy.url) as server:
        proxy.drop_next_dequeue.set()
        assert is_done(server, server.submit(quick_request()))
        assert proxy.dropped == 1
