"""The server under load, and what it adds to the engine's time. Prints a Markdown table.

Usage: python -m benchmarks.service
"""

import argparse
import contextlib
import csv
import json
import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import grpc
import psutil
from google.protobuf import json_format
from grpc_health.v1 import health_pb2, health_pb2_grpc

from benchmarks import CASES
from coevo import v1 as pb
from coevo.v1.service_pb2_grpc import PlanningServiceStub

CALLS, CLIENTS, QUARTERS = 2000, 32, 4
TOKEN = [("authorization", "Bearer benchmark")]
# Each client gets a connection of its own.
OPTIONS = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1)]

Row = tuple[str, str]
Call = tuple[Callable[[Any], bool], grpc.StatusCode]


def read(name: str, kind: Any = pb.SolveRequest) -> Any:
    return json_format.Parse((CASES / f"{name}.json").read_text(), kind())


def connect(address: str) -> Any:
    return PlanningServiceStub(grpc.insecure_channel(address, OPTIONS))


def seconds_until(condition: Callable[[], object]) -> float:
    started = time.perf_counter()
    while not condition():
        if time.perf_counter() - started > 30:
            sys.exit("the server did not do what was waited for")
        time.sleep(0.002)
    return time.perf_counter() - started


def spread(seconds: list[float]) -> str:
    median, high = statistics.median(seconds), sorted(seconds)[int(0.99 * len(seconds))]
    return f"median {median * 1e3:.1f} ms, 99th percentile {high * 1e3:.1f} ms (n={len(seconds)})"


def probe_health(address: str, pipe: Connection) -> None:
    check, seconds = health_pb2_grpc.HealthStub(grpc.insecure_channel(address, OPTIONS)).Check, []
    pipe.send(check(health_pb2.HealthCheckRequest()).status)
    while not pipe.poll(0.01):
        started = time.perf_counter()
        check(health_pb2.HealthCheckRequest())
        seconds.append(time.perf_counter() - started)
    pipe.send(seconds)


@contextlib.contextmanager
def health_times(address: str) -> Iterator[list[float]]:
    """Measured in another process, where the clients' threads cannot delay the clock."""
    ours, theirs = multiprocessing.Pipe()
    spawn = multiprocessing.get_context("spawn")
    spawn.Process(target=probe_health, args=(address, theirs), daemon=True).start()
    ours.recv()
    seconds: list[float] = []
    yield seconds
    ours.send(None)
    seconds += ours.recv()


def overhead(address: str) -> Iterator[Row]:
    stub, request, added = connect(address), read("plan_thesis_1"), []
    for _ in range(120):
        started = time.perf_counter()
        engine_seconds = stub.Solve(request, metadata=TOKEN).solve_seconds
        added.append(time.perf_counter() - started - engine_seconds)
    yield "Added to the engine's time, `Solve` of `plan_thesis_1`", spread(added[20:])


def mixed_calls() -> list[Call]:
    """Each call says whether its answer is right, or has to fail with the given status."""
    with (CASES / "expected.csv").open() as file:
        best_known = {row["case"]: row["best_known"] for row in csv.DictReader(file)}
    optimum = float(best_known["plan_thesis_1"])
    sound, faulty, overlong = (read("plan_thesis_1") for _ in range(3))
    faulty.reconfiguration.tasks[2].after[0] = "T9"
    overlong.options.time_limit_seconds = 1e7
    printed = pb.EvaluateRequest(
        request=read("plan_thesis_2"),
        plan=read("plan_thesis_2.printed_plan", pb.Plan),
    )
    job = pb.SubmitJobRequest(request=sound, idempotency_key="same")

    def near(response: Any, value: float = optimum) -> bool:
        return bool(abs(response.objective - value) < 0.01)

    code = grpc.StatusCode
    return [
        (lambda s: near(s.Solve(sound, metadata=TOKEN)), code.OK),
        (lambda s: near(list(s.SolveStream(sound, metadata=TOKEN))[-1].result), code.OK),
        (lambda s: near(s.Evaluate(printed, metadata=TOKEN), 12_824_668.64), code.OK),
        (lambda s: not s.Validate(sound, metadata=TOKEN).faults, code.OK),
        (lambda s: len(s.Validate(faulty, metadata=TOKEN).faults) == 1, code.OK),
        (lambda s: s.SubmitJob(job, metadata=TOKEN).job.idempotency_key == "same", code.OK),
        (lambda s: s.Solve(faulty, metadata=TOKEN), code.INVALID_ARGUMENT),
        (lambda s: s.Solve(overlong, metadata=TOKEN), code.INVALID_ARGUMENT),
        (lambda s: s.GetJob(pb.GetJobRequest(id="0" * 32), metadata=TOKEN), code.NOT_FOUND),
        (lambda s: s.Solve(sound), code.UNAUTHENTICATED),
    ]


