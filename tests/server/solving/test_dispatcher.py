"""Deadlines, cancelling, the queue and the sharing of cores."""

import asyncio
import signal

import grpc
import pytest
from google.rpc import error_details_pb2
from grpc import StatusCode

import coevo_cp
from coevo import v1 as pb
from coevo.v1.service_pb2_grpc import PlanningServiceStub
from coevo_server.common import machine
from coevo_server.solving.dispatcher import share_of_cores
from coevo_server.solving.slots import Slots
from tests.server.harness import (
    CHANNEL_OPTIONS,
    QUICK_OPTIMUM,
    detail,
    endless_request,
    expect_error,
    faults,
    first_plan,
    last_event,
    quick_request,
    wait_until,
)


@pytest.fixture
def server(server):
    """With a warm, idle solver."""
    assert server.stub.Solve(quick_request()).objective == QUICK_OPTIMUM
    return server


def test_a_deadline_shortens_the_search(server):
    response = server.stub.Solve(endless_request(), timeout=2.5)
    assert (response.status, response.stop_reason) == (
        pb.STATUS_FEASIBLE,
        pb.STOP_REASON_TIME_LIMIT,
    )
    assert any("deadline" in warning for warning in response.warnings)


def test_the_best_plan_arrives_before_the_deadline_even_from_a_frozen_solver(server):
    stream = server.stub.SolveStream(endless_request(), timeout=2.5)
    best = first_plan(stream)
    server.solvers()[0].send_signal(signal.SIGSTOP)
    result = last_event(stream).result
    assert result.stop_reason == pb.STOP_REASON_TIME_LIMIT
    assert 0 < result.objective <= best.objective


@pytest.mark.parametrize("how", ["cancel", "disconnect"])
def test_a_caller_who_leaves_frees_the_solver(server, how):
    with grpc.insecure_channel(server.address, CHANNEL_OPTIONS) as channel:
        stream = PlanningServiceStub(channel).SolveStream(endless_request())
        first_plan(stream)
        if how == "cancel":
            stream.cancel()
    assert server.stub.Solve(quick_request(), timeout=30).objective == QUICK_OPTIMUM


def test_a_busy_server_queues_refuses_and_still_answers_checks(server):
    running = server.stub.SolveStream(endless_request())
    first_plan(running)
    late = expect_error(
        StatusCode.RESOURCE_EXHAUSTED, server.stub.Solve, quick_request(), timeout=1.5
    )
    assert "deadline" in late.details()

    calls = [server.stub.Solve.future(quick_request()) for _ in range(2)]
    (rejected,) = wait_until(lambda: [call for call in calls if call.done()])
    (waiting,) = [call for call in calls if call is not rejected]
    assert rejected.code() == StatusCode.RESOURCE_EXHAUSTED
    assert detail(rejected, error_details_pb2.RetryInfo).retry_delay.ToMilliseconds() >= 100

    assert server.health() == "SERVING"
    assert not server.stub.Validate(quick_request(), timeout=30).faults
    faulty = quick_request()
    faulty.reconfiguration.discount_rate = -5
    assert faults(server.stub.Solve, faulty)[0][0] == "reconfiguration.discount_rate"

    assert not waiting.done()
    running.cancel()
    assert waiting.result(30).objective == QUICK_OPTIMUM


@pytest.mark.parametrize(
    ("options", "in_use", "searches", "share"),
    [
        ({}, 0, 1, 8),
        ({"workers": 3}, 0, 1, 3),
        ({"workers": 64}, 0, 1, 8),
        ({}, 2, 2, 6),
        ({}, 8, 2, 4),
        ({}, 20, 9, 1),
        ({"workers": 16, "work_limit": 1}, 8, 4, 16),
        ({"work_limit": 1}, 8, 4, 8),
    ],
)
def test_share_of_eight_cores(options, in_use, searches, share):
    assert share_of_cores(pb.Options(**options), 8, in_use, searches) == share


def test_the_server_counts_cores_as_the_engine_does():
    assert machine.cores() == coevo_cp.available_cores()


def test_a_slot_given_to_a_caller_who_just_left_goes_to_the_next():
    async def scenario():
        slots = Slots(1, 2)
        served = []

        async def visit(name):
            async with slots.acquire():
                served.append(name)

        async with slots.acquire():
            cancelled = asyncio.create_task(visit("left"))
            waiting = asyncio.create_task(visit("next"))
            await asyncio.sleep(0)
        cancelled.cancel()
        await asyncio.wait_for(waiting, 30)
        return served, slots.in_use, slots.waiting

    assert asyncio.run(scenario()) == (["next"], 0, 0)
