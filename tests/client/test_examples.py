"""Every example, through every verb."""

import json
from pathlib import Path

import pytest

from coevo_client import read_request
from coevo_client.cli.examples import SUMMARIES

REPEATABLE = "--work-limit", "0.2", "--workers", "1", "--no-baselines", "--time-limit", "600"


def answer(result):
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_the_list_has_every_packaged_example(run):
    packaged = (Path(__file__).parents[2] / "examples").glob("*.json")
    listed = [line.split()[0] for line in run("example").stdout.splitlines()]
    assert sorted(listed) == sorted(path.stem for path in packaged)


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
