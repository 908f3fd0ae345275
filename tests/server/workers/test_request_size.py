"""The server's limits on a request, and the estimate of its work."""

import pytest
from grpc import StatusCode

from coevo import v1 as pb
from coevo.limits import MAX_GENERATIONS
from coevo_server.common.settings import Limits
from coevo_server.workers.request_size import limit_faults, setup_work
from tests.server.harness import Server, case, endless_request, expect_error, faults, quick_request


@pytest.mark.parametrize(
    ("name", "limit", "field"),
    [
        ("plan_thesis_1", "max_tasks", "reconfiguration.tasks"),
        ("plan_thesis_1", "max_generations", "reconfiguration.generations"),
        ("balance_mixed", "max_tasks", "balance.tasks"),
        ("portfolio_chair", "max_tasks", "portfolio.family.modules"),
        ("design_chair", "max_instances", "design.family.modules"),
        ("design_chair", "max_respondents", "design.survey.respondents"),
        ("coevolve_small", "max_respondents", "coevolution.generations[0].survey.respondents"),
        ("coevolve_small", "max_generations", "coevolution.generations"),
    ],
)
def test_a_request_at_a_limit_passes_and_one_past_it_does_not(name, limit, field):
    found = limit_faults(case(name), Limits(**{limit: 1}))
    assert (found[0].field, found[0].code) == (field, "LIMIT_EXCEEDED")
    size = max(int(fault.value) for fault in found)
    assert limit_faults(case(name), Limits(**{limit: size - 1}))
    assert not limit_faults(case(name), Limits(**{limit: size}))


def test_the_setup_work_follows_draws_and_tasks_at_the_same_bytes():
    drawn = case("design_chair")
    assert setup_work(drawn, 0) < 0.01
    survey = drawn.design.survey
    survey.choice.draws = 20_000_000 // (len(survey.respondents) * len(survey.columns))
    assert setup_work(drawn, 0) > 3

    line = pb.SolveRequest(balance={"tasks": [{}] * 50_000})
    lines = pb.SolveRequest(reconfiguration={"generations": [{"tasks": ["a"] * 50_000}] * 3})
    assert setup_work(lines, 0) == 3 * setup_work(line, 0) > 3


def test_a_default_server_takes_the_largest_tree_that_the_engine_takes(server):
    request = quick_request()
    generations = request.reconfiguration.generations
    del generations[1:]
    generations[0].id = "root"
    for number in range(1, MAX_GENERATIONS):
        branch = generations.add()
        branch.CopyFrom(generations[0])
        branch.id = f"branch {number}"
        branch.parent = "root"
        branch.probability = 1 / (MAX_GENERATIONS - 1)
    assert not server.stub.Validate(request).faults
    generations.add()
    assert faults(server.stub.Solve, request) == [("reconfiguration.generations", "LIMIT_EXCEEDED")]


def test_every_call_enforces_the_limits(tmp_path):
    limits = {"max_message_mb": 1, "max_time_seconds": 0.5, "COEVO_MAX_TASKS": 30}
    with Server(tmp_path, database="jobs.sqlite", **limits) as server:
        stub = server.stub
        large = endless_request(0.5)
        large.reconfiguration.tasks.add()  # faulty too, but only its size is looked at
        expected = [("reconfiguration.tasks", "LIMIT_EXCEEDED")]
        assert faults(stub.Solve, large) == faults(stub.SolveStream, large) == expected
        assert faults(stub.Evaluate, pb.EvaluateRequest(request=large)) == expected
        assert (
            faults(stub.ListConfigurations, pb.ListConfigurationsRequest(request=large)) == expected
        )
        assert faults(server.submit, large) == expected
        assert [(fault.field, fault.code) for fault in stub.Validate(large).faults] == expected

        assert faults(stub.Solve, endless_request(1)) == [
            ("options.time_limit_seconds", "LIMIT_EXCEEDED")
        ]
        unlimited = endless_request()
        unlimited.options.ClearField("time_limit_seconds")
        assert stub.Solve(unlimited).solve_seconds < 20

        bulky = quick_request()
        bulky.reconfiguration.tasks[0].name = "x" * 2**20
        expect_error(StatusCode.RESOURCE_EXHAUSTED, stub.Solve, bulky)
