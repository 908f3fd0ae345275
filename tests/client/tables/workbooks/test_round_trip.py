"""A request comes back from its workbook byte for byte."""

import itertools
import math
import random
from pathlib import Path

import openpyxl
import pytest
from google.protobuf import json_format

from coevo import v1 as pb
from coevo_client.errors import InvalidInput
from coevo_client.tables import read_plan, read_request, request_workbook
from tests.client.tables.support import case, request_file, request_of, rows_of
from tests.client.tables.workbooks.samples import PROBLEMS, full_request

STORED = [Path(__file__).parents[1] / f"version_{version}" for version in (1, 2, 3)]
AWKWARD = [
    *("1", "007", "7", "1.0", "1.10", "1.1", "1,1", "0", "1e3", "1-2", "10%", "1:30", "TRUE"),
    *("a", "b", "A", "a b", "a;b", "a; b", "a,b", "a and b", "a/b", " a", "a ", "a\nb", "a\r\nb"),
    *("none", "None", "-", "n/a", "x", "Total", "Sum:", "Task", "Name", "Weight", "id", "notes"),
    *("=1+1", "+1", "@a", "#N/A", "# a", "'a", '"a"', '"', 'a"b', "\\", "<script>", "[red]"),
    *(
        "a (min)",
        "Interaction: a",
        "min",
        "s",
        "_x000D_",
        "x005F_",
        "\x00",
        "\x1b[1m",
        "\u200b",
        "é",
        "e\u0301",
        "椅😀",
    ),
]
FLOATS = [0.1 + 0.2, 1 / 3, 5e-324, 1.7976931348623157e308, 1e-7, 1e22, 123456789012345680.0, -0.0]


def assert_comes_back(folder, request):
    table = read_request(request_file(folder, request))
    assert table.request == request
    assert exactly(table.request) == exactly(request)
    assert table.notes == []


def exactly(message):
    return message.SerializeToString(deterministic=True)


@pytest.mark.parametrize(
    "name", ["plan_thesis_2", "design_chair", "balance_mixed", "portfolio_chair", "coevolve_small"]
)
def test_an_ordinary_case(tmp_path, name):
    assert_comes_back(tmp_path, case(name))


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_field_of_the_contract_comes_back(tmp_path, problem):
    assert_comes_back(tmp_path, full_request(problem))


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_field_of_the_contract_has_a_cell_of_its_own(tmp_path, problem):
    """Fails for a new field until it is in the layout. Only a plan's figures need no cell."""
    request = full_request(problem, floats=itertools.count(0.5))
    for generation in (
        *request.options.start_plan.generations,
        *request.options.kept_plan.generations,
    ):
        stations = [
            pb.Station(
                id=each.id,
                centers=each.centers,
                tasks=each.tasks,
                resources=each.resources,
                processes=dict(zip(each.tasks, each.processes.values(), strict=True)),
                schedule=[
                    pb.ScheduledTask(task=task, positions=slot.positions)
                    for task, slot in zip(each.tasks, each.schedule, strict=True)
                ],
            )
            for each in generation.stations
        ]
        variants = [pb.Variant(instances=v.instances, share=v.share) for v in generation.variants]
        hours = {"shift_plan": generation.shift_plan, "overtime_hours": generation.overtime_hours}
        generation.CopyFrom(pb.GenerationPlan(stations=stations, variants=variants, **hours))
    path = request_file(tmp_path, request)
    assert "Other fields" not in openpyxl.load_workbook(path, read_only=True).sheetnames
    assert read_request(path).request == request


def awkward_request(problem, ids):
    """Every id is defined, and referred to from every kind of place."""
    pairs = [list(pair) for pair in itertools.pairwise(ids)]
    line = {"together": [{"tasks": ids}], "apart": [{"tasks": [id_]} for id_ in ids]}
    line["fixed"] = [{"task": id_, "station": 1} for id_ in ids]
    line["limits"] = [{"id": id_, "tasks": {id_: 1}} for id_ in ids]
    tasks = [{"id": id_, "name": id_, "after": ids[:n][-2:]} for n, id_ in enumerate(ids)]
    times = dict.fromkeys(ids[::2], 1.0)
    modules = [{**task, "instances": [{"id": task["id"]}]} for task in tasks]
    family = {"modules": modules, "prohibited": [{"instances": pair} for pair in pairs]}
    worths = {"part_worths": [1] * len(ids), "interaction_worths": [2] * len(pairs)}
    respondents = [{"id": id_, **worths} for id_ in ids]
    survey = {"columns": ids, "respondents": respondents, "interactions": family["prohibited"]}
    problems = {
        "balance": {"tasks": tasks, "models": [{"id": id_, "task_seconds": times} for id_ in ids]},
        "reconfiguration": {
            "tasks": [{**t, "resources": [t["id"]], "processes": [{"id": t["id"]}]} for t in tasks],
            "resources": [{"id": id_} for id_ in ids],
            "generations": [
                {"tasks": ids, "task_seconds": times, "resource_prices": {i: {} for i in ids}},
                {"tasks": ids[::-1], "task_seconds": times},
            ],
        },
        "design": {"family": family, "survey": survey},
        "portfolio": {"family": family, "demand": times},
    }
    stations = [{"id": id_, "centers": 1, "tasks": [id_], "processes": {id_: id_}} for id_ in ids]
    plan = {"stations": stations, "variants": [{"instances": ids}]}
    options = {"start_plan": {"generations": [plan]}}
    return request_of(options=options, **{problem: {**problems[problem], "line": line}})


