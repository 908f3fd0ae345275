"""The choice of hours for given lines, against trying all of them."""

import itertools
import math

import pytest

from coevo_cp.lifecycle.choose_hours import with_best_hours, with_hours
from coevo_cp.lifecycle.construct import constructions, equipped, separate_layouts
from coevo_cp.problems.reconfiguration.problem import Reconfiguration
from tests.engine.plant_cases import plant
from tests.engine.support import request_of


def problem_of(seed, *fields):
    return Reconfiguration(request_of({"reconfiguration": plant(seed, *fields)}).reconfiguration)


@pytest.mark.parametrize("fields", [[], ["hiring"], ["hiring", "mid_year", "tree", "on_time"]])
def test_no_other_hours_are_cheaper(fields):
    shortened = 0
    for seed in range(12):
        life = problem_of(seed, *fields, "shift_plans").life
        options = [[time.hours for time in life.hours_options(g)] for g in range(len(life.horizon))]
        plain = life.at_hours([each[0] for each in options])
        if life.horizon.risk_weight or math.prod(map(len, options)) > 100:
            continue
        for timed in (life, plain):
            lines = next(equipped(timed, separate_layouts(timed)))
            least = min(life.cost(with_hours(lines, h)) for h in itertools.product(*options))
            assert life.cost(with_best_hours(life, lines)) == pytest.approx(least)
            shortened += least < life.cost(lines)
    assert shortened >= 3


def test_constructions_pass_the_evaluator():
    plans = 0
    for seed in range(20):
        problem = problem_of(seed, "max_moves", "insert", "shift_plans", "hiring", "residual")
        for lines in constructions(problem.life, lambda: False):
            evaluation = problem.evaluate(problem.to_plan(lines))
            assert not evaluation.violations
            assert evaluation.objective == pytest.approx(problem.life.cost(lines))
            plans += 1
    assert plans >= 20
