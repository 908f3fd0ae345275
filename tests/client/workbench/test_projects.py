"""Scenarios, and the file that holds them. Never write version_1.coevo anew."""

import json
from pathlib import Path

import pytest

from tests.client.workbench.support import plant, stations

STORED = Path(__file__).with_name("version_1.coevo")


def compared(workbench, **view):
    return workbench.call("state", tab="comparison", **view)["comparison"]


def test_a_project_file_of_version_1_opens_whole(workbench):
    project = workbench.upload("mower.coevo", STORED.read_bytes())
    assert workbench.faults == []
    assert (project["scenarios"], project["scenario"]) == (["Base case", "Dearer"], "Dearer")
    assert [each["message"] for each in project["faults"]] == [
        "Tasks, row 2, Move cost: 'some' is not a number"
    ]
    assert project["figures"]["pins"][0]["value"] == "Place deck on pallet"
    assert len(project["generations"]) == 5
    assert workbench.call("state", tab="problem", page="Generations")["problem"]["generations"][
        "spread"
    ] == pytest.approx(20)
    changed = compared(workbench)["tables"][0]["rows"][1]
    assert (changed["label"], changed["other"], changed["value"]) == (
        "Generation 1: Wage per hour",
        "30",
        "36",
    )
    project = workbench.act("switch_scenario", name="Base case")
    assert project["figures"]["tables"][0]["title"] == "Baselines"
    table = workbench.fetch("api/download/table?generation=1").data.decode()
    assert table.startswith("Operation;Description") and "Fit mulching plug" in table


def test_scenarios_are_edited_apart_saved_together_and_undone(workbench):
    workbench.upload("plant.json", plant())
    workbench.act("copy_scenario", name="Pump later")
    workbench.act("edit", kind="move_task", task="B", station=2)
    workbench.act("rename_scenario", name="Base case")
    assert "already" in workbench.faults[0]["message"]
    assert [each["title"] for each in compared(workbench)["sides"]] == ["Base case", "Pump later"]
    saved = workbench.fetch("api/download/project").data
    assert stations(workbench.act("delete_scenario", name="Pump later")) == ["AB", "D"]
    assert stations(workbench.act("undo")) == ["A", "BD"]
    assert stations(workbench.upload("plant.coevo", saved)) == ["A", "BD"]
    assert stations(workbench.act("switch_scenario", name="Base case")) == ["AB", "D"]


def test_plans_over_different_years_are_not_called_comparable(workbench):
    workbench.upload("plant.json", plant())
    workbench.act("copy_scenario", name="Shorter")
    workbench.act("edit_problem", kind="remove_rows", grid="Generations", rows=[1])
    view = compared(workbench, against="scenario:Shorter", shown="scenario:Base case", generation=2)
    assert view["caveat"].startswith("These plans cover 1 year and 2 years")
    assert compared(workbench)["difference"]["tone"] == "neutral"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 2}, "newer coevo-client"),
        ({"active": "None such"}, "damaged"),
        ({"tables": {}}, "damaged"),
        ({"scenarios": [{"parts": {"request": "r"}, "messages": {"r": "AAAA"}}]}, "damaged"),
    ],
)
def test_a_project_file_that_cannot_be_read_is_refused_and_the_work_stays(workbench, change, cause):
    before = workbench.upload("plant.json", plant())
    assert workbench.upload("mower.coevo", json.loads(STORED.read_bytes()) | change) == before
    assert workbench.faults[0]["place"] == "mower.coevo"
    assert cause in workbench.faults[0]["message"]
