"""Positions, options and inserted stations, in cases that can be checked by hand."""

import random

import pytest

import coevo_cp
from coevo import v1 as pb
from coevo_cp.line import missing_schedules
from tests.engine.problems.balance.brute_force import units_of
from tests.engine.support import COUNTED, case, faults_of, plan_of, request_of, solve

SIDES = [{"id": "left"}, {"id": "right"}]


def trailer(line=None, **fields):
    """The lamp must wait for the axle, which is fitted from the other side."""
    tasks = [
        {"id": "axle", "seconds": 6, "positions": ["left"]},
        {"id": "panel", "seconds": 4, "positions": ["right"]},
        {"id": "lamp", "seconds": 3, "positions": ["right"], "after": ["axle"]},
    ]
    fields = fields if "centers" in fields else {"cycle_seconds": 9} | fields
    return {"balance": {"tasks": tasks, "line": {"positions": SIDES} | (line or {})} | fields}


def evaluated(document, *stations):
    plan = plan_of({"generations": [{"stations": list(stations)}]})
    return coevo_cp.evaluate(request_of(document), plan)


def listed(*entries):
    pairs = (entry.split() for entry in entries)
    return {"schedule": [{"task": task, "positions": positions} for task, *positions in pairs]}


def broken(response):
    return [(each.code, each.station, list(each.tasks)) for each in response.violations]


def test_a_worker_waits_for_the_other_side():
    response = evaluated(trailer(), listed("axle left", "panel right", "lamp right"))
    (station,) = response.plan.generations[0].stations
    times = [(each.start_seconds, each.end_seconds) for each in station.schedule]
    assert (times, broken(response)) == ([(0, 6), (0, 4), (6, 9)], [])
    assert (response.objective, station.load_seconds, station.utilization) == (2, 13, 13 / 18)


def test_evaluate_schedules_a_station_that_has_only_tasks_and_works_out_its_centers():
    response = evaluated(trailer(), {"centers": 7, "tasks": ["axle", "lamp", "panel"]})
    (station,) = response.plan.generations[0].stations
    assert (station.centers, station.tasks[-1], broken(response)) == (2, "lamp", [])


@pytest.mark.parametrize(
    ("station", "violation"),
    [
        (listed("axle left", "lamp right", "panel right"), ("STATION_OVERLOADED", 1, ["panel"])),
        (listed("lamp right", "axle left", "panel right"), ("SCHEDULE_ORDER", 1, ["lamp", "axle"])),
        (listed("axle left", "panel right", "lamp left"), ("TASK_POSITIONS", 1, ["lamp"])),
        (listed("axle left", "panel right", "lamp left right"), ("TASK_POSITIONS", 1, ["lamp"])),
        (
            listed("axle left", "lamp right") | {"tasks": ["axle", "panel", "lamp"]},
            ("SCHEDULE_MISMATCH", 1, ["panel"]),
        ),
        (listed("axle left", "panel right"), ("TASK_MISSING", 0, ["lamp"])),
    ],
)
def test_a_broken_schedule_names_its_tasks(station, violation):
    assert broken(evaluated(trailer(), station)) == [violation]


@pytest.mark.parametrize(("users", "warnings"), [(("axle", "panel"), 1), (("axle", "lamp"), 0)])
def test_a_tool_that_two_tasks_need_at_once_gets_a_warning(users, warnings):
    document = trailer(resources=[{"id": "gun", "name": "Torque gun"}])
    for task in document["balance"]["tasks"]:
        task["resources"] = ["gun"] if task["id"] in users else []
    response = evaluated(document, listed("axle left", "panel right", "lamp right"))
    assert len(response.warnings) == warnings
    assert all("Torque gun at station 1" in warning for warning in response.warnings)


def one_station_today(times, cycle, positions=SIDES):
    tasks = [{"id": str(number), "seconds": each} for number, each in enumerate(times)]
    station = {"centers": 2, "tasks": [task["id"] for task in tasks]}
    balance = {"tasks": tasks, "cycle_seconds": cycle, "line": {"positions": positions}}
    return {"balance": balance | {"existing_line": {"stations": [station]}}}, station


