"""Among plans of equal objective: fewer task moves, then less work, then less overtime."""

import itertools
import math

import pytest

import coevo_cp
from tests.engine.plant_cases import MOST_CENTERS, plant
from tests.engine.plant_optimum import every_line
from tests.engine.plant_oracle import NO_STATION, Plant
from tests.engine.support import COUNTED, only_steps, plan_of, request_of, solve


def rank_of(response):
    generations = response.plan.generations
    names = ("task_moves", "changeover_work_seconds", "overtime_hours")
    totals = [sum(getattr(each, name) for each in generations) for name in names]
    return [response.objective, *totals]


def best_rank(problem):
    """Of a problem with one generation and numbered stations, by going through every plan."""
    oracle = Plant(problem)
    old = oracle.existing
    shared = {task for station in old for task in station.tasks} & {
        *problem["generations"][0]["tasks"]
    }
    ranks = []
    for line in every_line(oracle, 0, MOST_CENTERS, None):
        refits = [
            oracle.refit(*pair) for pair in itertools.zip_longest(old, line, fillvalue=NO_STATION)
        ]
        moves = len(shared) - sum(len(staying) for _, staying in refits)
        work = sum(seconds for seconds, _ in refits)
        for hours in oracle.choices(0):
            ranks.append([round(oracle.objective([line], [hours]), 6), moves, work, hours[1]])
    return min(ranks, default=[math.inf])


@pytest.mark.parametrize("wage", [0, 20])
def test_cp_sat_finds_the_first_in_that_order(wage):
    """Without a wage, work and overtime are free."""
    for seed in range(8):
        problem = plant(seed, "shift_plans")
        problem["generations"][1:] = []
        problem["generations"][0] |= {"wage_per_hour": wage, "lost_unit_cost": 0}
        best = best_rank(problem)
        if best[0] < math.inf:
            options = {"method": "METHOD_CP_SAT", "work_limit": 20, "skip_baselines": True}
            response = solve({"reconfiguration": problem}, **options, **COUNTED)
            assert rank_of(response) == pytest.approx(best), seed


def test_a_longer_shift_is_preferred_to_overtime_at_the_same_pay():
    short = {"id": "short", "shifts": 1, "hours_per_shift": 8, "days_per_year": 1}
    problem = {
        "tasks": [{"id": "a", "seconds": 60}],
        "shift_plans": [
            short | {"max_overtime_hours": 2, "overtime_factor": 1},
            short | {"id": "long", "hours_per_shift": 10},
        ],
        "generations": [{"tasks": ["a"], "volume": 600, "wage_per_hour": 10}],
    }
    start = {"generations": [{"stations": [{"centers": 1, "tasks": ["a"]}], "overtime_hours": 2}]}
    with only_steps("reconfiguration", "least overtime"):
        response = coevo_cp.solve(request_of({"reconfiguration": problem}, start_plan=start))
    assert rank_of(response) == pytest.approx([100, 0, 0, 0])


IDS = list("abcdef")
TERMS = {"production_seconds": 100, "wage_per_hour": 10}
TODAY = {
    "existing_line": {"stations": [{"centers": 1, "tasks": IDS[i : i + 2]} for i in (0, 2, 4)]}
}
MODULES = [{"id": id_, "instances": [{"id": id_, "seconds": 5, "price": 9}]} for id_ in IDS]
SURVEY = {"respondents": [{"outside_utility": -100}]}
PROBLEMS = {
    "reconfiguration": {
        "tasks": [{"id": id_, "seconds": 5} for id_ in IDS],
        "generations": [TERMS | {"tasks": IDS, "volume": 10}] * 2,
    },
    "coevolution": {
        "family": {"modules": MODULES},
        "generations": [TERMS | {"survey": SURVEY, "market_size": 10}] * 2,
    },
}


@pytest.mark.parametrize("step", ["annealing for fewer moves", "CP-SAT for ties"])
@pytest.mark.parametrize("name", PROBLEMS)
def test_each_step_takes_back_moves_between_full_stations(name, step):
    document = {name: PROBLEMS[name] | TODAY}
    variants = {"variants": [{"instances": IDS}]} if name == "coevolution" else {}
    lines = (["ac", "be", "df"], ["fc", "ad", "be"])
    start = {
        "generations": [
            variants | {"stations": [{"centers": 1, "tasks": list(tasks)} for tasks in line]}
            for line in lines
        ]
    }
    given = coevo_cp.evaluate(request_of(document), plan_of(start))
    with only_steps(name, step):
        response = coevo_cp.solve(request_of(document, start_plan=start, work_limit=5, **COUNTED))
    assert rank_of(response) == pytest.approx([given.objective, 0, 0, 0])
