"""A request workbook after a person has worked on it."""

import shutil
from pathlib import Path

import pytest

from coevo import v1 as pb
from coevo_client.tables import read_request
from tests.client.tables.support import case, edited, faults_of, request_file, rows_of, set_cells


@pytest.fixture
def path(tmp_path):
    return request_file(tmp_path, case("plan_9x3"))


def setting(path, title, column="B"):
    return f"{column}{[row[0] for row in rows_of(path, 'Settings')].index(title) + 1}"


def test_the_guide_explains_every_sheet_and_column(path):
    guide = rows_of(path, "Guide")
    explained = {text for row in guide if row[2] for text in row[:2]}
    assert {"Tasks", "Generations", "Settings", *rows_of(path, "Generations")[0][:10]} <= explained


def test_a_new_task_with_marks_and_a_time_for_generations(path):
    set_cells(path, "Tasks", A11=10, C11="2,5", D11="t8 T9", H11="X", I11="-", J11=3)
    problem = read_request(path).request.reconfiguration
    assert (problem.tasks[9].id, problem.tasks[9].seconds) == ("10", 2.5)
    assert problem.tasks[9].after == ["T8", "T9"]
    assert ["10" in each.tasks for each in problem.generations] == [True, False, True]
    assert [dict(each.task_seconds) for each in problem.generations] == [{}, {}, {"10": 3}]


def test_units_and_percentages(path):
    set_cells(path, "Generations", E1="production time [h]", E2=2000, E3="90 min")
    set_cells(
        path,
        "Settings",
        **{
            setting(path, "Discount rate"): "7 %",
            setting(path, "Center install time (h)", "A"): "Center install time (min)",
            setting(path, "Center purchase cost"): "$1,250.50",
            setting(path, "Staff idle centers"): True,
            setting(path, "Method"): "CP SAT",
        },
    )
    request = read_request(path).request
    problem = request.reconfiguration
    assert [each.production_seconds for each in problem.generations[:2]] == [7_200_000, 5400]
    assert (problem.discount_rate, problem.staff_idle_centers) == (0.07, True)
    assert (problem.center.install_seconds, problem.center.purchase_cost) == (8 * 60, 1250.5)
    assert request.options.method == 2


def test_titles_totals_sorting_and_additions_change_nothing(path):
    def change(book):
        tasks = book["Tasks"]
        generations = book["Generations"]
        tasks["J1"] = "GENERATION 3 \uff08s\uff09"
        tasks["L1"] = "General remarks"
        tasks["L2"] = "ask Purchasing"
        tasks.append(["Total", None, "=SUM(C2:C10)"])
        tasks.insert_rows(1, 2)
        tasks["A1"] = "Our tasks"
        generations.move_range("A2:S2", rows=4)
        book["Resources"].title = "resources "
        book.create_sheet("Scratch").append(["=1/0"])
        del book["Guide"], book["Apart"]

    table = read_request(edited(path, change))
    assert table.request == case("plan_9x3")
    assert f"{path}, sheet Tasks: ignored columns: General remarks." in table.notes
    assert "Ignored sheets: Scratch." in table.notes


@pytest.mark.parametrize(
    ("sheet", "cells", "start"),
    [
        ("Tasks", {"D1": "Perdecessors"}, "cell D1: 'Perdecessors' is not a column"),
        ("Tasks", {"J1": "Generation 4"}, "cell J1: the sheet Generations has no generation '4'"),
        ("Tasks", {f"I{row}": row % 2 for row in range(2, 11)}, "cell I1: holds only 1 and 0"),
        ("Tasks", {"H2": "maybe"}, "cell H2: 'maybe' is not a number"),
        ("Generations", {"D1": "Volume (1000)"}, "cell D1: '1000' is not a unit"),
        ("Generations", {"A2": "first"}, "cell A2: 'first' is not a number"),
        ("Generations", {"A5": 3}, "cell A5: 3 is also the number in row 4"),
        ("Resource prices", {"A2": 9, "B2": "R1"}, "cell A2: the sheet Generations has no"),
        ("Fixed", {"A2": "T1", "B2": 1.5}, "cell B2: '1.5' is not a whole number"),
        ("Allowed", {"A2": "T1", "B2": 1.2}, "cell B2: '1.2' is not a list of stations"),
        ("Allowed", {"A2": "T1", "B2": "5-3"}, "cell B2: '5-3' is not a list of stations"),
        ("Processes", {"A2": "T77", "B2": "hand"}, "cell A2: the sheet Tasks has no task 'T77'"),
        ("Tasks", {"K1": "Limit floor"}, "cell K1: the sheet Limits has no limit 'floor'"),
        ("Settings", {"A5": "Discount"}, "cell A5: reconfiguration has no setting 'Discount'"),
        ("Settings", {"B2": "planning"}, "cell B2: the row 'Problem' must hold one of"),
        ("Settings", {"B7": "perhaps"}, "cell B7: 'perhaps' is neither yes nor no"),
    ],
)
def test_a_mistake_is_named(path, sheet, cells, start):
    (fault,) = faults_of(read_request, set_cells(path, sheet, **cells))
    assert fault.startswith(f"sheet {sheet}, {start}")