def test_an_overload_is_certain_where_every_schedule_was_ruled_out():
    response = evaluated(*one_station_today([4, 4, 4], 7))
    assert response.violations[0].message.startswith("station 1 is overloaded")
    (warning,) = response.warnings
    assert warning.startswith("Today's line cannot stay as it is")


def test_what_the_scheduler_cannot_settle_is_not_called_certain(monkeypatch):
    """Even times never fill an odd takt, which only a search through all schedules shows."""
    monkeypatch.setattr(missing_schedules, "WORK_A_STATION", 100)
    times = range(2, 28, 2)
    response = evaluated(*one_station_today(times, 91))
    assert response.violations[0].message.startswith("station 1 may be overloaded")
    today, plan = response.warnings
    assert today.startswith("Today's line may be overloaded at station 1")
    assert "ends within the takt, but one may exist" in plan
    response = evaluated(*one_station_today(times, 91, [*SIDES, {"id": "top"}]))
    assert not response.violations
    assert "needs fewer workers, but one may exist" in response.warnings[-1]


def test_todays_station_is_not_overloaded_by_a_schedule_that_is_nearly_the_shortest():
    document, _ = one_station_today([1000, 1000, 3, 3, 2, 2, 2], 1006)
    assert not coevo_cp.validate(request_of(document)).warnings


def test_a_task_at_two_stations_is_a_violation():
    stations = listed("axle left", "panel right", "lamp right"), listed("lamp right")
    assert broken(evaluated(trailer(), *stations)) == [("TASK_REPEATED", 2, ["lamp"])]


@pytest.mark.parametrize("entry", ["axle top", "axle", "axle left left", "wheel left"])
def test_an_unreadable_schedule_is_a_fault(entry):
    with pytest.raises(coevo_cp.InvalidRequest, match=r"stations\[0\].schedule\[0\]"):
        evaluated(trailer(), listed(entry))


def cobot_cell(max_stations):
    positions = [{"id": "cobot", "automatic": True, "max_stations": max_stations}]
    tasks = [{"id": id_, "seconds": 5, "positions": ["cobot"]} for id_ in "ab"]
    return {"balance": {"tasks": tasks, "line": {"positions": positions}, "cycle_seconds": 5}}


def test_a_line_of_machines_has_no_center():
    response = solve(cobot_cell(2), **COUNTED)
    stations = response.plan.generations[0].stations
    assert (response.status, response.objective) == (pb.STATUS_OPTIMAL, 0)
    assert [(each.centers, len(each.automatic_tasks)) for each in stations] == [(0, 1), (0, 1)]


def test_a_conflict_names_the_limit_on_a_position():
    assert [each.code for each in solve(cobot_cell(1), **COUNTED).conflicts] == [
        "POSITION_MAX_STATIONS"
    ]
    response = evaluated(cobot_cell(1), listed("a cobot"), listed("b cobot"))
    assert broken(response) == [("POSITION_MAX_STATIONS", 0, ["a", "b"])]


def test_tasks_that_share_a_station_may_take_longer_than_the_cycle_together():
    together = {"together": [{"tasks": ["axle", "panel", "lamp"]}], "max_stations": 1}
    assert not coevo_cp.validate(request_of(trailer(together))).conflicts
    (conflict,) = coevo_cp.validate(request_of(trailer(together, cycle_seconds=8))).conflicts
    assert "need 9 s with any number of workers" in conflict.message


def test_a_station_holds_one_unit_of_a_resource_whatever_its_workers():
    document = trailer({"max_stations": 1}, resources=[{"id": "hoist", "max_units": 1}])
    for task in document["balance"]["tasks"]:
        task["resources"] = ["hoist"]
    assert solve(document, **COUNTED).objective == 2


