"""Both clients against servers that know fewer fields than they send."""

import grpc
import pytest
from google.rpc import error_details_pb2

from coevo import v1 as pb
from coevo.unknown_fields import REFUSES_UNKNOWN_HEADER
from coevo_client import Client, InvalidInput
from coevo_client.calls.compatibility import PROBE
from coevo_client.calls.old_releases import RELEASE_0_2
from tests.client.support import fail

OF_0_1 = pb.SolveRequest(balance={"centers": 2, "line": {"max_centers": 3}})
OF_0_2 = pb.SolveRequest(balance={"centers": 2, "line": {"limits": [{"id": "kg"}]}})
# With options of number 999, as a later client would send them.
OF_THE_FUTURE = pb.SolveRequest(options=pb.Options.FromString(b"\xb8\x3e\x01"))
ANSWER = pb.SolveResponse(status=pb.STATUS_OPTIMAL)


class OldServer:
    """Answers as a released server does: without the header, and whatever the fields."""

    def __init__(self, scripted, release):
        self.received = []
        self._release = release
        self.address = scripted(
            old_release=True,
            Validate=self._validate,
            Solve=self._answer(ANSWER),
            SolveStream=lambda *call: iter([self._answer(pb.SolveStreamResponse())(*call)]),
            Evaluate=self._answer(pb.EvaluateResponse()),
            ListConfigurations=self._answer(pb.ListConfigurationsResponse()),
            SubmitJob=self._answer(pb.SubmitJobResponse()),
        )

    def _validate(self, request, context):
        faults = [{"field": "problem"}]
        if self._release == "0.2" and request.options.holdout_folds < 0:
            faults.append({"field": "options.holdout_folds"})
        return pb.ValidateResponse(faults=faults)

    def _answer(self, response):
        def call(message, context):
            self.received.append(message)
            return response

        return call


def refused_fields(call, *arguments):
    with pytest.raises(InvalidInput, match="upgrade the server") as raised:
        call(*arguments)
    return [fault.field for fault in raised.value.faults]


@pytest.mark.parametrize(
    ("method", "arguments"),
    [
        ("solve", []),
        ("solve_stream", []),
        ("submit_job", []),
        ("evaluate", [pb.Plan()]),
        ("list_configurations", [1]),
    ],
)
def test_an_old_server_gets_no_field_that_it_would_ignore(call, scripted, method, arguments):
    first = OldServer(scripted, "0.1")
    second = OldServer(scripted, "0.2")
    too_new_for_first = refused_fields(call, first.address, method, OF_0_2, *arguments)
    too_new_for_second = refused_fields(call, second.address, method, OF_THE_FUTURE, *arguments)
    assert too_new_for_first == ["balance.line.limits"]
    assert too_new_for_second == ["options.#999"]
    assert first.received == second.received == []

    call(first.address, method, OF_0_1, *arguments)
    call(second.address, method, OF_0_2, *arguments)
    assert len(first.received) == len(second.received) == 1


def test_a_plans_fields_and_enum_values_count_too(call, scripted):
    plan = pb.Plan(generations=[{"changes": [{"action": pb.ACTION_SWITCH}]}])
    address = OldServer(scripted, "0.1").address
    found = refused_fields(call, address, "evaluate", OF_0_1, plan)
    assert found == ["plan.generations[0].changes[0].action"]


def test_validate_returns_what_an_old_server_does_not_know(call, scripted):
    (fault,) = call(OldServer(scripted, "0.1").address, "validate", OF_0_2).faults
    assert (fault.code, fault.field) == ("UNKNOWN_FIELD", "balance.line.limits")


@pytest.mark.parametrize("method", ["solve", "solve_stream"])
@pytest.mark.parametrize("probe_fails", [False, True])
def test_an_old_servers_answer_is_dropped_whoever_took_the_probe(
    call, scripted, method, probe_fails
):
    def validate_as_new_server(request, context):
        if probe_fails:
            context.abort(grpc.StatusCode.UNIMPLEMENTED, "the proxy has no such route")
        context.send_initial_metadata([REFUSES_UNKNOWN_HEADER])
        return pb.ValidateResponse(faults=[{"field": "options.holdout_folds"}])

    address = scripted(
        old_release=True,
        Validate=validate_as_new_server,
        Solve=lambda *_: ANSWER,
        SolveStream=lambda *_: iter([pb.SolveStreamResponse(result=ANSWER)]),
    )
    assert refused_fields(call, address, method, OF_0_2) == ["balance.line.limits"]


def test_a_new_server_is_probed_once_and_only_for_new_fields(scripted):
    probes = []

    def validate(request, context):
        probes.append(request)
        return pb.ValidateResponse()

    address = scripted(Validate=validate, Solve=lambda *_: ANSWER)
    for request in (OF_0_1, OF_THE_FUTURE):
        with Client(address) as client:
            assert client.solve(request) == client.solve(request) == ANSWER
    assert probes == [PROBE]


@pytest.mark.parametrize(
    ("numbered", "named"),
    [
        ("#4", "balance"),
        ("balance.tasks[2].#1", "balance.tasks[2].id"),
        ("plan.generations[0].stations[1].#10", "plan.generations[0].stations[1].processes"),
        (
            'reconfiguration.generations[0].resource_prices["a.]\\"#"].#1',
            'reconfiguration.generations[0].resource_prices["a.]\\"#"].purchase_cost',
        ),
        ("options.#999", "options.#999"),
        ("later.#1", "later.#1"),
    ],
)
def test_a_field_that_the_server_refuses_by_number_gets_its_name(call, scripted, numbered, named):
    detail = error_details_pb2.BadRequest()
    detail.field_violations.add(
        field=numbered, reason="UNKNOWN_FIELD", description="upgrade the server"
    )
    address = scripted(Evaluate=lambda _, c: fail(c, grpc.StatusCode.INVALID_ARGUMENT, "", detail))
    assert refused_fields(call, address, "evaluate", OF_0_1, pb.Plan()) == [named]


def test_validate_names_such_a_field_too(call, scripted):
    answer = pb.ValidateResponse(faults=[{"code": "UNKNOWN_FIELD", "field": "options.#3"}])
    (fault,) = call(scripted(Validate=lambda *_: answer), "validate", OF_0_1).faults
    assert fault.field == "options.seed"


def test_the_released_messages_and_enums_keep_their_names():
    assert [name for name in RELEASE_0_2 if not hasattr(pb, name)] == []
