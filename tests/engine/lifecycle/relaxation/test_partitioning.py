"""The set-partitioning relaxation alone, against brute force."""

import math

import pytest

from coevo import v1 as pb
from coevo_cp.lifecycle.evaluator import LinesEvaluator
from coevo_cp.lifecycle.relaxation import partitioning
from coevo_cp.line.closed_sets import TooLarge
from coevo_cp.problems.reconfiguration.steps import TABLE
from coevo_cp.search.budget import Budget
from coevo_cp.search.run import Run
from coevo_cp.search.scheduler import run_table
from tests.engine.lifecycle.cases import (
    MONEY_SAMPLES,
    SAMPLES,
    claimed_features,
    features_in,
    life_of,
    solved,
)
from tests.engine.lifecycle.relaxation.support import (
    TOLERANCE,
    by_counting,
    by_set_partitioning,
    with_classes,
)
from tests.engine.lifecycle.relaxation.test_counting import TIGHT

STEP = "set partitioning"
# The dual values are inexact, so a tight bound ends this part below the optimum.
NEAR = 1e-3


@pytest.mark.parametrize("sample", SAMPLES[::2] + MONEY_SAMPLES[::2], ids=str)
def test_it_never_passes_the_optimum(sample):
    life, optimum = solved(*sample)
    # Without a plan its dual values grow without end, and must stay finite.
    bound = by_set_partitioning(life, min(optimum, 1e4), work=0.02)
    assert math.isfinite(bound)
    assert bound <= optimum + TOLERANCE


@pytest.mark.parametrize("sample", TIGHT, ids=str)
def test_it_meets_the_optimum_wherever_counting_does(sample):
    life, optimum = solved(*sample)
    bound = by_set_partitioning(life, optimum)
    assert optimum - NEAR * abs(optimum) <= bound <= optimum + TOLERANCE


def test_it_is_tight_under_every_feature_that_it_claims():
    assert features_in(TIGHT) == claimed_features(STEP)


def test_it_declines_stations_that_are_not_counted_by_width():
    with with_classes(1), pytest.raises(TooLarge):
        by_set_partitioning(*solved(*TIGHT[0]))


def robot_line(tasks):
    """A robot takes 0.6 cycles for a task, so it does one only. A worker does two for less."""
    processes = [
        {"id": "by hand", "seconds": 5},
        {"id": "by robot", "seconds": 6, "resources": ["robot"], "automatic": True},
    ]
    ids = [f"t{number}" for number in range(tasks)]
    return {
        "tasks": [{"id": id_, "processes": processes} for id_ in ids],
        "center": {"purchase_cost": 10},
        "resources": [{"id": "robot", "purchase_cost": 60}],
        "line": {"max_parallel_centers": 1, "max_centers": tasks},
        "generations": [
            {"tasks": ids, "volume": 360, "production_seconds": 3600, "wage_per_hour": 100}
        ],
    }


def test_it_declines_tasks_that_share_resources_in_many_ways():
    problem = robot_line(10)
    tools = list("abcde")
    problem["resources"] += [{"id": id_} for id_ in tools]
    for task in problem["tasks"]:
        task["resources"] = tools
    with pytest.raises(TooLarge):
        by_set_partitioning(life_of(problem), 1000)


def test_a_part_of_a_robot_cannot_be_bought():
    life = life_of(robot_line(10))
    by_hand = 5 * (100 + 10)
    assert by_counting(life) == pytest.approx(6 * (60 + 10))
    assert by_hand * (1 - NEAR) <= by_set_partitioning(life, by_hand) <= by_hand


@pytest.mark.parametrize(("tasks", "runs"), [(10, False), (20, True)])
def test_the_step_takes_the_lines_with_too_many_closed_sets(tasks, runs):
    for kernels in partitioning.KERNELS:
        kernels.compile()
    run = Run(LinesEvaluator(life_of(robot_line(tasks))), pb.Options(), Budget(600, 20))
    run_table(TABLE.without(*set(TABLE.names) - {"construction", STEP}), run)
    assert (run.bound > 0.99 * tasks / 2 * (100 + 10)) == runs
