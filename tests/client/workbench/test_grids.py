"""The request as grids: what typing does to it, to its pins and to its plan."""

from dataclasses import replace

import pytest
from google.protobuf import json_format

import coevo_cp
from coevo import v1 as pb
from coevo_client import InvalidInput, example_files, read_request
from coevo_client.messages import pins_of
from coevo_client.projects import Plant, new_project
from coevo_client.tables.options import ReadOptions
from coevo_client.tables.routing import read_routing
from coevo_client.workbench.actions import PROBLEM_EDITS
from coevo_client.workbench.file_import import ImportSettings
from coevo_client.workbench.grids.catalog import grids_of, known_ids
from coevo_client.workbench.routings import Destination, has_headings, with_routing
from coevo_client.workbench.snapshot import Routing, Snapshot
from coevo_client.workbench.views.messages import page_words
from coevo_client.workbench.views.problem import ProblemView
from tests.client.plants import business_case
from tests.client.support import BALANCE
from tests.client.workbench import routings
from tests.client.workbench.support import plant, two_sided
from tests.client.workbench.test_edits import after, lines, opened, schedules


def checked(snapshot):
    snapshot = replace(snapshot, faults=coevo_cp.validate(snapshot.request).faults)
    if snapshot.faults or snapshot.decisions is None:
        return snapshot
    return snapshot.evaluated(coevo_cp.evaluate(snapshot.request, snapshot.decisions))


def edit(snapshot, kind, **details):
    return checked(PROBLEM_EDITS.validate_python({"kind": kind, **details}).applied_to(snapshot))


def typed(snapshot, grid, row, label, text, **more):
    key = next(x.key for x in grids_of(snapshot.forecast)[grid].columns if x.field.label == label)
    return edit(snapshot, "enter_cells", grid=grid, row=row, column=key, cells=text, **more)


def faults(snapshot):
    return [each["message"] for each in ProblemView(snapshot).fault_list()]


@pytest.mark.parametrize("example", example_files.SUMMARIES)
def test_typing_every_cell_as_it_shows_changes_nothing(example):
    start = Snapshot(read_request(example_files.find(example)))
    known = known_ids(start.request)
    for name, grid in grids_of(start.request).items():
        cells = [[column.text(row, known) for column in grid.columns] for row in grid.rows()]
        sent = {"grid": name, "row": 0, "column": grid.columns[0].key, "cells": cells}
        now = PROBLEM_EDITS.validate_python({"kind": "enter_cells", **sent}).applied_to(start)
        assert (now.request, now.unread) == (start.request, {}), name


def test_cells_are_read_in_the_units_of_their_captions():
    start = opened(plant())
    now = typed(start, "Generations", 1, "Takt", "45")
    now = typed(now, "Generations", 1, "Longest downtime", "1,5")
    now = typed(now, "Settings", 0, "Discount rate", "8")
    now = typed(now, "Tasks", 0, "Time", "0.25 min")
    now = typed(now, "The line", 0, "Most centers at a station", [[""]])
    problem = now.request.reconfiguration
    generation = problem.generations[1]
    assert (generation.volume, generation.max_downtime_seconds) == (8000, 5400)
    assert (problem.discount_rate, problem.tasks[0].seconds) == (0.08, 15)
    assert not problem.line.HasField("max_parallel_centers")
    assert start.request == opened(plant()).request


def test_money_and_units_can_be_typed_as_the_page_writes_them():
    now = typed(opened(plant()), "Generations", 0, "Units a year", "5,200")
    now = typed(now, "Resources", 0, "Purchase cost", "$28,000")
    problem = now.request.reconfiguration
    assert (problem.generations[0].volume, problem.resources[0].purchase_cost) == (5200, 28_000)
    assert ImportSettings(volume="52,000").plant().volumes == [52_000]
    german = typed(now, "Resources", 0, "Purchase cost", "1.250\n7,50").request.reconfiguration
    assert [each.purchase_cost for each in german.resources] == [1250, 7.5]
    assert "decimals or thousands" in faults(typed(now, "Tasks", 0, "Time", "1,250"))[0]


