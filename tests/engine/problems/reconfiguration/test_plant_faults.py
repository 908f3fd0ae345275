"""Requests and plans that misuse the real plant's fields."""

import pytest

import coevo_cp
from coevo import v1 as pb
from tests.engine.support import case, faults_of, plan_of, request_of

TERMS = {"tasks": ["a", "b"], "volume": 360, "production_seconds": 3600, "wage_per_hour": 30}


def running(line=(), generations=(TERMS,), **more):
    tasks = [
        {"id": "a", "seconds": 6},
        {"id": "b", "after": ["a"], "processes": [{"id": "hand", "seconds": 7}]},
    ]
    stations = [{"centers": 1, "tasks": ["a"]}, {"centers": 1, "tasks": ["b"]}]
    problem = {"tasks": tasks, "existing_line": {"stations": stations}, "line": dict(line)}
    return {"reconfiguration": problem | {"generations": list(generations)} | more}


def only_fault(document, **options):
    ((field, code), fault), *others = faults_of(document, **options).items()
    assert not others
    return field.removeprefix("reconfiguration."), code, fault.message


def tree(*children):
    return running(generations=[TERMS | {"id": "now"}, *(TERMS | child for child in children)])


@pytest.mark.parametrize(
    ("document", "field", "code", "named"),
    [
        (tree({"id": "x", "parent": "nwo"}), "generations[1].parent", "UNKNOWN_ID", "'x'"),
        (
            tree({"id": "x", "parent": "y"}, {"id": "y"}),
            "generations[1].parent",
            "PARENT_NOT_EARLIER",
            "'x'",
        ),
        (tree({"id": "x", "parent": "x"}), "generations[1].parent", "PARENT_NOT_EARLIER", "'x'"),
        (
            tree({"id": "x", "probability": 0.5}, {"id": "y", "parent": "now", "probability": 0.4}),
            "generations[2].probability",
            "PROBABILITY_SUM",
            "'now'",
        ),
        (tree({"id": "x", "probability": 30}), "generations[1].probability", "TOO_LARGE", "'x'"),
        (
            running(generations=[TERMS | {"probability": 0.5}]),
            "generations[0].probability",
            "PROBABILITY_SUM",
            "generation 1",
        ),
        (
            tree(*({"id": f"g{i}", "parent": "now", "probability": 0.001} for i in range(1000))),
            "generations[1000]",
            "TOO_LARGE",
            "'g999'",
        ),
    ],
)
def test_a_bad_tree_names_the_generation(document, field, code, named):
    found_field, found_code, message = only_fault(document)
    assert (found_field, found_code) == (field, code)
    assert named in message


def test_thirds_sum_to_one():
    assert not faults_of(tree(*[{"parent": "now", "probability": 0.333333}] * 3))


@pytest.mark.parametrize(
    ("document", "field", "code"),
    [
        (
            running(generations=[TERMS | {"task_seconds": {"b": 3}}]),
            'generations[0].task_seconds["b"]',
            "TIME_WITH_PROCESSES",
        ),
        (
            running(generations=[TERMS | {"changeover_crews": 0}]),
            "generations[0].changeover_crews",
            "TOO_SMALL",
        ),
        (
            running(generations=[TERMS | {"max_task_moves": -1}]),
            "generations[0].max_task_moves",
            "NEGATIVE",
        ),
        (running(risk_weight=2), "risk_weight", "TOO_LARGE"),
        (running(center={"max_units": 2}), "center.max_units", "NOT_APPLICABLE"),
        (running({"on_time_probability": 1}), "line.on_time_probability", "TOO_LARGE"),
        (running({"on_time_probability": 0.4}), "line.on_time_probability", "TOO_SMALL"),
        (running({"max_model_overload": 0.1}), "line.max_model_overload", "NOT_APPLICABLE"),
        (running({"limits": [{"id": "bins"}]}), "line.limits[0].max", "MISSING"),
        (
            running({"exclusive": [{"resources": ["r"]}]}),
            "line.exclusive[0].resources[0]",
            "UNKNOWN_ID",
        ),
        (
            running({"insert_stations": True, "allowed": [{"task": "a", "stations": [3]}]}),
            "line.allowed[0].stations[0]",
            "UNKNOWN_STATION",
        ),
        (
            running({"pins": [{"tasks": ["a"], "station": 1, "generation": 2}]}),
            "line.pins[0].generation",
            "TOO_LARGE",
        ),
        (
            running({"pins": [{"tasks": ["a"], "station": 1, "new_station": True}]}),
            "line.pins[0].new_station",
            "NOT_APPLICABLE",
        ),
        (
            running({"pins": [{"tasks": ["b"], "station": 1, "processes": {"b": "robot"}}]}),
            'line.pins[0].processes["b"]',
            "UNKNOWN_ID",
        ),
    ],
)
def test_a_misused_field_is_refused_by_name(document, field, code):
    assert only_fault(document)[:2] == (field, code)


@pytest.mark.parametrize("name", ["design_chair", "portfolio_chair"])
def test_a_problem_without_an_existing_line_refuses_inserted_stations(name):
    document = case(name)
    ((problem, message),) = document.items()
    message.setdefault("line", {})["insert_stations"] = True
    assert set(faults_of(document)) == {(f"{problem}.line.insert_stations", "NOT_APPLICABLE")}


def plan(*stations):
    return {
        "generations": [{"stations": [{"id": i, "centers": 1, "tasks": t} for i, t in stations]}]
    }


@pytest.mark.parametrize(("ids", "code"), [(("1", ""), "MISSING"), (("1", "1"), "DUPLICATE_ID")])
def test_inserted_stations_need_ids_of_their_own(ids, code):
    request = request_of(running({"insert_stations": True}))
    with pytest.raises(coevo_cp.InvalidRequest) as refusal:
        coevo_cp.evaluate(request, plan_of(plan((ids[0], ["a"]), (ids[1], ["b"]))))
    (fault,) = refusal.value.faults
    assert (fault.field, fault.code) == ("plan.generations[0].stations[1].id", code)


def test_stations_cannot_trade_places():
    request = request_of(running({"insert_stations": True}))
    answer = coevo_cp.evaluate(request, plan_of(plan(("2", ["a"]), ("1", ["b"]))))
    assert [violation.code for violation in answer.violations] == ["STATION_ORDER"]


def test_a_new_station_keeps_the_id_that_the_kept_plan_gives_it():
    kept = plan(("1", ["a"]), ("glue cell", ["b"]))
    document = running({"insert_stations": True}, [TERMS, TERMS], task_move_cost=10)
    response = coevo_cp.solve(request_of(document, kept_plan=kept, method="METHOD_CP_SAT"))
    for generation in response.plan.generations:
        assert "glue cell" in [station.id for station in generation.stations]
    changes = response.plan.generations[0].changes
    (opened,) = (change for change in changes if change.action == pb.ACTION_OPEN)
    assert (opened.id, opened.previous_station_id, opened.next_station_id) == ("glue cell", "1", "")


def test_a_plan_that_breaks_a_rule_cannot_be_kept():
    field, code, _ = only_fault(running(), kept_plan=plan(("", ["a", "b"])))
    assert (field, code) == ("options.kept_plan", "STATION_OVERLOADED")