@pytest.mark.parametrize(("workers", "stays"), [(0, True), (1, False), (2, True)])
def test_todays_station_has_the_workers_that_it_states_or_else_those_it_needs(workers, stays):
    document = trailer(
        existing_line={"stations": [{"centers": workers, "tasks": ["panel", "axle"]}]}
    )
    document["balance"]["tasks"] = [{"id": "axle", "seconds": 6}, {"id": "panel", "seconds": 4}]
    response = solve(document, **COUNTED)
    assert [each.objective for each in response.baselines] == ([2] if stays else [])
    assert [each.count for each in response.plan.generations[0].changes] == ([] if stays else [1])


@pytest.mark.parametrize(
    ("document", "field"),
    [
        (trailer({"max_parallel_centers": 2}), "line.max_parallel_centers"),
        (trailer({"on_time_probability": 0.9}), "line.on_time_probability"),
        (trailer(models=[{"id": "m", "share": 1}]), "models"),
        (trailer(product_options=[{"id": "o", "take_rate": 1}]), "product_options"),
        (trailer({"positions": [*SIDES, {"id": "left"}]}), "line.positions[2].id"),
        (trailer({"positions": SIDES + [{"id": str(n)} for n in range(15)]}), "line.positions"),
        (trailer({"max_workers_per_station": 0}), "line.max_workers_per_station"),
        (trailer(tasks=[{"id": "a", "seconds": 1, "workers": 3}]), "tasks[0].workers"),
        (trailer(tasks=[{"id": "a", "seconds": 1, "workers": 0}]), "tasks[0].workers"),
        (trailer(tasks=[{"id": "a", "seconds": 1, "positions": ["L"]}]), "tasks[0].positions[0]"),
        (trailer(tasks=[{"id": "a", "seconds": 1, "option": "o"}]), "tasks[0].option"),
        (
            trailer({"positions": []}, tasks=[{"id": "a", "seconds": 1, "workers": 2}]),
            "tasks[0].workers",
        ),
    ],
)
def test_a_fault_names_its_field(document, field):
    assert [path for path, _ in faults_of(document)] == [f"balance.{field}"]


def test_other_problems_refuse_positions_and_options_by_name():
    document = case("p_risk_weight")
    message = document["reconfiguration"]
    message.setdefault("line", {}).update(positions=SIDES, max_workers_per_station=2)
    message["tasks"][0] |= {"positions": ["left"], "workers": 1, "option": "o"}
    fields = ["line.positions", "line.max_workers_per_station"]
    fields += [f"tasks[0].{name}" for name in ("positions", "workers", "option")]
    assert set(faults_of(document)) == {(f"reconfiguration.{f}", "NOT_APPLICABLE") for f in fields}


def car(**line):
    options = [
        {"id": "sun", "name": "Sunroof", "take_rate": 0.3, "group": "roof"},
        {"id": "rails", "take_rate": 0.5, "group": "roof"},
        {"id": "tow", "name": "Tow bar", "take_rate": 0.1},
    ]
    times = {"sun": 20, "rails": 6, "tow": 10}
    tasks = [{"id": id_, "seconds": seconds, "option": id_} for id_, seconds in times.items()]
    tasks.append({"id": "trim", "seconds": 45})
    message = {"tasks": tasks, "product_options": options, "cycle_seconds": 60, "line": line}
    return {"balance": message}


def test_a_peak_has_the_heaviest_option_of_each_group():
    response = solve(car(), **COUNTED)
    (station,) = response.plan.generations[0].stations
    assert (station.load_seconds, station.peak_load_seconds) == (55, 75)
    assert station.peak_options == ["sun", "tow"]
    # Each sunroof passes the cycle, and so do rails with a tow bar.
    assert station.over_cycle_share == pytest.approx(0.3 + 0.5 * 0.1)
    assert "one with Sunroof and Tow bar takes 75 s" in response.warnings[0]


@pytest.mark.parametrize(("overload", "centers"), [(0.25, 1), (0.24, 2)])
def test_the_limit_on_overload_holds_for_the_peak(overload, centers):
    document = car(max_model_overload=overload)
    assert solve(document, **COUNTED).objective == centers
    response = evaluated(document, {"centers": 1, "tasks": ["sun", "rails", "tow", "trim"]})
    assert [each.code for each in response.violations] == ["MODEL_OVERLOAD"] * (centers - 1)