def test_a_takt_counts_the_efficiency_and_has_no_cell_beside_shift_plans():
    now = typed(opened(plant()), "Generations", 0, "Efficiency", "50")
    now = typed(now, "Generations", 0, "Takt", "60")
    assert now.request.reconfiguration.generations[0].volume == 3000
    now = typed(typed(now, "Generations", 0, "Years", "2"), "Generations", 0, "Units a year", "900")
    assert now.request.reconfiguration.generations[0].volume == 1800
    columns = grids_of(business_case()[0])["Generations"].columns
    assert "Takt" not in [each.field.label for each in columns]


def test_a_balance_turns_from_a_takt_to_a_number_of_centers():
    start = Snapshot(json_format.ParseDict(BALANCE, pb.SolveRequest()))
    balance = typed(start, "Settings", 0, "Centers", "3").request.balance
    assert (balance.WhichOneof("given"), balance.centers) == ("centers", 3)


def test_text_that_cannot_be_read_stays_in_its_cell_and_the_rest_of_a_paste_is_taken():
    now = typed(opened(plant()), "Tasks", 0, "Name", 'Base\t31\r\n"Pump\tfit"\tsoon\r\n')
    assert [(x.name, x.seconds) for x in now.request.reconfiguration.tasks[:2]] == [
        ("Base", 31),
        ("Pump\tfit", 20),
    ]
    assert faults(now) == ["Tasks, row 2, Time: 'soon' is not a number"]
    assert ProblemView(now).tab("")["grids"][0]["rows"][1][2] == "soon"
    moved_up = edit(now, "remove_rows", grid="Tasks", rows=[0])
    assert faults(moved_up)[0].startswith("Tasks, row 1, Time")
    assert faults(typed(now, "Tasks", 1, "Time", "21")) == []


@pytest.mark.parametrize(
    ("grid", "row", "label", "text", "place"),
    [
        ("Tasks", 1, "Time", "-4", "Tasks, row 2, Time"),
        ("Tasks", 2, "Predecessors", "A; Z", "Tasks, row 3, Predecessors"),
        ("Tasks", 1, "Task", "A", "Tasks, row 2, Task"),
        ("Tasks", 0, "Generation 2", "-1", "Tasks, row 1, Generation 2"),
        ("Processes", 1, "Time", [[""]], "Processes, row 2, Time"),
        ("Generations", 1, "Volume", [[""]], "Generation 2, Volume"),
        ("Generations", 0, "Takt", "0", "Generation 1, Takt"),
        ("The line", 0, "Most stations", "2.5", "The line, Most stations"),
        ("Resources", 0, "Purchase cost", "-1", "Resources, row 1, Purchase cost"),
        ("Resource prices", 0, "Resource", "press", "Resource prices, row 1, Generation"),
    ],
)
def test_a_fault_names_its_cell(grid, row, label, text, place):
    assert [
        x.partition(":")[0] for x in faults(typed(opened(plant()), grid, row, label, text))
    ] == [place]


def test_a_generation_without_tasks_is_a_fault_of_its_column():
    now = typed(opened(plant()), "Tasks", 0, "Generation 1", [[""]] * 4)
    assert faults(now)[0].startswith("Tasks, Generation 1: ")


def test_a_proof_outlasts_a_new_title_but_not_a_new_price():
    request = opened(plant()).request
    solved = Snapshot(request).solved(coevo_cp.solve(request))
    titled = typed(solved, "Settings", 0, "Title", "Pumps")
    assert (titled.response.status, titled.plan.request.title) == (pb.STATUS_OPTIMAL, "Pumps")
    assert typed(solved, "Settings", 0, "Hiring cost", "1").response.status == pb.STATUS_FEASIBLE


def test_positions_are_added_named_anew_and_given_to_a_task():
    now = typed(opened(two_sided()), "Positions", 1, "Position", "rear")
    now = typed(now, "Positions", 2, "Position", "top")
    now = typed(now, "Tasks", 2, "Positions", "top")
    assert (faults(now), now.violations) == ([], [])
    assert {x: schedules(now)[0][x][0] for x in "BC"} == {"B": "rear", "C": "top"}


