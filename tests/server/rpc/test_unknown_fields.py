"""No call, and no function of the engine, ignores a field or an enum value."""

import pytest

import coevo_cp
from coevo import v1 as pb
from coevo.unknown_fields import REFUSES_UNKNOWN_HEADER, unknown_field_faults
from coevo.v1 import service_pb2
from coevo_server.jobs.responses import resumed_request
from tests.server.harness import Server, faults, quick_request

METHODS = service_pb2.DESCRIPTOR.services_by_name["PlanningService"].methods_by_name
FIELD_999 = b"\xb8\x3e\x01"


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("unknown"), database="jobs.sqlite") as running:
        yield running


def found(server, method, message):
    if method == "Validate":
        return [(fault.field, fault.code) for fault in server.stub.Validate(message).faults]
    return faults(getattr(server.stub, method), message)


@pytest.mark.parametrize("method", METHODS)
def test_every_call_refuses_an_unknown_field_of_its_own(server, method):
    message = getattr(pb, METHODS[method].input_type.name).FromString(FIELD_999)
    assert found(server, method, message) == [("#999", "UNKNOWN_FIELD")]


@pytest.mark.parametrize(
    "method", ["Solve", "SolveStream", "Validate", "Evaluate", "ListConfigurations", "SubmitJob"]
)
def test_an_unknown_field_deep_in_a_request_is_refused_at_its_first_place(server, method):
    request = quick_request()
    for task in request.reconfiguration.tasks[2:]:
        task.MergeFromString(FIELD_999)
    request.reconfiguration.generations[1].resource_prices["é"].MergeFromString(FIELD_999)
    kind = getattr(pb, METHODS[method].input_type.name)
    message = request if kind is pb.SolveRequest else kind(request=request)
    assert found(server, method, message) == [
        ("reconfiguration.tasks[2].#999", "UNKNOWN_FIELD"),
        ('reconfiguration.generations[1].resource_prices["é"].#999', "UNKNOWN_FIELD"),
    ]
    assert not server.stub.ListJobs(pb.ListJobsRequest()).jobs


def test_plans_and_enum_numbers_are_checked_by_the_server_and_in_process(server):
    plan = server.stub.Solve(quick_request()).plan
    plan.generations[0].stations[0].MergeFromString(FIELD_999)
    plan.generations[0].changes[0].action = 99
    expected = [
        ("plan.generations[0].stations[0].#999", "UNKNOWN_FIELD"),
        ("plan.generations[0].changes[0].action", "UNKNOWN_VALUE"),
    ]
    assert (
        found(server, "Evaluate", pb.EvaluateRequest(request=quick_request(), plan=plan))
        == expected
    )
    with pytest.raises(coevo_cp.InvalidRequest) as raised:
        coevo_cp.evaluate(quick_request(), plan)
    assert [(fault.field, fault.code) for fault in raised.value.faults] == expected
    with pytest.raises(coevo_cp.InvalidRequest, match=r"options\.start_plan\..*#999"):
        coevo_cp.solve(quick_request(start_plan=plan))


def test_a_known_number_with_another_type_is_unknown():
    seed_as_text = pb.Options.FromString(b"\x1a\x01x")
    assert [fault.field for fault in unknown_field_faults(seed_as_text)] == ["#3"]


def test_answers_say_that_unknown_fields_are_refused(server):
    _, unary = server.stub.Validate.with_call(quick_request())
    stream = server.stub.SolveStream(quick_request())
    assert REFUSES_UNKNOWN_HEADER in unary.initial_metadata()
    assert REFUSES_UNKNOWN_HEADER in stream.initial_metadata()


def test_a_large_call_on_a_job_is_not_read(server):
    message = pb.GetJobRequest.FromString(FIELD_999 * 100_000)
    assert found(server, "GetJob", message) == [("request", "LIMIT_EXCEEDED")]


def test_a_job_does_not_resume_from_a_plan_with_unknown_fields():
    request = quick_request().SerializeToString()
    earlier = pb.SolveResponse(plan=pb.Plan.FromString(FIELD_999))
    assert resumed_request(request, earlier).payload == request