def test_faulty_options_are_refused():
    document = car()
    document["balance"]["product_options"][0]["take_rate"] = 0.6
    assert set(faults_of(document)) == {("balance.product_options[1].take_rate", "TOO_LARGE")}
    document = car()
    document["balance"]["models"] = [{"id": "m", "share": 1}]
    assert set(faults_of(document)) == {("balance.product_options", "NOT_APPLICABLE")}


@pytest.mark.parametrize("seed", range(10))
def test_the_share_over_the_cycle_is_that_of_all_units_listed(seed):
    rng = random.Random(seed)
    options = [
        {"id": f"o{n}", "take_rate": rng.uniform(0, 0.12), "group": rng.choice(["", "a", "b"])}
        for n in range(8)
    ]
    ids = ["", *(option["id"] for option in options)]
    tasks = [
        {"id": f"t{n}", "seconds": rng.randint(1, 9), "option": rng.choice(ids)} for n in range(12)
    ]
    document = {"balance": {"tasks": tasks, "product_options": options, "cycle_seconds": 14}}
    response = evaluated(document, {"centers": 1, "tasks": [task["id"] for task in tasks]})
    units = [
        (sum(task["seconds"] for task in tasks if task["option"] in chosen), share)
        for chosen, share in units_of(request_of(document).balance)
    ]
    (station,) = response.plan.generations[0].stations
    assert station.peak_load_seconds == max(units)[0]
    assert station.over_cycle_share == pytest.approx(sum(s for load, s in units if load > 14))


def test_the_share_over_the_cycle_stays_close_where_units_are_too_many_to_list():
    """With every rate a half, the loads lie symmetrically about their mean."""
    rng = random.Random(0)
    options = [{"id": f"o{n}", "take_rate": 0.5} for n in range(40)]
    tasks = [
        {"id": each["id"], "seconds": rng.uniform(1, 9), "option": each["id"]} for each in options
    ]
    mean = sum(task["seconds"] for task in tasks) / 2
    document = {"balance": {"tasks": tasks, "product_options": options, "cycle_seconds": mean}}
    response = evaluated(document, {"centers": 1, "tasks": [task["id"] for task in tasks]})
    (station,) = response.plan.generations[0].stations
    assert station.over_cycle_share == pytest.approx(0.5, abs=0.001)


def chain(insert):
    """Station 1 is overloaded, and every later one is full."""
    times = {"a": 6, "b": 6, "c": 10, "d": 10}
    tasks = [
        {"id": id_, "seconds": seconds, "after": [chr(ord(id_) - 1)] * (id_ != "a")}
        for id_, seconds in times.items()
    ]
    stations = [{"centers": 1, "tasks": list(ids), "name": ids} for ids in ("ab", "c", "d")]
    message = {"tasks": tasks, "cycle_seconds": 10, "existing_line": {"stations": stations}}
    return {"balance": message | {"line": {"insert_stations": insert}}}


def test_an_inserted_station_moves_no_other_task():
    shifted = solve(chain(insert=False), **COUNTED)
    assert shifted.plan.generations[0].task_moves == 3
    assert any("line.insert_stations" in warning for warning in shifted.warnings)
    line = solve(chain(insert=True), **COUNTED).plan.generations[0]
    assert line.task_moves == 1
    assert [(each.id, each.name) for each in line.stations[2:]] == [("2", "c"), ("3", "d")]
    assert [(each.action, each.to_station_id) for each in line.changes] == [
        (action, "N1") for action in (pb.ACTION_OPEN, pb.ACTION_INSTALL, pb.ACTION_MOVE)
    ]


def test_todays_stations_keep_their_order():
    ids = {"a": "1", "b": "new", "c": "3", "d": "2"}
    stations = [{"id": id_, "centers": 1, "tasks": [task]} for task, id_ in ids.items()]
    assert broken(evaluated(chain(insert=True), *stations)) == [("STATION_ORDER", 3, [])]