def test_faults_of_all_sheets_come_at_once(path):
    set_cells(set_cells(path, "Tasks", C2="x", C3="#REF!"), "Resources", C2="=A1")
    assert len(faults_of(read_request, path)) == 3


def test_a_wage_per_minute_is_not_taken_for_one_per_hour(path):
    table = read_request(set_cells(path, "Generations", I1="Wage per minute"))
    assert not table.request.reconfiguration.generations[0].HasField("wage_per_hour")
    assert table.notes == [f"{path}, sheet Generations: ignored columns: Wage per minute."]


def test_a_misspelled_sheet(path):
    edited(path, lambda book: setattr(book["Resources"], "title", "Resorces"))
    assert "did you mean 'Resources'" in faults_of(read_request, path)[0]


def test_a_newer_format_version(path):
    set_cells(path, "Settings", **{setting(path, "Format version"): 4})
    assert "has format version '4'" in faults_of(read_request, path)[0]


def test_without_settings_it_is_not_taken_for_a_plain_table(path):
    edited(path, lambda book: book.remove(book["Settings"]))
    assert "lacks the sheet Settings" in faults_of(read_request, path, centers=3)[0]


def test_a_cycle_time_or_centers_replace_the_workbooks_own(path, tmp_path):
    assert "--centers: does not apply" in faults_of(read_request, path, centers=3)[0]
    balance = request_file(tmp_path, case("balance_mixed"))
    assert read_request(balance, centers=3).request.balance.WhichOneof("given") == "centers"
    set_cells(balance, "Settings", **{setting(balance, "Centers"): 4})
    assert "not both" in faults_of(read_request, balance)[0]


@pytest.mark.parametrize(
    ("name", "field", "place"),
    [
        ("plan_9x3", "reconfiguration.tasks[3].after[1]", "Tasks, cell D5"),
        ("plan_9x3", "reconfiguration.tasks[3]", "Tasks, row 5"),
        ("plan_9x3", "reconfiguration.generations[1].budget", "Generations, cell L3 (Budget)"),
        ("plan_9x3", "reconfiguration.generations[0].tasks[2]", "Tasks, cell H7"),
        ("plan_9x3", "reconfiguration.discount_rate", "Settings, cell B5"),
        ("balance_mixed", 'balance.models[1].task_seconds["T4"]', "Tasks, cell H5"),
        ("balance_mixed", "balance.line.fixed[0].station", "Fixed, cell B2"),
        ("portfolio_chair", 'portfolio.demand["F.1"]', "Demand, row 3"),
        ("portfolio_chair", "portfolio.family.modules[2].instances[1].id", "Instances, cell B5"),
        ("design_chair", "design.survey.respondents[1].part_worths[2]", "Survey, cell H3"),
        ("design_chair", "design.survey.columns[0]", "Survey, cell F1"),
        ("coevolve_small", "coevolution.generations[1].survey.respondents", "Survey 2"),
    ],
)
def test_a_field_is_traced_to_its_cell(tmp_path, name, field, place):
    path = request_file(tmp_path, case(name))
    assert read_request(path).locate(field) == f"{path}, sheet {place}"


