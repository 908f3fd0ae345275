"""Small factories with plans that were made by hand, and use the fields of a real plant."""

from google.protobuf import json_format

import coevo_cp
from coevo import v1 as pb
from coevo_client.answers import as_response

HOUR = 3600
# 360 units in an hour: a cycle of 10 s.
GENERATION = {"volume": 360, "production_seconds": HOUR, "wage_per_hour": 10}


def request_of(**members):
    return json_format.ParseDict(members, pb.SolveRequest())


def evaluated(request, *lines):
    """A line is a list of stations' fields, with one center where none is given."""
    generations = [{"stations": [{"centers": 1, **each} for each in line]} for line in lines]
    answer = coevo_cp.evaluate(
        request, json_format.ParseDict({"generations": generations}, pb.Plan())
    )
    assert not answer.violations
    return request, as_response(answer)


def running_line():
    """Sealing gets a new station between 2 and 3, and station 1 closes. The press stays idle."""
    tasks = [
        {"id": "A", "name": "Press", "seconds": 4, "resources": ["press"]},
        {"id": "B", "name": "Wire", "seconds": 4, "after": ["A"]},
        {"id": "C", "name": "Screw", "seconds": 4, "after": ["B"]},
        {"id": "S", "name": "Seal", "seconds": 9, "after": ["C"], "resources": ["gun"]},
        {"id": "D", "name": "Pack", "seconds": 9, "after": ["S"]},
    ]
    changeover = {"changeover_crews": 2, "shutdown_seconds": 2 * HOUR, "max_task_moves": 3}
    today = [{"centers": 1, "tasks": each} for each in (["B"], ["A", "C"], ["D"])]
    problem = {
        "tasks": tasks,
        "center": {"purchase_cost": 900, "install_seconds": 3 * HOUR, "remove_seconds": HOUR},
        "resources": [
            {"id": "press", "name": "Servo press"},
            {"id": "gun", "name": "Glue gun", "purchase_cost": 70, "install_seconds": 2 * HOUR},
        ],
        "line": {"insert_stations": True},
        "existing_line": {"stations": today},
        "keep_idle_resources": True,
        "task_move_cost": 5,
        "generations": [{**GENERATION, **changeover, "tasks": ["B", "C", "S", "D"]}],
    }
    line = [
        {"id": "2", "tasks": ["B", "C"], "resources": ["press"]},
        {"id": "N1", "tasks": ["S"]},
        {"id": "3", "tasks": ["D"]},
    ]
    return evaluated(request_of(reconfiguration=problem), line)


def automated_line():
    """A robot takes over the welding in the second generation."""
    processes = [
        {"id": "hand", "name": "by hand", "seconds": 8, "stddev_seconds": 1},
        {"id": "robot", "name": "by robot", "seconds": 6, "automatic": True, "unit_cost": 0.5},
    ]
    limit = {"id": "floor", "name": "Floor", "max": 6, "tasks": {"W": 4, "P": 2.5}}
    problem = {
        "tasks": [
            {"id": "W", "name": "Weld", "processes": processes},
            {"id": "P", "name": "Pack", "seconds": 7, "stddev_seconds": 0.5, "after": ["W"]},
        ],
        "line": {"limits": [limit], "on_time_probability": 0.9},
        "generations": [{**GENERATION, "tasks": ["W", "P"]}] * 2,
    }
    lines = ([{"tasks": ["W"], "processes": {"W": p["id"]}}, {"tasks": ["P"]}] for p in processes)
    return evaluated(request_of(reconfiguration=problem), *lines)


def skilled_workers():
    def task(id_, **seconds):
        ways = [{"id": who, "seconds": time, "resources": [who]} for who, time in seconds.items()]
        return {"id": id_, "processes": ways}

    problem = {
        "tasks": [task("A", ana=4, bo=9), task("B", ana=8, bo=5)],
        "resources": [{"id": "ana", "name": "Ana"}, {"id": "bo", "name": "Bo"}],
        "line": {"exclusive": [{"resources": ["ana", "bo"]}]},
        "centers": 2,
    }
    line = [{"tasks": ["A"]}, {"tasks": ["B"], "processes": {"B": "bo"}}]
    return evaluated(request_of(balance=problem), line)


def two_sided_line():
    """At station 1 each side waits for the other, and then both lift. The lamp moves on."""
    hub = {"after": ["A"], "resources": ["wrench"]}
    problem = {
        "tasks": [
            {"id": "A", "name": "Axle", "seconds": 4, "positions": ["left"]},
            {"id": "B", "name": "Hub", "seconds": 3, "positions": ["right"], **hub},
            {"id": "C", "name": "Lift bed", "seconds": 2, "workers": 2, "after": ["B"]},
            {"id": "D", "name": "Lamp", "seconds": 5, "positions": ["right"], "after": ["C"]},
        ],
        "resources": [{"id": "wrench", "name": "Wrench"}],
        "line": {"positions": [{"id": "left", "name": "Left"}, {"id": "right", "name": "Right"}]},
        "existing_line": {"stations": [{"centers": 2, "tasks": list("ABCD")}]},
        "cycle_seconds": 10,
    }
    return evaluated(request_of(balance=problem), [{"tasks": list("ABC")}, {"tasks": ["D"]}])


