"""The edits and their pins, held against the engine's evaluator."""

import random

import pytest
from google.protobuf import json_format

import coevo_cp
from coevo import v1 as pb
from coevo_client import InvalidInput
from coevo_client.messages import pins_of, stations_by_task
from coevo_client.viewmodel.precedence import Precedence
from coevo_client.workbench.actions import EDITS
from coevo_client.workbench.decisions import decisions_of, same_decisions
from coevo_client.workbench.editing import edited
from coevo_client.workbench.snapshot import Snapshot
from tests.client.plants import business_case
from tests.client.workbench.support import plant, two_sided


def opened(request):
    request = json_format.ParseDict(request, pb.SolveRequest())
    evaluation = coevo_cp.evaluate(request, request.options.start_plan)
    request.ClearField("options")
    return Snapshot(request, decisions=decisions_of(evaluation.plan)).evaluated(evaluation)


def after(snapshot, kind, **details):
    snapshot = edited(snapshot, EDITS.validate_python({"kind": kind, **details}))
    return snapshot.evaluated(coevo_cp.evaluate(snapshot.request, snapshot.decisions))


def lines(snapshot):
    return [
        " ".join(f"{each.id}:{''.join(sorted(each.tasks))}" for each in line.stations)
        for line in snapshot.evaluation.plan.generations
    ]


def pins(snapshot):
    return [
        json_format.MessageToDict(pin, preserving_proto_field_name=True)
        for pin in pins_of(snapshot.request)
    ]


def test_an_inserted_station_gets_a_fresh_id_and_the_others_keep_theirs():
    now = after(opened(plant()), "add_station", generation=2, behind=1)
    now = after(now, "add_station", generation=1, behind=0, onward=True)
    assert lines(now) == ["N2: 1:AB 2:D", "N2: 1:ABC N1: 2:D"]


def test_without_insertion_the_stations_and_their_pins_are_numbered_anew():
    now = after(opened(plant(line={})), "pin_tasks", tasks=["D"], pinned=True)
    now = after(now, "add_station", behind=1)
    assert lines(now)[0] == "1:AB 2: 3:D"
    assert pins(now) == [
        {"generation": 1, "tasks": ["D"], "station": 3, "processes": {"D": "hand"}}
    ]


def test_an_onward_edit_reaches_the_descendants_and_no_other_branch():
    first = plant()["reconfiguration"]["generations"][0]
    fork = {"parent": "now", "probability": 0.5}
    generations = [first | {"id": "now"}, first | fork | {"id": "up"}, first | fork]
    request = plant(generations=[*generations, first | {"parent": "up"}])
    request["options"] = {
        "start_plan": {"generations": [plant()["options"]["start_plan"]["generations"][0]] * 4}
    }
    now = after(opened(request), "move_task", generation=2, task="B", station=2, onward=True)
    assert lines(now) == ["1:AB 2:D", "1:A 2:BD", "1:AB 2:D", "1:A 2:BD"]


def test_a_tool_follows_its_task_and_a_kept_one_stays():
    def tools(snapshot):
        stations = snapshot.evaluation.plan.generations[0].stations
        return [(list(each.resources), list(each.idle_resources)) for each in stations]

    start = opened(plant())
    assert tools(after(start, "move_task", task="B", station=2)) == [([], []), (["press"], [])]
    kept = after(start, "keep_resource", station=1, resource="press", kept=True)
    moved = after(kept, "move_task", task="B", station=2)
    assert tools(moved) == [(["press"], ["press"]), (["press"], [])]


def test_a_task_takes_its_process_along():
    now = after(opened(plant()), "change_process", task="D", process="robot")
    now = after(now, "remove_station", station=2)
    (station,) = now.evaluation.plan.generations[0].stations
    assert (dict(station.processes), station.load_seconds) == ({"D": "robot"}, 70)


def test_a_pin_for_all_generations_changes_only_in_the_one_that_is_edited():
    line = {"insert_stations": True, "pins": [{"tasks": ["B"], "station": 1}]}
    start = opened(plant(line=line))
    assert pins(after(start, "move_task", generation=2, task="C", station=2)) == pins(start)
    assert pins(after(start, "move_task", generation=2, task="B", station=3)) == [
        {"generation": 1, "tasks": ["B"], "station": 1},
        {"generation": 2, "tasks": ["B"], "station": 2, "new_station": True},
    ]


def test_a_broken_pin_of_the_file_is_never_rewritten():
    start = opened(plant(line={"pins": [{"generation": 1, "tasks": ["B"], "station": 2}]}))
    now = after(start, "pin_tasks", tasks=["A"], pinned=True)
    assert pins(start)[0] in pins(now)
    assert [each.code for each in now.violations] == ["PIN"]


def random_edit(rng, snapshot):
    generation = rng.randint(1, 2)
    line = snapshot.decisions.generations[generation - 1]
    task = rng.choice(sorted(stations_by_task(line)))
    count = len(line.stations)
    station = rng.randint(1, count)
    pinned = rng.random() < 0.75
    kind, details = rng.choice(
        [
            *[("move_task", {"task": task, "station": rng.randint(1, count + 1)})] * 3,
            ("add_station", {"behind": rng.randint(0, count)}),
            ("remove_station", {"station": station}),
            ("change_process", {"task": "D", "process": rng.choice(["hand", "robot"])}),
            ("pin_tasks", {"tasks": [task], "pinned": pinned}),
            ("pin_station", {"station": station, "pinned": pinned}),
        ]
    )
    try:
        return after(snapshot, kind, generation=generation, onward=rng.random() < 0.5, **details)
    except InvalidInput as error:
        assert str(error) == "A line needs at least one station."
        return snapshot