@pytest.mark.parametrize("problem", ["balance", "reconfiguration", "design", "portfolio"])
def test_awkward_ids(tmp_path, problem):
    assert_comes_back(tmp_path, awkward_request(problem, AWKWARD))
    for seed in range(3):
        ids = random.Random(seed).sample(AWKWARD, 8)
        assert_comes_back(tmp_path, awkward_request(problem, ids))


@pytest.mark.parametrize("problem", PROBLEMS)
def test_awkward_texts_and_floats_in_every_field(tmp_path, problem):
    request = full_request(problem, itertools.cycle(AWKWARD), itertools.cycle(FLOATS))
    assert_comes_back(tmp_path, request)


def test_working_times_are_written_in_hours_and_keep_every_digit(tmp_path):
    rng = random.Random(0)
    seconds = [12_960_000, 1800, 600, 1000, 1.234, *(rng.uniform(0, 1e7) for _ in range(100))]
    request = request_of(
        reconfiguration={"generations": [{"shutdown_seconds": s} for s in seconds]}
    )
    assert_comes_back(tmp_path, request)
    heads, *rows = rows_of(tmp_path / "request.xlsx", "Generations")
    cells = [row[heads.index("Planned shutdown (h)")] for row in rows]
    assert cells[:5] == [3600, 0.5, "10 min", "1000 s", "1.2340 s"]


@pytest.mark.parametrize(
    "members",
    [
        {"balance": {}},
        {"balance": {"line": {}}, "options": {}},
        {"balance": {"centers": 0, "line": {"max_centers": 0}}, "options": {"genetic": {}}},
        {"balance": {"tasks": [{"id": "A"}, {"id": "B", "seconds": 0}, {}]}},
        {"balance": {"tasks": [{"id": "A"}, {"id": "A", "after": ["a", "", "A", "A"]}]}},
        {"balance": {}, "options": {"start_plan": {}, "work_limit": 0}},
        {"balance": {}, "options": {"method": "METHOD_HYBRID"}},
        {"design": {"family": {}, "survey": {}, "required_variants": [{}]}},
        {"design": {"survey": {"respondents": [{}, {"weight": 1, "price_sensitivity": 0}]}}},
        {"design": {}, "options": {"start_plan": {"generations": [{}, {"stations": [{}]}]}}},
        {"reconfiguration": {"center": {}, "existing_line": {}, "generations": [{}]}},
        {"reconfiguration": {"generations": [{"center_prices": {}, "budget": 0}]}},
        {
            "reconfiguration": {
                "tasks": [{"id": "A"}],
                "generations": [{"tasks": ["A"], "task_seconds": {"A": 1}}],
            }
        },
        {"coevolution": {"generations": [{}, {"survey": {}}], "existing_variants": [{}, {}]}},
    ],
)
def test_set_and_unset_stay_apart(tmp_path, members):
    assert_comes_back(tmp_path, request_of(**members))


def test_no_text_becomes_a_formula_or_an_error(tmp_path):
    book = openpyxl.load_workbook(request_file(tmp_path, awkward_request("design", AWKWARD)))
    cells = [cell for sheet in book for row in sheet for cell in row if cell.value is not None]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {"=1+1", "007", "#N/A"} <= {cell.value for cell in cells}


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        (pb.SolveRequest(), "needs one of"),
        (pb.SolveRequest(balance=pb.Balance(cycle_seconds=math.inf)), "cannot hold"),
        (request_of(design={"survey": {"columns": ["A"], "respondents": [{}]}}), "needs a value"),
        (request_of(balance={"tasks": [{"id": "A", "name": "n" * 40_000}]}), "32,767 characters"),
    ],
)
def test_what_a_workbook_cannot_hold_is_refused(request_, cause):
    with pytest.raises(InvalidInput, match=cause):
        request_workbook(request_)


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_stored_request_opens(folder, problem):
    stored = json_format.Parse((folder / f"{problem}.json").read_text(), pb.SolveRequest())
    assert read_request(folder / f"{problem}.xlsx").request == stored


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_a_stored_plan_opens(folder):
    stored = json_format.Parse((folder / "plan.json").read_text(), pb.Plan())
    assert read_plan(folder / "plan.xlsx") == stored


def test_reading_prints_nothing(tmp_path, capsys):
    """It would spoil the output of --json. openpyxl 3.1.0 prints the sheets' print titles."""
    read_request(request_file(tmp_path, full_request("balance")))
    assert capsys.readouterr().out == ""