def test_processes_limits_and_allowed_stations_are_typed_in(path):
    set_cells(path, "Processes", A2="t1", B2="robot", D2="0.5 min", E2="R1", F2=0.1, G2="yes")
    set_cells(path, "Limits", A2="floor", C2=8)
    set_cells(path, "Tasks", K1="Limit floor (m2)", K2=3, K3="-", K4="1,5")
    set_cells(path, "Allowed", A2="T2", B2="1, 3 - 5", A3="T3", B3=2)
    set_cells(path, "Generations", B2="now", P3="now", Q3="40%", N3="48 h")
    table = read_request(path)
    problem = table.request.reconfiguration
    robot = pb.Process(id="robot", seconds=30, resources=["R1"], unit_cost=0.1, automatic=True)
    assert problem.tasks[0].processes == [robot]
    assert problem.line.limits == [pb.StationLimit(id="floor", max=8, tasks={"T1": 3, "T3": 1.5})]
    assert [each.stations for each in problem.line.allowed] == [[1, 3, 4, 5], [2]]
    second = problem.generations[1]
    assert (second.parent, second.probability, second.shutdown_seconds) == ("now", 0.4, 172_800)
    for field, place in {
        'line.limits[0].tasks["T3"]': "Tasks, cell K4",
        "tasks[0].processes[0].resources[0]": "Processes, cell E2",
        "line.allowed[0].stations[2]": "Allowed, cell B2",
        "generations[1].parent": "Generations, cell P3",
    }.items():
        assert table.locate(f"reconfiguration.{field}") == f"{path}, sheet {place}"


def test_shift_plans_are_typed_in(path):
    set_cells(path, "Shift plans", A2="two", C2=2, D2="8:00", E2=250, F2="30 min", I2=1.5)
    set_cells(path, "Generations", E2=None, G2="Two", H2="85%")
    set_cells(path, "Settings", **{setting(path, "Timing"): "Mid year"})
    problem = read_request(path).request.reconfiguration
    day = {"shifts": 2, "hours_per_shift": 8, "break_hours": 0.5, "max_overtime_hours": 1.5}
    assert problem.shift_plans == [pb.ShiftPlan(id="two", days_per_year=250, **day)]
    first = problem.generations[0]
    assert (first.shift_plans, first.efficiency) == (["two"], 0.85)
    assert not first.HasField("production_seconds")
    assert problem.timing == pb.TIMING_MID_YEAR


def test_a_working_time_without_a_unit_is_seconds_only_in_older_formats(path):
    set_cells(path, "Generations", E1="Production time", E2=2000, E3="2 h", E4="2 h")
    (fault,) = faults_of(read_request, path)
    assert fault.startswith("sheet Generations, cell E2: '2000' may be hours or seconds")
    set_cells(path, "Settings", **{setting(path, "Format version"): 2})
    assert read_request(path).request.reconfiguration.generations[0].production_seconds == 2000


def test_a_choice_rule_and_an_interaction_are_typed_in(tmp_path):
    request = case("design_chair")
    del request.design.survey.respondents[1:]
    path = request_file(tmp_path, request)
    first, second = request.design.survey.columns[:2]
    set_cells(path, "Survey", Z1=f"interaction: {first}, {second}", Z2=-4)
    set_cells(path, "Settings", **{setting(path, "Choice rule"): "Randomized first choice"})
    survey = read_request(path).request.design.survey
    assert survey.choice.rule == pb.CHOICE_RULE_RANDOMIZED_FIRST_CHOICE
    assert survey.interactions[0].instances == [first, second]
    assert survey.respondents[0].interaction_worths == [-4]


def test_in_version_1_a_newer_name_is_the_users_own(tmp_path):
    path = Path(shutil.copy(Path(__file__).parents[1] / "version_1/reconfiguration.xlsx", tmp_path))
    before = read_request(path).request

    def change(book):
        book["Generations"]["Z1"] = "Crews"
        book["Generations"]["Z2"] = 3
        book["Tasks"]["Z1"] = "Limit switch"
        book["Tasks"]["Y1"] = "Move costs"
        for name in "Processes", "Limit":
            book.create_sheet(name).append(["Welding"])
            book[name].append(["ask Purchasing"])

    table = read_request(edited(path, change))
    assert table.request == before
    assert "its column 'Crews' is not read. To have it read, set Format" in " ".join(table.notes)
