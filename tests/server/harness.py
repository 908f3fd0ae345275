"""Real servers on loopback, and the requests that the tests send them."""

import contextlib
import http.client
import json
import os
import socket
import subprocess
import sys
import time
import uuid

import grpc
import psutil
import pytest
from google.protobuf import json_format
from google.protobuf.message import Message
from google.rpc import error_details_pb2
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_status import rpc_status

from benchmarks import CASES
from coevo import v1 as pb
from coevo.v1.service_pb2_grpc import PlanningServiceStub

COMMAND = [sys.executable, "-m", "coevo_server"]
CHANNEL_OPTIONS = [("grpc.enable_http_proxy", 0), ("grpc.max_receive_message_length", -1)]
QUICK_OPTIMUM = pytest.approx(5_314_627.96, abs=0.01)


def case(name, **options):
    text = (CASES / f"{name}.json").read_text()
    request = json_format.Parse(text, pb.SolveRequest())
    request.options.MergeFrom(pb.Options(**options))
    return request


def quick_request(**options):
    return case("plan_thesis_1", **options)


def endless_request(seconds=600, **options):
    """Has a plan at once, and is not proven within any test."""
    options = {"workers": 1} | options  # the other core is for the test that runs beside this one
    return case("plan_30x4", method=pb.METHOD_CP_SAT, time_limit_seconds=seconds, **options)


def json_body(content):
    if isinstance(content, Message):
        return json_format.MessageToJson(content).encode()
    return json.dumps(content).encode() if isinstance(content, dict) else content


def bearer(token):
    return [("authorization", f"Bearer {token}")]


def wait_until(condition, seconds=60):
    """The first true value of `condition`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def expect_error(code, call, *arguments, **keywords):
    with pytest.raises(grpc.RpcError) as raised:
        answer = call(*arguments, **keywords)
        if hasattr(answer, "__next__"):
            list(answer)
    assert raised.value.code() == code, raised.value.details()
    return raised.value


def detail(error, kind):
    message = kind()
    assert rpc_status.from_call(error).details[0].Unpack(message)
    return message


def faults(call, *arguments, **keywords):
    error = expect_error(grpc.StatusCode.INVALID_ARGUMENT, call, *arguments, **keywords)
    return [
        (v.field, v.reason) for v in detail(error, error_details_pb2.BadRequest).field_violations
    ]


def first_plan(stream):
    return next(event.improved for event in stream if event.HasField("improved"))


def last_event(stream):
    return list(stream)[-1]


def has_exited(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def environment(**variables):
    """The tests' own, less any server settings."""
    kept = {
        k: v
        for k, v in os.environ.items()
        if k in ("COEVO_CACHE_DIR", "COEVO_STRICT") or k[:6] != "COEVO_"
    }
    return kept | {name: str(value) for name, value in variables.items()}


def run(*flags, **variables):
    """Run the command to its end."""
    command = [*COMMAND, *map(str, flags)]
    return subprocess.run(
        command, env=environment(**variables), capture_output=True, text=True, timeout=60
    )


def command_with(constants):
    lines = ["import os; os.environ['GRPC_VERBOSITY'] = 'NONE'"]
    for name, value in constants.items():
        lines += [
            f"import coevo_server.{name.rpartition('.')[0]}",
            f"coevo_server.{name} = {value}",
        ]
    return [sys.executable, "-c", "\n".join([*lines, "import coevo_server.cli as c; c.main()"])]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def certificate(folder, name):
    """A self-signed certificate, which is its own authority."""
    key = folder / f"{name}.key"
    cert = folder / f"{name}.pem"
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
    command += f" -subj /CN={name} -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [*command.split(), "-keyout", key, "-out", cert], check=True, capture_output=True
    )
    return key, cert


class Server:
    """Takes flags as keywords and variables in capitals. `database=None` leaves the default.

    `constants` overrides the server's own: {"serve._KEEPALIVE_TIME_MS": 100}.
    """

    def __init__(self, folder, constants=None, **settings):
        settings = {"listen": "127.0.0.1:0", "database": "none", "solvers": 1} | settings
        variables = {name: settings.pop(name) for name in list(settings) if name.isupper()}
        flags = [f"--{k.replace('_', '-')}={v}" for k, v in settings.items() if v is not None]
        self.log_file = folder / f"{uuid.uuid4().hex}.log"
        with self.log_file.open("w") as log:
            self.process = subprocess.Popen(
                (command_with(constants) if constants else COMMAND) + flags,
                env=environment(**variables),
                stderr=log,
                cwd=folder,
            )
        self.channel = None

    def __enter__(self):
        try:
            wait_until(lambda: self.process.poll() is not None or self.events("listening"))
            (self.listening,) = self.events("listening")
        except BaseException as error:
            self.kill()
            raise AssertionError(self.log_file.read_text()) from error
        self.address = self.listening["address"]
        self.channel = grpc.insecure_channel(self.address, CHANNEL_OPTIONS)
        self.stub = PlanningServiceStub(self.channel)
        return self

    def __exit__(self, *_):
        self.channel.close()
        if "COVERAGE_PROCESS_CONFIG" in os.environ:  # a killed process writes no coverage
            self.process.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.wait(15)
        self.kill()
        print(self.log_file.read_text()[-5000:])

    def kill(self):
        self.process.kill()
        self.process.wait()

    def events(self, name):
        lines = map(json.loads, self.log_file.read_text().split("\n")[:-1])
        return [line for line in lines if line["event"] == name]

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def solvers(self):
        found = []
        for child in self.children():
            with contextlib.suppress(psutil.Error):
                found += [child] if "solver" in child.cmdline() else []
        return found

    def health(self):
        check = health_pb2_grpc.HealthStub(self.channel).Check
        status = check(health_pb2.HealthCheckRequest(), timeout=30).status
        return health_pb2.HealthCheckResponse.ServingStatus.Name(status)

    def http(self, tls=None):
        """A connection to the HTTP port, for a `with` block."""
        address = self.listening["http"]
        if tls is None:
            return contextlib.closing(http.client.HTTPConnection(address, timeout=60))
        return contextlib.closing(http.client.HTTPSConnection(address, timeout=60, context=tls))

    def post(self, method, body=b"", tls=None, **headers):
        """The response to an HTTP call, with its `text`. The body is bytes, a dict or a message."""
        with self.http(tls) as connection:
            named = {name.replace("_", "-"): value for name, value in headers.items()}
            connection.request("POST", f"/v1/{method}", json_body(body), named)
            response = connection.getresponse()
            response.text = response.read().decode()
        return response

    def submit(self, request, key="", **keywords):
        submission = pb.SubmitJobRequest(request=request, idempotency_key=key)
        return self.stub.SubmitJob(submission, **keywords).job

    def job(self, job):
        return self.stub.GetJob(pb.GetJobRequest(id=job.id)).job

    def watch(self, job):
        return (
            event.job for event in self.stub.WatchJob(pb.WatchJobRequest(id=job.id), timeout=90)
        )

    def with_plan(self, job):
        wait_until(lambda: self.job(job).response.HasField("plan"))
        return self.job(job)

    def finished(self, job):
        return last_event(self.watch(job))

    def cancel(self, job):
        return self.stub.CancelJob(pb.CancelJobRequest(id=job.id)).job
