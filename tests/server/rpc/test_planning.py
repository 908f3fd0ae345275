import base64
from urllib.parse import quote

import pytest
from google.protobuf import descriptor_pool, message_factory
from google.rpc import error_details_pb2
from grpc import StatusCode
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

import coevo_cp
from coevo import v1 as pb
from tests.server.harness import QUICK_OPTIMUM, detail, expect_error, faults, quick_request


def test_solve_proves_a_plan_that_evaluate_confirms(server):
    response = server.stub.Solve(quick_request())
    assert (response.status, response.objective) == (pb.STATUS_OPTIMAL, QUICK_OPTIMUM)
    evaluation = server.stub.Evaluate(
        pb.EvaluateRequest(request=quick_request(), plan=response.plan)
    )
    assert (evaluation.objective, list(evaluation.violations)) == (response.objective, [])


def test_a_stream_ends_with_its_one_result(server):
    events = list(server.stub.SolveStream(quick_request()))
    kinds = [event.WhichOneof("event") for event in events]
    assert kinds.index("result") == len(kinds) - 1
    assert None not in kinds
    assert events[-1].result.objective == QUICK_OPTIMUM


def test_the_log_comes_as_events_or_in_the_response_and_only_on_request(server):
    *events, last = server.stub.SolveStream(quick_request(stream_log=True))
    assert "stopped" in [event.log for event in events if event.log][-1]
    assert not last.result.log
    assert "stopped" in server.stub.Solve(quick_request(stream_log=True)).log[-1]
    assert not any(
        event.log or event.result.log for event in server.stub.SolveStream(quick_request())
    )
    assert not server.events("engine")


def test_configurations_are_the_engines(server):
    call = pb.ListConfigurationsRequest(request=quick_request(), generation=2, limit=3)
    assert server.stub.ListConfigurations(call) == coevo_cp.list_configurations(
        quick_request(), 2, 3
    )


def test_a_client_that_knows_only_reflection_can_solve(server):
    database = ProtoReflectionDescriptorDatabase(server.channel)
    assert "coevo.v1.PlanningService" in database.get_services()
    service = descriptor_pool.DescriptorPool(database).FindServiceByName("coevo.v1.PlanningService")
    result = message_factory.GetMessageClass(service.methods_by_name["Solve"].output_type)
    solve = server.channel.unary_unary(f"/{service.full_name}/Solve")
    assert result.FromString(solve(quick_request().SerializeToString())).objective == QUICK_OPTIMUM


def test_all_faults_come_with_field_code_and_value(server):
    request = quick_request()
    request.reconfiguration.tasks[1].seconds = -7
    request.reconfiguration.tasks[2].after[0] = "T22"
    error = expect_error(StatusCode.INVALID_ARGUMENT, server.stub.Solve, request)
    listed = {v.field: v for v in detail(error, error_details_pb2.BadRequest).field_violations}
    assert "-7" in listed["reconfiguration.tasks[1].seconds"].description
    assert listed["reconfiguration.tasks[2].after[0]"].reason == "UNKNOWN_ID"
    assert [fault.field for fault in server.stub.Validate(request).faults] == list(listed)


def test_many_long_faults_are_capped_and_validate_lists_all(server):
    request = quick_request()
    request.reconfiguration.tasks[0].resources.extend(f"{'工具' * 80}{i}" for i in range(300))
    error = expect_error(StatusCode.INVALID_ARGUMENT, server.stub.Solve, request)
    assert error.details().startswith("300 faults")
    details = dict(error.trailing_metadata())["grpc-status-details-bin"]
    assert len(quote(error.details(), safe=" ")) + len(base64.b64encode(details)) < 2700
    assert len(server.stub.Validate(request).faults) == 300


@pytest.mark.parametrize(
    ("name", "value"),
    [("workers", -1), ("workers", 5000), ("time_limit_seconds", 0), ("time_limit_seconds", 1e999)],
)
def test_options_that_the_server_overrides_are_still_checked(server, name, value):
    found = faults(server.stub.Solve, quick_request(**{name: value}), timeout=60)
    assert [field for field, _ in found] == [f"options.{name}"]


@pytest.mark.parametrize("method", ["Solve", "Validate", "Evaluate", "ListConfigurations"])
def test_bytes_that_are_no_message_are_a_fault(server, method):
    call = server.channel.unary_unary(f"/coevo.v1.PlanningService/{method}")
    assert faults(call, b"\xff\xff\xff") == [("request", "MALFORMED")]


def test_a_request_above_the_usual_four_megabytes_is_taken(server):
    request = quick_request()
    request.reconfiguration.tasks.add(id="unused", seconds=1, name="x" * 5_000_000)
    assert not server.stub.Validate(request).faults


def test_jobs_are_refused_without_a_database(server):
    expect_error(StatusCode.FAILED_PRECONDITION, server.submit, quick_request())
