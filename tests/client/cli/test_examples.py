"""Every example, through every verb."""

import json
from pathlib import Path

import pytest

import coevo_cp
from coevo import v1 as pb
from coevo_client import read_request
from coevo_client.example_files import SUMMARIES, find

REPEATABLE = "--work-limit", "0.2", "--workers", "1", "--no-baselines", "--time-limit", "600"


def answer(result):
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_the_list_has_every_packaged_example(run):
    packaged = (Path(__file__).parents[3] / "examples").iterdir()
    listed = [line.split()[0] for line in run("example").stdout.splitlines()]
    assert sorted(listed) == sorted(path.stem for path in packaged)


def test_a_table_is_saved_only_as_a_table(run, tmp_path):
    assert run("example", "routing", "-o", "routing.xlsx").exit_code == 2
    assert run("example", "routing", "-o", "missing/routing.csv").exit_code == 2
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", SUMMARIES)
def test_json_and_workbook_give_the_same_objective(cli, write, name, tmp_path):
    write("in.json", cli("example", name).stdout)
    assert cli("example", name, "-o", "in.xlsx").exit_code == 0
    assert cli("convert", "in.xlsx", "back.json").exit_code == 0
    assert read_request(tmp_path / "back.json") == read_request(tmp_path / "in.json")

    objective = answer(cli("plan", "in.json", *REPEATABLE, "--json", "-o", "out.xlsx"))["objective"]
    assert answer(cli("plan", "in.xlsx", *REPEATABLE, "--json"))["objective"] == objective
    evaluated = answer(cli("evaluate", "in.xlsx", "out.xlsx", "--json", "--report", "out.html"))
    assert evaluated["objective"] == pytest.approx(objective, rel=1e-9)
    assert "<html" in (tmp_path / "out.html").read_text()


def plan_of(name):
    request = read_request(find(name))
    request.options.MergeFrom(
        pb.Options(method=pb.METHOD_CP_SAT, workers=1, time_limit_seconds=600)
    )
    response = coevo_cp.solve(request)
    assert response.status == pb.STATUS_OPTIMAL
    return response, {each.name: each for each in response.baselines}


def test_gen_data_puts_a_station_into_its_running_line():
    response, _ = plan_of("gen_data")
    first, *between, last = (each.name for each in response.plan.generations[0].stations)
    assert (first, sorted(between), last) == ("OP10", ["", "OP20"], "OP30")


def test_gen_data_lists_its_configurations_at_the_plain_hours():
    (line,) = coevo_cp.list_configurations(read_request(find("gen_data")), 1, 1).configurations
    assert line.cycle_seconds == pytest.approx(0.9 * 2 * 250 * 7.5 * 3600 / 144_000)


def test_uncertain_installs_a_rig_that_the_likeliest_future_does_not_need():
    """docs/uncertainty.md quotes these figures."""
    response, baselines = plan_of("uncertain")
    likeliest = baselines["most_likely"]
    assert response.plan.generations[0].stations[0].idle_resources == ["vacuum"]
    assert not any(each.idle_resources for each in likeliest.plan.generations[0].stations)
    assert (round(likeliest.objective), round(response.objective)) == (809_038, 758_286)


def test_automation_buys_its_robot_in_the_second_generation():
    response, baselines = plan_of("automation")
    lines = [each.stations for each in response.plan.generations]
    assert [any(each.automatic_tasks for each in line) for line in lines] == [False, True, True]
    assert baselines["first_processes"].gain > 0
