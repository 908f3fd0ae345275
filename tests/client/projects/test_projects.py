"""Routings become generations, and each generation is its routing again."""

import itertools
import random

import pytest

import coevo_cp
from coevo import v1 as pb
from coevo_client import InvalidInput
from coevo_client.projects import Plant, add_generation, gaps_in, new_project
from coevo_client.tables.routing import read_routing
from coevo_client.tables.tasks.matching import match_tasks

HEAD = "Op,Name,Time,Predecessors,Tool,Station"
TODAY = f"{HEAD}|10,Base,20,,,A10|20,Motor,30,10,Hoist,A10|30,Test,40,20,Rig,A20"
PLANT = Plant(volumes=[90_000], wage=30)


def routing(text):
    return read_routing(text.replace("|", "\n").encode(), "pasted cells").request.balance


def project_of(*texts, plant=PLANT):
    return new_project([(f"r{n}", routing(text)) for n, text in enumerate(texts)], plant)


def test_one_table_stays_and_no_price_or_limit_is_made_up():
    project = project_of(TODAY, plant=Plant([90_000, 100_000, 120_000], [2, 3], 30, shifts=2))
    problem = project.request.reconfiguration
    assert [(x.volume, x.years) for x in problem.generations] == [(200_000, 2), (360_000, 3)]
    assert [x.lines() for x in project.changes] == [
        [f"Generation {n}: the routing stays."] for n in (1, 2)
    ]
    today = problem.existing_line
    assert today.production_seconds / today.volume == 2 * 7.5 * 240 * 3600 / 90_000
    assert [(x.shifts, x.max_overtime_hours) for x in problem.shift_plans] == [
        (2, 2),
        (1, 2),
        (3, 0),
    ]
    assert problem.line == pb.LineRules(insert_stations=True)
    assert problem.timing == pb.TIMING_MID_YEAR
    checked = coevo_cp.validate(project.request)
    assert not checked.faults
    assert "No price for a center, Hoist and Rig, so they count as free." in checked.warnings


def test_the_engine_is_silent_once_every_gap_is_filled():
    request = project_of(TODAY, plant=Plant()).request
    required = [gap.path for gap in gaps_in(request) if gap.required]
    assert sorted(required) == sorted(each.field for each in coevo_cp.validate(request).faults)
    for gap in gaps_in(request):
        exec(f"request.{gap.path} = 2")
    assert gaps_in(request) == []
    assert coevo_cp.validate(request) == pb.ValidateResponse()
    request.reconfiguration.resources[1].purchase_cost = 0
    assert coevo_cp.validate(request).warnings == ["No price for Rig, so it counts as free."]


@pytest.mark.parametrize(
    "label", ["price", "install time", "task move cost", "lost unit cost", "wage factor", "volume"]
)
def test_the_engine_names_each_kind_of_gap(label):
    request = project_of(TODAY, plant=Plant()).request
    for gap in gaps_in(request):
        if gap.required or gap.label != label:
            exec(f"request.{gap.path} = 2")
    (warning,) = coevo_cp.validate(request).warnings
    assert warning.startswith(f"No {label}")


def test_changes_are_listed_and_other_tools_make_a_revision():
    later = f"{HEAD}|020,Motor,35,,hoist,|25,Seal,10,020,Gun,|30,Test,40,25,Gun,"
    project = project_of(TODAY, later)
    assert project.changes[0].lines() == [
        "Generation 1 (r1): 3 tasks, 85 s of work against 90 s.",
        "  New tasks: 25 Seal (10 s)",
        "  Dropped tasks: 10 Base",
        "  Other times: 20 Motor (35 s, was 30 s)",
        "  Revised tasks: 30 Test (Gun in place of Rig; now 30@2)",
        "  New tools: Gun",
    ]
    generation = project.request.reconfiguration.generations[0]
    assert (generation.tasks, generation.task_seconds) == (["20", "25", "30@2"], {"20": 35})


def test_a_table_without_tools_or_links_keeps_the_earlier_ones():
    problem = project_of(TODAY, "Op,Time|10,20|20,25|30,40").request.reconfiguration
    assert [(x.after, x.resources) for x in problem.tasks[1:]] == [
        (["10"], ["Hoist"]),
        (["20"], ["Rig"]),
    ]


def test_todays_links_bind_no_generation_but_a_generations_links_bind_the_others():
    free = TODAY.replace("40,20", "40,10")
    project = project_of(TODAY, free)
    assert project.request.reconfiguration.tasks[2].after == ["10"]
    assert (project.changes[0].links_dropped, project.warnings) == (["20 before 30"], [])
    for texts in (TODAY, free), (free, TODAY):
        (warning,) = project_of(TODAY, *texts).warnings
        assert "20 before 30" in warning


def random_routing(chance):
    ids = chance.sample("ABCDEFG", chance.randint(3, 6))
    rows = [
        f"{id_},n{id_},{chance.choice([10, 20])},{';'.join(chance.sample(ids[:n], min(n, 2)))},"
        f"{chance.choice(['Jig', 'Jig', 'Press'])},{n // 2 + 1}"
        for n, id_ in enumerate(ids)
    ]
    return "|".join([HEAD, *rows])


@pytest.mark.parametrize("seed", range(25))
def test_each_generation_has_its_routings_times_tools_and_order(seed):
    chance = random.Random(seed)
    texts = [random_routing(chance) for _ in range(4)]
    request = add_generation(project_of(*texts[:3]).request, routing(texts[3]), "r3").request
    assert not coevo_cp.validate(request).faults
    problem = request.reconfiguration
    tasks = {task.id: task for task in problem.tasks}
    for text, generation in zip(texts[1:], problem.generations, strict=True):
        given = routing(text).tasks
        ids = match_tasks([task.id for task in given], generation.tasks)
        assert sorted(ids.values()) == sorted(generation.tasks)
        for task in given:
            own = tasks[ids[task.id]]
            assert generation.task_seconds.get(own.id, own.seconds) == task.seconds
            assert own.resources == task.resources
            assert {ids[each] for each in task.after} <= set(own.after)


def test_a_routing_takes_the_place_of_the_one_that_stayed():
    later = TODAY + "|40,Pack,5,30,,"
    replaced = add_generation(project_of(TODAY).request, routing(later), "r1", replace_last=True)
    assert replaced.request == project_of(TODAY, later).request


def test_figures_that_look_wrong_draw_a_warning():
    (warning,) = project_of(TODAY, plant=Plant([144_000])).warnings
    assert "takt of 45 s" in warning and "A10 (50 s)" in warning and "A20" not in warning
    renumbered = f"{HEAD}|10,Clean,5,,,|20,Base,20,10,,|30,Motor,30,20,Hoist,"
    assert any("numbered anew" in each for each in project_of(TODAY, renumbered).warnings)


@pytest.mark.parametrize(
    ("plant", "flag"),
    [
        (Plant([1, 2]), "--volume"),
        (Plant([1, 0, 2]), "--volume"),
        (Plant([1, 2, 3, 4], [1, 2]), "--years"),
        (Plant(shifts=4), "--shifts"),
        (Plant(wage=-1), "--wage"),
    ],
)
def test_bad_figures_name_their_flag(plant, flag):
    with pytest.raises(InvalidInput, match=flag):
        project_of(*itertools.repeat(TODAY, 3), plant=plant)
