"""A scripted server, and ways to run the command line."""

import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
from google.rpc import error_details_pb2, status_pb2
from grpc_status import rpc_status

from coevo import v1 as pb
from coevo.unknown_fields import REFUSES_UNKNOWN_HEADER
from coevo.v1.service_pb2_grpc import PlanningServiceServicer, add_PlanningServiceServicer_to_server

COMMAND = [sys.executable, "-m", "coevo_client"]
# Two centers: A | B, C.
BALANCE = {
    "balance": {
        "tasks": [
            {"id": "A", "seconds": 6},
            {"id": "B", "seconds": 2, "after": ["A"]},
            {"id": "C", "seconds": 4, "after": ["B"]},
        ],
        "cycle_seconds": 6,
    }
}
# A pin that costs a third center.
PINNED = {"balance": BALANCE["balance"] | {"line": {"pins": [{"tasks": ["C"], "station": 3}]}}}


def start_command(*arguments, **more):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], **pipes | more)


def eventually(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)


def fail(context, code, text, detail):
    status = status_pb2.Status(code=code.value[0], message=text)
    status.details.add().Pack(detail)
    context.abort_with_status(rpc_status.to_status(status))


def refuse_as_busy(context, seconds):
    detail = error_details_pb2.RetryInfo()
    detail.retry_delay.FromMilliseconds(round(seconds * 1000))
    fail(context, grpc.StatusCode.RESOURCE_EXHAUSTED, "the queue is full", detail)


def with_header(answer):
    """The call as a server answers it that refuses unknown fields."""

    def call(message, context):
        context.send_initial_metadata([REFUSES_UNKNOWN_HEADER])
        return answer(message, context)

    return call


class Scripted:
    """A server on loopback whose calls are the given functions."""

    def __init__(self, credentials=None, old_release=False, **calls):
        servicer = PlanningServiceServicer()
        for name, answer in calls.items():
            setattr(servicer, name, answer if old_release else with_header(answer))
        options = [("grpc.max_receive_message_length", -1)]
        self.server = grpc.server(ThreadPoolExecutor(4), options=options)
        add_PlanningServiceServicer_to_server(servicer, self.server)
        if credentials:
            port = self.server.add_secure_port("127.0.0.1:0", credentials)
        else:
            port = self.server.add_insecure_port("127.0.0.1:0")
        self.address = f"127.0.0.1:{port}"
        self.server.start()


class EndlessSearch:
    """A SolveStream that sends its events and then waits for the caller to leave."""

    def __init__(self, *events):
        self.events = [pb.SolveStreamResponse(**event) for event in events]
        self.left = threading.Event()

    def __call__(self, request, context):
        context.add_callback(self.left.set)
        yield from self.events
        self.left.wait(60)