def test_a_removed_option_leaves_its_tasks():
    start = Snapshot(json_format.ParseDict(BALANCE, pb.SolveRequest()))
    now = typed(start, "Product options", 0, "Option", "roof\tSun roof\t30")
    now = typed(now, "Tasks", 0, "Option", "roof")
    assert (faults(now), now.request.balance.product_options[0].take_rate) == ([], 0.3)
    now = edit(now, "remove_rows", grid="Product options", rows=[0])
    assert now.request == start.request


def test_a_plan_outlasts_a_fault():
    start = opened(plant())
    faulty = typed(start, "Generations", 0, "Volume", [[""]])
    assert not faulty.has_plan
    assert typed(faulty, "Generations", 0, "Volume", "6000").evaluation == start.evaluation


def test_a_row_waits_for_its_owner_and_a_named_tool_is_listed():
    now = typed(opened(plant()), "Processes", 2, "Process", "laser\t\t9\tLaser cell")
    assert faults(now) == ["Processes, row 3, Task: is required"]
    now = typed(now, "Processes", 2, "Task", "D")
    problem = now.request.reconfiguration
    assert (faults(now), problem.tasks[3].processes[2].seconds) == ([], 9)
    assert problem.resources[-1].id == "Laser cell"


def test_a_new_id_is_followed_by_links_stations_pins_and_the_plan():
    pinned = after(opened(plant()), "pin_tasks", tasks=["A"], pinned=True)
    now = typed(pinned, "Tasks", 0, "Task", "Z")
    assert (faults(now), lines(now)) == ([], ["1:BZ 2:D", "1:BCZ 2:D"])
    assert list(now.request.reconfiguration.tasks[1].after) == ["Z"]
    assert list(pins_of(now.request)[0].tasks) == ["Z"]
    assert now.evaluation.objective == pinned.evaluation.objective


def test_a_removed_task_hands_its_predecessors_on():
    pinned = after(opened(plant()), "pin_tasks", tasks=["B"], pinned=True)
    now = edit(pinned, "remove_rows", grid="Tasks", rows=[1, 2])
    assert (faults(now), lines(now), pins_of(now.request)) == ([], ["1:A 2:D"] * 2, [])
    assert list(now.request.reconfiguration.tasks[1].after) == ["A"]


def test_a_new_task_gets_an_id_and_joins_every_generation_behind_its_predecessor():
    now = typed(opened(plant()), "Tasks", 4, "Name", "Pack\t5\tD")
    assert lines(now) == ["1:AB 2:1D", "1:ABC 2:1D"]
    assert lines(typed(now, "Tasks", 4, "Generation 1", [[""]]))[0] == "1:AB 2:D"


def test_futures_and_further_generations_keep_the_plan_and_its_pins():
    def pinned_in(snapshot):
        return [pin.generation for pin in pins_of(snapshot.request)]

    start = after(opened(plant()), "pin_tasks", generation=2, tasks=["C"], pinned=True)
    tree = edit(start, "set_futures", spread=0.25)
    assert (lines(tree)[1:], pinned_in(tree)) == (["1:ABC 2:D"] * 3, [2, 3, 4])
    tree = typed(tree, "Generations", 1, "Volume", "4000")
    assert [x.volume for x in tree.request.reconfiguration.generations] == [6000, 3000, 4000, 5000]
    longer = edit(tree, "copy_generation")
    assert (len(lines(longer)), pinned_in(longer)) == (13, [2, 3, 4])
    plain = edit(longer, "set_futures", spread=0)
    shorter = edit(plain, "remove_rows", grid="Generations", rows=[0])
    assert (pinned_in(plain), pinned_in(shorter), len(lines(shorter))) == ([2], [1], 2)
    assert faults(typed(tree, "Generations", 1, "Wage per hour", "-1"))[0].startswith(
        "Generation 2, Wage"
    )