def line_with_options():
    """Only a unit with both options, one in eight, takes longer than the cycle."""
    problem = {
        "tasks": [
            {"id": "A", "name": "Trim", "seconds": 5},
            {"id": "B", "name": "Roof", "seconds": 4, "option": "sun"},
            {"id": "C", "name": "Hitch", "seconds": 3, "option": "tow"},
        ],
        "product_options": [
            {"id": "sun", "name": "Sunroof", "take_rate": 0.25},
            {"id": "tow", "name": "Tow bar", "take_rate": 0.5},
        ],
        "cycle_seconds": 10,
    }
    return evaluated(request_of(balance=problem), [{"tasks": list("ABC")}])


def forked_future(steps=1):
    """Demand doubles at each step with a chance of a quarter. A center costs 100, its work 10."""
    generations = [{**GENERATION, "id": "now", "tasks": ["A"]}]
    for parent in generations:  # It grows on the way.
        for id_, chance, factor in ("flat", 0.75, 1), ("boom", 0.25, 2):
            if parent["id"].count("-") < steps:
                fork = {"parent": parent["id"], "probability": chance}
                volume = factor * parent["volume"]
                generations.append(
                    {**parent, **fork, "id": f"{parent['id']}-{id_}", "volume": volume}
                )
    problem = {
        "tasks": [{"id": "A", "seconds": 10}],
        "center": {"purchase_cost": 100},
        "generations": generations,
    }
    lines = ([{"centers": each["volume"] // 360, "tasks": ["A"]}] for each in generations)
    return evaluated(request_of(reconfiguration=problem), *lines)


def business_case(years=1):
    """A second press is bought now, for a boom that may come. With baselines and cases."""
    calendar = {"hours_per_shift": 8, "days_per_year": 200}
    now = {"id": "now", "tasks": ["A", "B"], "volume": 63_000 * years, "years": years}
    now |= {"wage_per_hour": 30}
    later = now | {"parent": "now"}
    problem = {
        "tasks": [
            {"id": "A", "name": "Press", "seconds": 50, "resources": ["press"]},
            {"id": "B", "name": "Wire", "seconds": 50},
            {"id": "C", "name": "Pack", "seconds": 50, "resources": ["press"]},
        ],
        "resources": [{"id": "press", "name": "Press", "purchase_cost": 9000}],
        "center": {"purchase_cost": 1000},
        "line": {"insert_stations": True},
        "existing_line": {
            "stations": [{"centers": 1, "tasks": ["A", "B"], "name": "OP10"}],
            "volume": 50_000 * years,
        },
        "shift_plans": [
            {"id": "day", "shifts": 1, "max_overtime_hours": 1, **calendar},
            {"id": "two", "shifts": 2, "cost_per_year": 5000, **calendar},
            {"id": "three", "shifts": 3, "cost_per_year": 9000, **calendar},
        ],
        "keep_idle_resources": True,
        "hiring_cost": 500,
        "timing": "TIMING_MID_YEAR",
        "discount_rate": 0.1,
        "generations": [
            now | {"volume": 120_000 * years},
            later | {"id": "flat", "probability": 0.75},
            later | {"id": "boom", "probability": 0.25, "tasks": ["A", "B", "C"]},
        ],
    }
    request = request_of(title="Pump line", currency="EUR", reconfiguration=problem)

    def answer(*lines):
        plan = json_format.ParseDict({"generations": list(lines)}, pb.Plan())
        evaluation = coevo_cp.evaluate(request, plan)
        assert not evaluation.violations
        return as_response(evaluation)

    def line(*stations, **hours):
        named = zip(("1", "N1"), stations, strict=False)
        held = {"centers": 1, "resources": ["press"]}
        return {"stations": [{"id": id_, "tasks": list(x), **held} for id_, x in named], **hours}

    two = {"shift_plan": "two"}
    boom = line("AB", "C", **two)
    response = answer(line("A", "B", overtime_hours=0.5), line("A", "B"), boom)
    patched = answer(line("AB", shift_plan="three"), line("AB", **two), boom)
    response.baselines.add(
        name="hours_only",
        objective=patched.objective,
        gain=patched.objective - response.objective,
        cash_flow=patched.cash_flow,
        extra_outlay=response.plan.generations[0].outlay - patched.plan.generations[0].outlay,
        payback_years=0.2,
    )
    response.baselines.add(
        name="rebalance", objective=response.objective, cash_flow=response.cash_flow
    )
    response.missing_baselines.add(name="fixed_layout", reason="it is too slow")
    for assumption in "wage", "equipment_prices", "volume", "discount_rate":
        for change in -0.2, 0.2:
            total = response.objective * (1 + change / len(assumption))
            case = response.sensitivity.add(assumption=assumption, change=change)
            case.best_objective = total
            case.first_line_differs = assumption == "volume"
            if (assumption, change) != ("volume", 0.2):
                case.kept_objective = total * (1.02 if case.first_line_differs else 1)
    return request, response
