import pytest

import coevo_cp
from coevo import v1 as pb
from tests.engine import oracle
from tests.engine.support import assert_proves, case, plan_of, request_of, solve


@pytest.mark.parametrize(
    ("name", "cost"), [("plan_thesis_2", 12_824_668.64), ("plan_thesis_2_cheap", 2_034_726.32)]
)
def test_the_printed_plans_cost_what_the_thesis_says(name, cost):
    result = coevo_cp.evaluate(request_of(case(name)), plan_of(case(f"{name}.printed_plan")))
    assert not result.violations
    assert result.objective == pytest.approx(cost, abs=0.005)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("plan_thesis_1", 5_314_627.96),
        ("plan_thesis_2", 11_880_724.29),
        ("plan_thesis_2_cheap", 1_943_572.03),
        ("plan_9x3", 1_250_162.85),
    ],
)
def test_the_known_optima_are_proven(name, optimum):
    response = solve(case(name), time_limit_seconds=120)
    assert_proves(response, optimum)
    baselines = {baseline.name: baseline.plan for baseline in response.baselines}
    places = {
        (task, number)
        for generation in baselines["fixed_layout"].generations
        for number, station in enumerate(generation.stations)
        for task in station.tasks
    }
    assert len(places) == len({task for task, _ in places})
    for lean, best in zip(
        baselines["rebalance"].generations, response.plan.generations, strict=True
    ):
        assert lean.line.centers <= best.line.centers


def chain():
    ids = ["a", "b", "c", "d", "e"]
    return request_of(
        {
            "reconfiguration": {
                "tasks": [
                    {"id": id_, "seconds": 10, "after": ids[:i][-1:]} for i, id_ in enumerate(ids)
                ],
                "generations": [
                    {"tasks": ids[:n], "volume": 1, "production_seconds": 10, "wage_per_hour": 1}
                    for n in (2, 3, 4, 5)
                ],
            }
        }
    )


def test_layouts_are_counted_as_in_the_thesis():
    answers = [coevo_cp.list_configurations(chain(), generation) for generation in (1, 2, 3, 4)]
    assert [answer.min_centers for answer in answers] == [2, 3, 4, 5]
    assert [answer.layout_count for answer in answers] == [30, 28, 24, 16]


def test_every_configuration_is_listed_once():
    answer = coevo_cp.list_configurations(chain(), 3, limit=1000)
    lines = {tuple((s.centers, *s.tasks) for s in line.stations) for line in answer.configurations}
    tasks = [{"id": task.id, "after": task.after} for task in chain().reconfiguration.tasks]
    assert (
        len(lines)
        == answer.configuration_count
        == len(list(oracle.lines(tasks, dict.fromkeys("abcd", 1.0), {}, 5)))
    )


def test_dynamic_programming_refuses_a_large_problem():
    with pytest.raises(coevo_cp.InvalidRequest, match="too large for dynamic programming"):
        solve(case("plan_30x4"), method="METHOD_DYNAMIC_PROGRAMMING")


def test_the_work_list_adds_up_to_the_costs():
    response = solve(case("plan_100x6"), work_limit=0.3, time_limit_seconds=300)
    assert response.method == pb.METHOD_GENETIC
    for answer in (response, *response.baselines):
        for generation in answer.plan.generations:
            assert sum(c.seconds for c in generation.changes) == pytest.approx(
                generation.downtime_seconds
            )
            assert sum(c.cost for c in generation.changes) == pytest.approx(
                generation.costs.paid.equipment
            )