@pytest.mark.parametrize("insert_stations", [False, True])
def test_no_run_of_edits_breaks_a_pin_or_loses_a_task(insert_stations):
    rng = random.Random(1)
    pinned = 0
    for _ in range(15):
        now = opened(plant(line={"insert_stations": insert_stations}))
        for _ in range(12):
            now = random_edit(rng, now)
            assert {each.code for each in now.violations} <= {"PRECEDENCE", "STATION_OVERLOADED"}
            pinned += bool(pins(now))
    assert pinned > 50


def test_the_station_window_of_a_task_is_where_the_evaluator_sees_no_fault_of_precedence():
    rng = random.Random(2)
    tasks = [
        {"id": f"T{n}", "seconds": 1, "after": [f"T{m}" for m in range(n) if rng.random() < 0.3]}
        for n in range(10)
    ]
    present = [f"T{n}" for n in (0, 1, 2, 4, 5, 7, 8, 9)]
    generation = {"tasks": present, "volume": 1, "production_seconds": 99, "wage_per_hour": 1}
    line = {"stations": [{"centers": 1, "tasks": present[n : n + 2]} for n in (0, 2, 4, 6)]}
    start = opened(
        {
            "reconfiguration": {"tasks": tasks, "generations": [generation]},
            "options": {"start_plan": {"generations": [line]}},
        }
    )
    for task, window in (
        Precedence(start.request).station_windows(start.decisions.generations[0]).items()
    ):
        moves = {n: after(start, "move_task", task=task, station=n) for n in range(1, 5)}
        allowed = [n for n, moved in moves.items() if not moved.violations]
        assert allowed == list(range(window.earliest, window.latest + 1))


def test_hours_outlast_edits_and_pins_and_change_only_as_far_as_allowed():
    def hours(snapshot):
        return [(x.shift_plan, x.overtime_hours) for x in snapshot.evaluation.plan.generations]

    request, response = business_case()
    request.reconfiguration.generations[2].shift_plans.append("two")
    start = Snapshot(request).solved(response)
    moved = after(start, "move_task", task="B", station=1)
    pinned = after(moved, "pin_tasks", tasks=["A"], pinned=True)
    assert hours(pinned) == hours(start) == [("day", 0.5), ("day", 0), ("two", 0)]
    longer = after(start, "change_hours", shift_plan="day", overtime=5, onward=True)
    assert hours(longer) == [("day", 1), ("day", 1), ("two", 0)]
    assert start.is_best and not longer.is_best
    assert hours(after(start, "change_hours", shift_plan="two", overtime=0.5))[0] == ("two", 0)
    with pytest.raises(InvalidInput, match="may not work"):
        after(start, "change_hours", shift_plan="day", generation=3)


def test_steps_change_places_only_where_precedence_allows_and_the_search_still_counts():
    request = opened(plant()).request
    solved = Snapshot(request).solved(coevo_cp.solve(request))
    steps = list(solved.response.plan.generations[1].stations[0].tasks)
    swapped = after(solved, "move_step", generation=2, task=steps[2], by=-1)
    assert swapped.is_best and swapped.response.status == pb.STATUS_OPTIMAL
    assert swapped.response.plan.generations[1].stations[0].tasks == ["A", steps[2], steps[1]]
    with pytest.raises(InvalidInput, match="must come after Place base"):
        after(solved, "move_step", generation=2, task="A", by=1)


def schedules(snapshot):
    return [
        {x.task: ("+".join(sorted(x.positions)), x.start_seconds) for x in station.schedule}
        for station in snapshot.evaluation.plan.generations[0].stations
    ]


def test_a_task_goes_to_another_position_or_place_and_the_others_keep_theirs():
    start = opened(two_sided())
    assert schedules(start)[0] == {"A": ("L", 0), "B": ("R", 10), "C": ("L", 10)}
    unmoved = after(start, "schedule_task", task="B", station=1, position="R")
    assert same_decisions(unmoved.decisions, start.decisions)
    first = after(start, "schedule_task", task="C", station=1, position="R", before="B")
    assert schedules(first)[0] == {"A": ("L", 0), "C": ("R", 0), "B": ("R", 10)}
    assert first.violations == []
    # A is then behind C in the list, and B must still follow it.
    last = after(start, "schedule_task", task="A", station=1, position="L")
    assert schedules(last)[0] == {"C": ("L", 0), "A": ("L", 6), "B": ("R", 16)}
    across = after(start, "schedule_task", task="C", station=2, position="R", before="D")
    assert schedules(across)[1] == {"C": ("R", 0), "D": ("L+R", 6)}
    assert "C" in schedules(after(start, "move_task", task="C", station=2))[1]
    with pytest.raises(InvalidInput, match="Fit door cannot be done at Left"):
        after(start, "schedule_task", task="B", station=1, position="L")


def test_a_task_that_is_given_to_the_cobot_takes_the_cobots_process():
    request = two_sided()
    request["balance"]["line"]["positions"].append({"id": "cobot", "automatic": True})
    processes = [{"id": "hand", "seconds": 6}, {"id": "auto", "seconds": 9, "positions": ["cobot"]}]
    request["balance"]["tasks"][2] = {"id": "C", "processes": processes}
    now = after(opened(request), "schedule_task", task="C", station=1, position="cobot")
    assert (now.violations, schedules(now)[0]["C"]) == ([], ("cobot", 0))
    assert now.evaluation.plan.generations[0].stations[0].processes["C"] == "auto"
