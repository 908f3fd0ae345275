"""A plan as a workbook, and back after a person has changed it."""

import openpyxl
import pytest
from google.protobuf import json_format

import coevo_cp
from coevo import v1 as pb
from coevo_client.answers import as_response
from coevo_client.tables import locate_in_plan, plan_workbook, read_plan, read_request
from tests.client import plants
from tests.client.tables.support import (
    case,
    edited,
    faults_of,
    request_file,
    request_of,
    rows_of,
    set_cells,
    text_file,
)

GENERATION = {"volume": 360, "production_seconds": 3600, "wage_per_hour": 10}
REQUEST = request_of(
    reconfiguration={
        "tasks": [
            {"id": "007", "name": "=1+1", "seconds": 6},
            {"id": "a b", "seconds": 4, "after": ["007"]},
            {"id": "C", "seconds": 8, "after": ["a b"]},
        ],
        "center": {"purchase_cost": 100, "salvage_value": 20},
        "discount_rate": 1,
        "generations": [
            {**GENERATION, "tasks": ["007", "a b", "C"]},
            {**GENERATION, "tasks": ["C"]},
        ],
    }
)
LINES = [[(1, ["007", "a b"]), (1, ["C"])], [(1, ["C"])]]


def lines_of(plan):
    return [[(s.centers, list(s.tasks)) for s in each.stations] for each in plan.generations]


def plan_file(folder, request, response, violations=()):
    return text_file(folder, plan_workbook(request, response, violations), "plan.xlsx")


@pytest.fixture
def path(tmp_path):
    plan = pb.Plan()
    for line in LINES:
        plan.generations.add(stations=[pb.Station(centers=n, tasks=tasks) for n, tasks in line])
    evaluation = coevo_cp.evaluate(REQUEST, plan)
    response = pb.SolveResponse(
        status=pb.STATUS_OPTIMAL,
        objective=evaluation.objective,
        plan=evaluation.plan,
        baselines=[pb.Baseline(name="rebalance", objective=230, gain=15)],
    )
    return plan_file(tmp_path, REQUEST, response)


def test_it_shows_verdict_assignments_costs_and_work(path):
    summary = dict(rows_of(path, "Summary"))
    assert summary["Verdict"].startswith("Optimal plan")
    assert summary["Net present cost"] == 215
    assert summary["Against usual practice"].startswith("Saves 15.00")
    assert rows_of(path, "Assignments")[1] == [1, "007", 1, "=1+1", 6]
    assert openpyxl.load_workbook(path)["Assignments"]["D2"].data_type == "s"
    assert rows_of(path, "Stations")[2][:6] == [1, 2, 1, 1, 8, 0.8]
    costs = rows_of(path, "Costs")
    assert costs[0] == [
        "Basis",
        "Generation",
        "Discount factor",
        "Labor",
        "Equipment",
        "Total cost",
    ]
    assert ["As paid", 2, None, 10, -20, -10] in costs
    assert ["Present value", "All", None, 25, 190, 215] in costs
    assert [1, "Buy 2 centers", None, None, None, 200] in rows_of(path, "Work list")


def test_unchanged(path):
    assert lines_of(read_plan(path)) == LINES


def test_a_moved_task_shows_in_the_evaluation(path):
    plan = read_plan(set_cells(path, "Assignments", C3=2))
    assert lines_of(plan)[0] == [(1, ["007"]), (1, ["a b", "C"])]
    assert [each.station for each in coevo_cp.evaluate(REQUEST, plan).violations] == [2]
    evaluation = coevo_cp.evaluate(REQUEST, read_plan(set_cells(path, "Stations", C3="2")))
    assert (evaluation.objective, list(evaluation.violations)) == (315, [])


def test_an_added_station(path):
    set_cells(path, "Assignments", C4=3)
    assert lines_of(read_plan(path))[0] == [(1, ["007", "a b"]), (1, []), (1, ["C"])]
    set_cells(path, "Stations", A7=1, B7=3, C7=4)
    assert lines_of(read_plan(path))[0][2] == (4, ["C"])