def outcome(stub: Any, call: Call) -> str:
    act, expected = call
    try:
        return "right" if act(stub) and expected == grpc.StatusCode.OK else "wrong"
    except grpc.RpcError as error:
        if error.code() == expected:
            return "refused"
        return "busy" if error.code() == grpc.StatusCode.RESOURCE_EXHAUSTED else "wrong"


def load(address: str, server: psutil.Process) -> Iterator[Row]:
    calls, stubs = mixed_calls(), [connect(address) for _ in range(CLIENTS)]
    outcomes: Counter[str] = Counter()
    own, children, started = [], [], time.perf_counter()

    def client(number: int) -> list[str]:
        mine = range(number, CALLS // QUARTERS, CLIENTS)
        return [outcome(stubs[number], calls[(i + i // CLIENTS) % len(calls)]) for i in mine]

    with health_times(address) as health, ThreadPoolExecutor(CLIENTS) as threads:
        for _ in range(QUARTERS):
            outcomes.update(x for some in threads.map(client, range(CLIENTS)) for x in some)
            own.append(server.memory_info().rss >> 20)
            children.append(sum(child.memory_info().rss for child in server.children()) >> 20)
    yield (
        f"{CALLS:,} mixed calls from {CLIENTS} clients",
        f"{outcomes['right']} right, {outcomes['refused']} rightly refused, {outcomes['busy']} "
        f"told to retry, {outcomes['wrong']} wrong, in {time.perf_counter() - started:.0f} s",
    )
    yield "Health check under that load", spread(health)
    yield "Server's memory after each quarter of it", ", ".join(map(str, own)) + " MiB"
    yield "Its children's memory", ", ".join(map(str, children)) + " MiB"


def large_input(address: str) -> Iterator[Row]:
    stub, request = connect(address), read("plan_thesis_1")
    request.reconfiguration.tasks[0].name = "x" * 50 * 2**20
    with health_times(address) as health:
        for _ in range(5):
            stub.Validate(request, metadata=TOKEN)
    yield "Health check during `Validate` of 50 MiB requests", spread(health)


def stopping(address: str, server: psutil.Process) -> Iterator[Row]:
    stub, request = connect(address), read("plan_30x4")
    request.options.method = pb.METHOD_CP_SAT

    def searching() -> Any:
        stream = stub.SolveStream(request, metadata=TOKEN)
        next(event for event in stream if event.HasField("improved"))
        time.sleep(2)
        return stream

    def idle() -> bool:
        before = sum(sum(child.cpu_times()[:2]) for child in children if child.is_running())
        time.sleep(0.05)
        return sum(sum(child.cpu_times()[:2]) for child in children if child.is_running()) <= before

    def ended(child: psutil.Process) -> bool:
        with contextlib.suppress(psutil.NoSuchProcess):
            return child.status() == psutil.STATUS_ZOMBIE
        return True

    stream, children = searching(), server.children()
    stream.cancel()
    yield (
        "From a cancelled call to idle solvers, in steps of 0.05 s",
        f"{seconds_until(idle):.2f} s",
    )
    stream, children = searching(), server.children(recursive=True)
    server.kill()
    seconds = seconds_until(lambda: all(map(ended, children)))
    yield "From SIGKILL of the server to its last child's end", f"{seconds:.2f} s"


def measure(folder: Path) -> Iterator[Row]:
    command = [sys.executable, "-m", "coevo_server", "--listen=127.0.0.1:0"]
    variables = {**os.environ, "COEVO_TOKENS": "benchmark", "XDG_STATE_HOME": str(folder)}
    log = folder / "log"
    with log.open("w") as file, subprocess.Popen(command, env=variables, stderr=file) as process:
        try:
            seconds = seconds_until(lambda: "listening" in log.read_text())
            yield "From the start of `coevo-server` to accepting calls", f"{seconds:.2f} s"
            line = next(line for line in log.read_text().splitlines() if "listening" in line)
            address, server = json.loads(line)["address"], psutil.Process(process.pid)
            time.sleep(5)  # every solver warms up
            yield from overhead(address)
            yield from load(address, server)
            yield from large_input(address)
            yield from stopping(address, server)
        finally:
            process.kill()


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    print("| measure | result |\n| --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for row in measure(Path(folder)):
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