def test_a_request_with_its_own_tree_gets_a_further_generation_in_each_future():
    request = plant()
    first, second = request["reconfiguration"]["generations"]
    branches = [second | {"parent": "G2", "probability": 0.5, "volume": x} for x in (3000, 5000)]
    request["reconfiguration"]["generations"] = [first | {"id": "G2"}, *branches]
    planned = request["options"]["start_plan"]["generations"]
    request["options"] = {"start_plan": {"generations": [*planned, planned[1]]}}
    now = edit(opened(request), "copy_generation")
    assert (faults(now), now.violations) == ([], [])
    assert [x.volume for x in now.request.reconfiguration.generations[3:]] == [3000, 5000]
    added = now.evaluation.plan.generations[3:]
    assert [(each.parent, each.probability) for each in added] == [(2, 0.5), (3, 0.5)]


@pytest.mark.parametrize(
    ("grid", "label", "text"),
    [("Generations", "Name", "a\nb\nc"), ("Tasks", "Move cost", "1\t" * 9)],
)
def test_a_paste_that_does_not_fit_is_refused_whole(grid, label, text):
    with pytest.raises(InvalidInput, match="room for"):
        typed(opened(plant()), grid, 0, label, text)


def test_only_a_paste_with_headings_is_read_like_a_file():
    table = routings.TODAY.replace(";", "\t")
    assert has_headings(table)
    assert not has_headings(table.partition("\n")[2])
    assert not has_headings("Place base\t\nFit pump\t10")


def read_into(snapshot, generation, text):
    routing = Routing("mower.csv", text.encode(), ReadOptions())
    content = read_routing(routing.data, routing.name).request.balance
    now, changes = with_routing(Destination(snapshot, generation), routing, content)
    return checked(now), changes


def test_a_corrected_table_changes_only_what_differs_from_its_earlier_reading():
    today = Routing("mower.csv", routings.TODAY.encode(), ReadOptions())
    content = read_routing(today.data, today.name).request.balance
    request = new_project([("", content)], Plant(volumes=[90_000], wage=30)).request
    now, _ = read_into(Snapshot(request, routings={0: today}), None, routings.MULCHER)
    now = typed(edit(now, "copy_generation"), "Resources", 0, "Purchase cost", "900")
    now = typed(now, "Tasks", 0, "Name", "Set the deck")

    mended = routings.TODAY.replace("Pack;28", "Pack;25").replace("10;OP70", "10;OP10")
    now, changes = read_into(now, 0, mended)
    problem = now.request.reconfiguration
    assert changes[0] == "Changed: Pack (25 s, was 28 s)."
    assert changes[1].startswith("Generation 1 has a table of its own")
    assert changes[2:] == ["Today's stations are those of this table."]
    assert (problem.tasks[0].name, problem.resources[0].purchase_cost) == ("Set the deck", 900)
    assert "210" in problem.existing_line.stations[0].tasks
    # The next model has a table of its own, which still says 28.
    assert (problem.tasks[24].seconds, problem.generations[1].task_seconds["250"]) == (25, 28)

    only_times = "\n".join(";".join(row.split(";")[0:3:2]) for row in mended.splitlines())
    assert read_into(now, 0, only_times)[0].request == now.request

    without_plug = routings.TODAY.replace("Mount motor;32", "Mount motor;35")
    now, changes = read_into(now, 1, without_plug)
    problem = now.request.reconfiguration
    assert changes == ["Removed: Fit mulching plug.", "Changed: Mount motor (35 s, was 36 s)."]
    assert [each.task_seconds["80"] for each in problem.generations] == [35, 35]
    assert (faults(now), len(problem.tasks)) == ([], 25)


@pytest.mark.parametrize(
    ("message", "worded"),
    [
        ("give --column time=HEADING.", "give the menu above a column."),
        (
            "give --column time=Std --column 'ignore=No of' now",
            "give “Std” the role Time and “No of” the role Not used now",
        ),
        ("as with --only 'Plant=A 1'", "as with “Rows” (Plant: A 1)"),
        ("not family.modules[].instances[].price.", "not “Price”."),
        ("needs production_seconds", "needs “Production time”"),
        ("Set `timing` to TIMING_MID_YEAR.", "Set “Timing” to “mid-year”."),
        ("no task 'move_cost'", "no task 'move_cost'"),
    ],
)
def test_messages_name_the_pages_controls(message, worded):
    assert page_words(message) == worded