def test_sorted_rows_and_a_title(path):
    def change(book):
        book["Stations"].move_range("A2:G2", rows=5)
        book["Assignments"].insert_rows(1, 2)
        book["Assignments"]["A1"] = "For the meeting"

    assert lines_of(read_plan(edited(path, change))) == LINES


@pytest.mark.parametrize(
    ("sheet", "cells", "start"),
    [
        ("Assignments", {"C2": 9}, "cell C2: is station 9, but generation 1 has no station 3"),
        ("Assignments", {"C2": 0}, "cell C2: must be a number from 1"),
        ("Assignments", {"C2": None}, "cell C2: is empty"),
        ("Assignments", {"C2": "1 or 2"}, "cell C2: '1 or 2' is not a number"),
        ("Assignments", {"A2": 7}, "cell A2: is generation 7, but the plan has no generation 3"),
        ("Assignments", {"C1": "Place"}, "row 1: has no column 'Station'"),
        ("Stations", {"B3": 1}, "cell B3: station 1 of generation 1 is listed twice"),
        ("Stations", {"C2": 1.5}, "cell C2: '1.5' is not a whole number"),
    ],
)
def test_a_mistake_is_named(path, sheet, cells, start):
    (fault,) = faults_of(read_plan, set_cells(path, sheet, **cells))
    assert fault.startswith(f"sheet {sheet}, {start}")


def test_a_fault_of_the_server_is_traced_to_its_cell(path):
    for root in ("plan", "options.start_plan"):
        place = locate_in_plan(path, f"{root}.generations[0].stations[1].tasks[0]")
        assert place == f"{path}, sheet Assignments, cell B4"


def test_variants_and_a_generation_without_a_line(tmp_path):
    variants = [{"instances": ["a b", "a;b", "none"], "share": 1 / 3}]
    plan = json_format.ParseDict({"generations": [{"variants": variants}, {}]}, pb.Plan())
    path = plan_file(tmp_path, request_of(portfolio={}), pb.SolveResponse(plan=plan))
    assert read_plan(path) == plan


def test_a_response_without_a_plan_says_why(tmp_path):
    conflict = pb.Violation(message="Task \x1b is too long.")
    response = pb.SolveResponse(status=pb.STATUS_INFEASIBLE, conflicts=[conflict])
    path = plan_file(tmp_path, REQUEST, response)
    assert ["Conflict", "Task   is too long."] in rows_of(path, "Summary")
    assert "holds no plan" in faults_of(read_plan, path)[0]


def test_broken_rules_are_listed(tmp_path):
    response = pb.SolveResponse(plan=pb.Plan(generations=[{}]), objective=1)
    path = plan_file(tmp_path, REQUEST, response, [pb.Violation(message="Too slow.")])
    summary = dict(rows_of(path, "Summary"))
    assert summary["Verdict"].startswith("This plan breaks 1 rule")
    assert summary["Broken rule"] == "Too slow."


def test_plan_and_request_are_not_mistaken_for_each_other(path, tmp_path):
    assert "holds a plan, not the request" in faults_of(read_request, path, centers=2)[0]
    assert "holds no plan" in faults_of(read_plan, request_file(tmp_path, REQUEST))[0]


@pytest.mark.parametrize(
    "plant",
    [plants.running_line, plants.automated_line, plants.skilled_workers, plants.forked_future],
)
def test_labels_processes_and_idle_resources_come_back(tmp_path, plant):
    request, response = plant()
    plan = read_plan(plan_file(tmp_path, request, response))
    assert coevo_cp.evaluate(request, plan).plan == response.plan


