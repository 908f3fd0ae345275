"""The annealer's running cost and validity, after each kind of move, against the evaluator."""

import math

import numpy as np
import pytest

from benchmarks.enlarge import more_tasks
from coevo_cp.lifecycle.anneal import steps
from coevo_cp.lifecycle.anneal.annealer import KERNELS, Annealer
from coevo_cp.lifecycle.anneal.parameters import MOVE_WEIGHTS, Move
from coevo_cp.lifecycle.anneal.repair import repair
from coevo_cp.lifecycle.anneal.state import State
from coevo_cp.lifecycle.construct import continued_layout, equipped
from coevo_cp.lifecycle.genome import LinesGenome
from coevo_cp.problems.reconfiguration.problem import Reconfiguration
from coevo_cp.search.budget import Budget
from tests.engine.plant_cases import FIELDS, MONEY_FIELDS, mixed, mixed_with_money, plant
from tests.engine.support import case, request_of

NEEDS = {
    Move.SWITCH_PROCESS: ["processes"],
    Move.CONVERT_STATION: ["processes", "exclusive"],
    Move.REVIEW_IDLE: ["idle"],
    Move.CHANGE_HOURS: ["shift_plans"],
}
# The kernels keep these at every step. All other rules they may break, but must know it.
NEVER_BROKEN = {"PRECEDENCE", "TOGETHER", "TASK_MISSING", "NO_CENTER", "STATION_ORDER"}


def walk(problem, moves, seed, rounds, compiled=True):
    """Alternate runs of all moves and of `moves`, and yield the problem and the plan after each."""
    problem = Reconfiguration(request_of({"reconfiguration": problem}).reconfiguration)
    if problem.conflicts():
        return
    annealer = Annealer(problem.life)
    rng = np.random.default_rng(seed)
    plan = annealer.start(LinesGenome(problem.life).spawn(rng), compiled)
    anneal = KERNELS.compiled(steps.anneal) if compiled else steps.anneal
    only_these = annealer.tables._replace(moves=np.array(moves, np.int32))
    state = plan.state
    state.random[0] = seed + 1
    state.controls["emphasis"] = 1
    state.controls["changes_hours"] = True
    for tables in [annealer.tables, only_these] * rounds:
        state.controls["temperature"] = annealer.worth * rng.choice([0.1, 1, 100])
        state.controls["penalty"] = rng.choice([0, 3, 300])
        anneal(tables, state, plan.snapshot, 40)
        steps.take_snapshot(annealer.tables, state, plan.snapshot)
        yield problem, plan


def checked_changes(*arguments):
    """Compare each plan of a walk with the evaluator. Returns how often `moves` changed it."""
    plans = []
    for problem, plan in walk(*arguments):
        totals = plan.state.totals[0]
        evaluation = problem.evaluate(problem.to_plan(plan.lines()))
        codes = {violation.code for violation in evaluation.violations}
        assert not codes & NEVER_BROKEN
        assert bool(codes) == bool(totals["infeasible"]), codes
        # The evaluator pays no more workers than an overloaded station has centers.
        if "STATION_OVERLOADED" not in codes:
            assert totals["cost"] == pytest.approx(evaluation.objective, abs=1e-5)
        plans.append(evaluation.plan)
    return sum(before != after for before, after in zip(plans[::2], plans[1::2], strict=True))


def test_every_move_has_a_weight():
    assert set(MOVE_WEIGHTS) == set(Move)


@pytest.mark.parametrize("move", Move, ids=lambda move: move.name.lower())
def test_a_move_is_priced_as_the_evaluator_prices_it(move):
    changes = 0
    for seed, field in enumerate(FIELDS | MONEY_FIELDS):
        fields = dict.fromkeys([field, *NEEDS.get(move, []), *["insert"] * (seed % 2)])
        changes += checked_changes(plant(seed, *fields), [move], seed, 6)
    assert changes >= 5


@pytest.mark.parametrize(
    ("draw", "move", "seeds"),
    [(mixed, Move.SWAP_TASKS, 60), (mixed_with_money, Move.CHANGE_HOURS, 25)],
)
def test_all_moves_on_mixed_fields(draw, move, seeds):
    assert sum(checked_changes(draw(seed), [move], seed, 10) for seed in range(seeds)) > 1.5 * seeds


@pytest.mark.parametrize("inserts", [False, True])
def test_all_moves_on_a_longer_line(inserts):
    problem = case("plan_30x4")["reconfiguration"] | {"keep_idle_resources": inserts}
    problem["line"]["insert_stations"] = inserts
    assert checked_changes(problem, [Move.SPLIT_STATION, Move.MERGE_STATIONS], 0, 100) > 10


def test_plain_python_takes_the_same_steps():
    compared = 0
    for seed in range(20):
        plain = walk(mixed_with_money(seed), [Move.SWAP_TASKS], seed, 4, compiled=False)
        compiled = walk(mixed_with_money(seed), [Move.SWAP_TASKS], seed, 4)
        for (_, one), (_, other) in zip(plain, compiled, strict=True):
            for name, mine, theirs in zip(State._fields, one.state, other.state, strict=True):
                assert mine.tolist() == theirs.tolist(), (seed, name)
            compared += 1
    assert compared > 80


def test_a_valid_start_is_never_lost():
    problem = Reconfiguration(request_of(case("plan_9x3")).reconfiguration)
    lines = LinesGenome(problem.life).spawn(np.random.default_rng(0))
    cost = Annealer(problem.life).start(lines, True).state.counters[0]["best_cost"]
    assert math.isfinite(cost)
    assert cost == pytest.approx(problem.life.cost(lines))


def test_repair_meets_tight_limits_on_a_long_line():
    request = more_tasks(request_of(case("tight_downtime")), 3)
    life = Reconfiguration(request.reconfiguration).life
    rng = np.random.default_rng(0)
    start = next(equipped(life, continued_layout(life)))
    assert life.cost(start) == math.inf
    assert life.cost(repair(Annealer(life), start, rng, Budget(600, work=5))) < math.inf
