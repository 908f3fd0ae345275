"""Drafts are found again, whichever release wrote them. Never write format_1.draft anew."""

import asyncio
import contextlib
import json
import os
import shutil
from pathlib import Path

import pytest

from coevo_client import AsyncClient
from coevo_client.tables.options import ReadOptions
from coevo_client.workbench.actions import ACTIONS
from coevo_client.workbench.drafts import Drafts
from coevo_client.workbench.opening import accept, open_request
from coevo_client.workbench.views.state import View, state_view
from coevo_client.workbench.workspace import Workspace
from tests.client.workbench.support import plant, stations

EDITED = ["A", "BD"]
UNEDITED = ["AB", "D"]
# It stands for the same file as another release reads it, or for a file that was changed.
OTHER = plant(task_move_cost=101)


@pytest.fixture
def opened(real_server, write, tmp_path):
    """Opens a file beside the draft that release 0.2 made of plant.json."""
    folder = tmp_path / "drafts"
    folder.mkdir()
    shutil.copy(Path(__file__).with_name("format_1.draft"), folder / "abc.draft")
    os.utime(folder / "abc.draft", (2000, 2000))

    async def open_file(request, name="plant.json", changed_at=1000, then=None):
        path = write(name, request)
        os.utime(path, (changed_at, changed_at))
        async with (
            AsyncClient(real_server) as client,
            contextlib.aclosing(Workspace(client, Drafts(folder))) as workspace,
        ):
            options = ReadOptions(centers=2 if path.suffix == ".csv" else None)
            await open_request(workspace, path, options, is_from_command_line=True)
            if workspace.file_import:
                await accept(workspace)
            if then:
                await ACTIONS[then](workspace, {"id": "abc"} if then == "resume" else {})
            return state_view(workspace, View("line"))["project"]

    return lambda *arguments, **more: asyncio.run(open_file(*arguments, **more))


def test_the_same_request_gets_its_edits_back_under_any_name(opened):
    project = opened(plant(), "copy.json", changed_at=3000)
    assert stations(project) == EDITED
    assert "earlier release" not in str(project["figures"]["notes"])
    assert project["figures"]["decision"]


def test_a_file_that_now_reads_differently_gets_its_edits_back_for_good(opened):
    project = opened(OTHER)
    assert stations(project) == EDITED
    assert "earlier release" in project["figures"]["notes"][-1]
    assert stations(opened(OTHER)) == EDITED
    # Within one release another reading is due to other flags, and is meant.
    assert stations(opened(plant(task_move_cost=102))) == UNEDITED


def test_a_task_table_that_now_gives_tools_and_station_names_gets_its_edits_back(opened, tmp_path):
    draft = tmp_path / "drafts" / "abc.draft"
    head, state = draft.read_text().splitlines()
    draft.write_text(f"{json.dumps(json.loads(head) | {'name': 'line.csv'})}\n{state}")
    table = "Task,Time,Tool,Station\nA,5,Press,Trim 1\nB,4,Jig,Chassis 1\n"
    assert stations(opened(table, "line.csv")) == EDITED


def test_the_plan_that_a_draft_had_set_aside_becomes_a_scenario(opened, tmp_path):
    draft = tmp_path / "drafts" / "abc.draft"
    head, state = map(json.loads, draft.read_text().splitlines())
    for part in "request", "response":
        state["parts"][f"aside_{part}"] = state["parts"][f"best_{part}"]
    draft.write_text(f"{json.dumps(head)}\n{json.dumps(state)}")
    assert opened(plant())["scenarios"] == ["Base case", "Set aside"]


def test_a_changed_file_opens_as_it_is_and_its_edits_are_offered(opened):
    project = opened(OTHER, changed_at=3000)
    assert (stations(project), project["earlier_draft"]) == (UNEDITED, "abc")
    assert not opened(OTHER, "another.json")["earlier_draft"]
    assert stations(opened(OTHER, changed_at=3000, then="resume")) == EDITED