def test_a_station_is_put_in_by_its_position(tmp_path):
    path = plan_file(tmp_path, *plants.running_line())
    assert rows_of(path, "Stations")[1][:5] == [1, "2", 1, 1, "press"]
    set_cells(path, "Stations", A5=1, B5="Cell 7", C5=2, D5=1.5, E2=None)
    stations = read_plan(set_cells(path, "Assignments", C3="cell 7")).generations[0].stations
    assert [(each.id, each.tasks, each.resources) for each in stations] == [
        ("2", ["B"], []),
        ("Cell 7", ["C"], []),
        ("N1", ["S"], []),
        ("3", ["D"], []),
    ]
    assert locate_in_plan(path, "plan.generations[0].stations[1].id").endswith("Stations, cell B5")


@pytest.mark.parametrize(
    ("sheet", "cells", "start"),
    [
        ("Assignments", {"C2": 1}, "cell C2: the sheet Stations has no station 1 in generation 1"),
        ("Stations", {"D3": 1}, "cell D3: is also the position in row 2"),
        ("Stations", {"D3": None}, "cell D3: is empty"),
    ],
)
def test_a_mistake_among_labeled_stations_is_named(tmp_path, sheet, cells, start):
    path = plan_file(tmp_path, *plants.running_line())
    (fault,) = faults_of(read_plan, set_cells(path, sheet, **cells))
    assert fault.startswith(f"sheet {sheet}, {start}")


@pytest.fixture
def overtime():
    request = case("five_percent_more")
    request.title = "=Line 3"
    request.reconfiguration.existing_line.stations[3].name = "=OP40"
    stations = [{"id": str(n), "centers": 1, "tasks": [f"T{n}"]} for n in range(1, 5)]
    plan = pb.Plan(generations=[{"stations": stations, "overtime_hours": h} for h in (0, 0.5)])
    return request, as_response(coevo_cp.evaluate(request, plan))


def test_hours_are_edited_and_read_back(tmp_path, overtime):
    request, response = overtime
    path = plan_file(tmp_path, request, response)
    assert rows_of(path, "Hours")[1:] == [[1, "2 shifts", 0], [2, "2 shifts", 0.5]]
    assert coevo_cp.evaluate(request, read_plan(path)).plan == response.plan
    plan = read_plan(set_cells(path, "Hours", B2=None, C2=None, C3="45 min"))
    hours = [(each.shift_plan, each.overtime_hours) for each in plan.generations]
    assert hours == [("", 0), ("2 shifts", 0.75)]
    assert locate_in_plan(path, "plan.generations[1].overtime_hours").endswith("Hours, cell C3")
    (fault,) = faults_of(read_plan, set_cells(path, "Hours", A3=1))
    assert fault == "sheet Hours, cell A3: generation 1 is listed twice"


def test_it_shows_the_business_case_and_labels_stay_text(tmp_path, overtime):
    request, response = overtime
    response.missing_baselines.add(name="rebalance", reason="It needs too long a stop.")
    response.sensitivity.add(assumption="volume", change=0.2, best_objective=9, cut_short=True)
    path = plan_file(tmp_path, request, response)
    assert ["People", "8, as today"] in rows_of(path, "Summary")
    assert any("It needs too long a stop." in str(row[1]) for row in rows_of(path, "Summary"))
    assert rows_of(path, "Sensitivity")[1][1:] == [
        0.2,
        None,
        9,
        "undecided: the search was cut short",
    ]
    heads, _, second = rows_of(path, "Line figures")
    assert (second[heads.index("Working time (h)")], second[heads.index("People")]) == (4000, 8)
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    assert {"=Line 3", "=OP40"} <= {cell.value for cell in cells if cell.data_type == "s"}
    with_formulas = {cell.parent.title for cell in cells if cell.data_type == "f"}
    assert with_formulas == {"Cash flow", "Payments"}


def test_a_tree_shows_its_futures_and_expected_costs(tmp_path):
    path = plan_file(tmp_path, *plants.forked_future())
    assert ["Generation 3 (now-boom)", "1; 3", 0.25, 230] in rows_of(path, "Futures")
    assert ["Present value", "Expected", None, 22.5, 125, 147.5] in rows_of(path, "Costs")
