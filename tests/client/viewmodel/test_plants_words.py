"""Work lists, warnings and paybacks speak of the plant's own tasks, tools and stations."""

from google.protobuf.json_format import ParseDict

import coevo_cp
from coevo import v1 as pb
from coevo_client import render_report, wording
from coevo_client.viewmodel.plan import PlanView


def request_of(**problem):
    return ParseDict(problem, pb.SolveRequest())


def work_list(request, *stations):
    line = [{"centers": 1, "tasks": tasks} for tasks in stations]
    answer = coevo_cp.evaluate(request, ParseDict({"generations": [{"stations": line}]}, pb.Plan()))
    (generation,) = PlanView(request, pb.SolveResponse(plan=answer.plan), ()).generations
    return [item.sentence for item in generation.changeover.items]


def today(*stations):
    numbered = enumerate(stations, 1)
    return {"stations": [{"name": f"OP{n}0", "centers": 1, "tasks": x} for n, x in numbered]}


def pressing(takt):
    tasks = [
        {"id": "a", "seconds": 30, "resources": ["press"]},
        {"id": "b", "seconds": 30, "resources": ["press", "driver"]},
        {"id": "c", "seconds": 10, "resources": ["driver"]},
    ]
    line = today(["a", "b"], ["c"])
    return request_of(balance={"cycle_seconds": takt, "tasks": tasks, "existing_line": line})


def test_a_balance_names_the_tools_that_a_moved_task_lacks():
    assert work_list(pressing(50), ["a"], ["b", "c"]) == [
        "Move task b from station OP10 to station OP20; it needs press there"
    ]


def test_todays_overload_has_the_stations_name_and_a_takt_that_shows_it():
    (rounded,) = coevo_cp.validate(pressing(50.12345)).warnings
    assert "station OP10 is overloaded" in rounded
    assert "60 s at a takt of 50.12 s" in rounded
    assert "60 s at a takt of 59.999 s" in coevo_cp.validate(pressing(59.999)).warnings[0]


def gear_line(**more):
    tasks = [
        {"id": "10", "name": "Set base", "seconds": 10},
        {"id": "20", "name": "Fit gear", "seconds": 10},
        {"id": "20@2", "name": "Fit gear", "seconds": 70},
        {"id": "30", "name": "Pack", "seconds": 10},
    ]
    generation = {"tasks": ["10", "20@2", "30"], "volume": 100, "wage_per_hour": 1, "years": 2}
    hours = {"id": "day", "shifts": 1, "hours_per_shift": 1, "days_per_year": 1}
    problem = {"tasks": tasks, "generations": [generation], "shift_plans": [hours]}
    line = today(["10", "20"], ["30"])
    return request_of(reconfiguration=problem | {"existing_line": line} | more)


def test_a_task_that_replaces_one_of_its_name_is_one_entry():
    change = "Change task Fit gear (20 becomes 20@2)"
    assert work_list(gear_line(), ["10", "20@2"], ["30"]) == [f"{change} at station OP10"]
    assert work_list(gear_line(), ["10"], ["20@2", "30"]) == [
        f"{change}, and move it from station OP10 to station OP20"
    ]


def test_a_missing_baseline_names_its_task_and_the_report_the_workbooks_labels():
    request = gear_line(discount_rate=0.1, line={"max_parallel_centers": 1})
    request.reconfiguration.generations[0].volume = 120
    request.reconfiguration.shift_plans[0].max_overtime_hours = 1
    response = coevo_cp.solve(request)
    assert response.missing_baselines[0].reason.endswith("of 60 s) [20@2 is Fit gear].")
    assert "set “Timing” to “mid-year”" in render_report(request, response)


def test_a_payback_against_a_search_that_was_cut_short_is_the_best_case():
    baseline = pb.Baseline(extra_outlay=5, payback_years=1.5, cut_short=True)
    assert wording.payback(baseline) == "1.5 years at best"
