import json
import os
import re
import signal
import socket
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import coevo_cp
from coevo_client.cli.verbs import app
from tests.client.support import Scripted, eventually

CLIENT_VARIABLES = ("SERVER", "TOKEN", "CLIENT_TLS", "CA_CERT", "CLIENT_CERT", "CLIENT_KEY")


@pytest.fixture(autouse=True)
def _without_the_users_settings(monkeypatch):
    for name in (*(f"COEVO_{name}" for name in CLIENT_VARIABLES), "COLUMNS", "FORCE_COLOR"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def scripted():
    started = []

    def start(**calls):
        started.append(Scripted(**calls))
        return started[-1].address

    yield start
    for each in started:
        each.server.stop(None).wait()


@pytest.fixture
def dead_address():
    """A port that is ours, and at which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"


@pytest.fixture(scope="session")
def real_server(real_server_ports):
    """The address of one coevo-server for all of the client's tests."""
    return real_server_ports["address"]


@pytest.fixture(scope="session")
def real_server_ports(tmp_path_factory):
    """That server's gRPC `address`, and its `http` address."""
    coevo_cp.precompile()
    database = tmp_path_factory.mktemp("jobs") / "jobs.sqlite"
    settings = ["--listen=127.0.0.1:0", "--http-listen=127.0.0.1:0", f"--database={database}"]
    environment = {
        k: v
        for k, v in os.environ.items()
        if k in ("COEVO_CACHE_DIR", "COEVO_STRICT") or "COEVO" not in k
    }
    log = database.with_name("log")
    with log.open("w") as errors:
        process = subprocess.Popen(
            [sys.executable, "-m", "coevo_server", *settings], stderr=errors, env=environment
        )
    try:
        eventually(lambda: '"address"' in log.read_text() or process.poll() is not None, 60)
        assert process.poll() is None, log.read_text()
        yield dict(re.findall(r'"(address|http)": ?"([^"]+)"', log.read_text()))
    finally:
        process.kill()
        process.wait()


@pytest.fixture
def write(tmp_path):
    """Writes text, bytes or JSON to a file of the test's folder."""

    def write_file(name, content):
        content = json.dumps(content) if isinstance(content, dict) else content
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs the command line in this process, in the test's folder."""
    monkeypatch.chdir(tmp_path)
    handler = signal.getsignal(signal.SIGINT)
    yield lambda *arguments, **more: CliRunner().invoke(
        app, list(map(str, arguments)), catch_exceptions=False, **more
    )
    signal.signal(signal.SIGINT, handler)


@pytest.fixture
def cli(run, real_server, monkeypatch):
    """`run`, with the real server."""
    monkeypatch.setenv("COEVO_SERVER", real_server)
    return run
