import math

import pytest

import coevo_cp
from coevo import v1 as pb
from tests.engine.problems.balance.lines import plan, request

MODELS = [
    pb.ProductModel(id="plain", share=3, task_seconds={"T1": 6}),
    pb.ProductModel(id="rich", share=1, task_seconds={"T1": 14}),
]


def test_figures_and_model_loads_of_a_mixed_line():
    mixed = request(
        [0, 5, 9], [(1, 2)], cycle_seconds=10, models=MODELS, line={"max_parallel_centers": 2}
    )
    result = coevo_cp.evaluate(mixed, plan((1, [1]), (2, [2, 3])))
    line = result.plan.generations[0]
    assert (result.objective, list(result.violations)) == (3, [])
    assert [station.load_seconds for station in line.stations] == [8, 14]
    assert [(m.model, m.load_seconds) for m in line.stations[0].model_loads] == [
        ("plain", 6),
        ("rich", 14),
    ]
    assert line.line.efficiency == pytest.approx(22 / 30)
    assert (line.line.idle_seconds, line.line.smoothness_seconds) == (8, 1)
    assert list(result.warnings) == [
        "Model rich overloads station 1, which fits on average: it takes 14 s at station 1, "
        "which has 10 s for a unit."
    ]


def test_a_station_that_overloads_on_average_is_a_violation_and_no_warning():
    result = coevo_cp.evaluate(request([0, 5], cycle_seconds=10, models=MODELS), plan((1, [1, 2])))
    assert [violation.code for violation in result.violations] == ["STATION_OVERLOADED"]
    assert not result.warnings


def test_the_slowest_station_sets_the_cycle_and_extra_centers_break_the_rules():
    given = request([9, 4], centers=2, line={"max_parallel_centers": 2})
    result = coevo_cp.evaluate(given, plan((2, [1]), (1, [2])))
    assert result.objective == result.plan.generations[0].cycle_seconds == 4.5
    assert [violation.code for violation in result.violations] == ["MAX_CENTERS"]


def test_a_plan_without_centers_is_judged_and_not_divided_by():
    result = coevo_cp.evaluate(request([9, 4], centers=2), plan((0, [1])))
    assert {violation.code for violation in result.violations} == {"NO_CENTER", "TASK_MISSING"}


@pytest.mark.parametrize(
    ("given", "faults"),
    [
        (request([1]), {("cycle_seconds", "MISSING")}),
        (request([], centers=0), {("tasks", "MISSING"), ("centers", "TOO_SMALL")}),
        (
            request([-1], cycle_seconds=0),
            {("tasks[0].seconds", "NEGATIVE"), ("cycle_seconds", "NOT_POSITIVE")},
        ),
        (request([1], cycle_seconds=math.nan), {("cycle_seconds", "NOT_FINITE")}),
        (request([3600], cycle_seconds=0.001), {("cycle_seconds", "TOO_LARGE")}),
        (request([1, 1], [(1, 2), (2, 1)], centers=1), {("tasks[0].after", "PRECEDENCE_CYCLE")}),
        (request([1], centers=1, models=[{"id": "A", "share": 0}]), {("models", "NOT_POSITIVE")}),
        (request([None, None], cycle_seconds=20, models=MODELS), {("tasks[1].seconds", "MISSING")}),
        (
            request(
                [1],
                cycle_seconds=1,
                models=[{"id": "A"}, {"id": "A", "share": 1, "task_seconds": {"X": 1}}],
            ),
            {
                ("models[0].share", "MISSING"),
                ("models[1].id", "DUPLICATE_ID"),
                ('models[1].task_seconds["X"]', "UNKNOWN_ID"),
            },
        ),
        (
            request([1], centers=1, line={"apart": [{"tasks": ["T1", "T9"]}]}),
            {("line.apart[0].tasks[1]", "UNKNOWN_ID")},
        ),
    ],
)
def test_every_fault_is_named_with_its_place(given, faults):
    found = coevo_cp.validate(given).faults
    assert {(fault.field.removeprefix("balance."), fault.code) for fault in found} == faults


def test_likely_slips_are_warned_of():
    models = [{"id": "A", "share": 1}, {"id": "B", "share": 0}]
    warnings = coevo_cp.validate(
        request([0], centers=5, models=models, line={"max_stations": 3})
    ).warnings
    assert [warning[:24] for warning in warnings] == [
        "No task takes any time.",
        "The share of B is 0, so ",
        "The line rules allow onl",
    ]


def test_a_task_longer_than_the_cycle_is_a_conflict_in_the_users_terms():
    response = coevo_cp.solve(request([4, 12], cycle_seconds=10))
    assert response.status == pb.STATUS_INFEASIBLE
    assert response.conflicts[0].message.startswith("T2 needs 2 parallel centers; the limit is 1")


def test_a_conflict_that_needs_a_search_names_its_rules_and_the_given_centers():
    apart = [{"tasks": pair} for pair in (["T1", "T2"], ["T2", "T3"], ["T4", "T5"])]
    response = coevo_cp.solve(request([1] * 5, [(1, 2), (2, 3)], centers=2, line={"apart": apart}))
    assert response.status == pb.STATUS_INFEASIBLE
    assert sorted(conflict.message for conflict in response.conflicts) == [
        "T1 and T2 must be at different stations",
        "T2 and T3 must be at different stations",
        "the line may have at most 2 centers",
    ]
