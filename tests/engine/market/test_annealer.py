import numpy as np
import pytest

from coevo_cp.line.line import Line
from coevo_cp.market.anneal import steps
from coevo_cp.market.anneal.annealer import MarketAnnealer
from coevo_cp.market.anneal.moves import Move
from coevo_cp.market.favorites import all_variants
from coevo_cp.problems.coevolution import PROBLEM
from coevo_cp.problems.coevolution.estimate import Estimator, tree_of
from coevo_cp.problems.coevolution.program import Roadmap
from tests.engine.market import cases
from tests.engine.support import request_of

FIELDS = [(), ("risk",), ("logit",), ("interactions", "forced"), ("tree", "logit", "interactions")]


def walk(seed, fields, move):
    """Make the move again and again on a line whose equipment is free, so that the estimate is
    exact. Yields the kernels' totals and cost, and the evaluation."""
    document = cases.coevolution(seed, *fields)
    document |= {"center": {}, "resources": [{"id": "r1"}, {"id": "r2"}], "line": {}}
    document["staff_idle_centers"] = False
    for generation in document["generations"]:
        for field in ("resource_prices", "center_prices"):
            generation.pop(field, None)
        generation |= {"max_variants": 3, "market_size": 2500 + 500 * (seed % 3)}
    problem = PROBLEM(request_of({"coevolution": document}).coevolution)
    program = problem.program
    rng = np.random.default_rng(seed)
    listed = [all_variants(market) for market in program.markets]
    families = tuple(tuple(variants[:2]) for variants in listed)
    lines = (Line(np.array([0, 1]), np.array([1, 1])),) * len(families)
    annealer = MarketAnnealer(program.markets, listed[0], tree_of(program.horizon), must_offer=True)
    life = program.life(program.sell(families))
    setting = Estimator(program, annealer).for_these_lines(life, lines)
    setting = setting._replace(moves=np.array([move]))
    state = annealer.state(families, 1, seed + 1)
    for _ in range(6):
        slot = rng.integers(3)
        span = rng.integers(len(setting.spans))
        steps.focus(setting, state, slot)
        kept = steps.try_move(setting, state, slot, span) and rng.random() < 0.7
        steps.keep_or_undo(setting, state, slot, span, kept)
        roadmap = Roadmap(annealer.families(state.slots.variants, state.slots.offered), lines)
        cost = steps.energy_of(setting, state, 0.0)
        yield state.slots.totals, cost, problem.evaluate(problem.to_plan(roadmap))


@pytest.mark.parametrize("move", Move, ids=lambda move: move.name)
def test_a_move_is_valued_as_the_evaluator_values_it(move):
    objectives = set()
    for seed, fields in enumerate(2 * FIELDS):
        for totals, cost, evaluation in walk(seed, fields, move):
            broken = {violation.code for violation in evaluation.violations}
            assert not broken & {"PROHIBITED", "UNAVAILABLE", "NO_VARIANT", "MAX_VARIANTS"}
            for total, generation in zip(totals, evaluation.plan.generations, strict=True):
                loads = [s.load_seconds * generation.volume / 36_000 for s in generation.stations]
                assert total.margin == pytest.approx(generation.costs.paid.margin, abs=0.1)
                assert total.work == pytest.approx(sum(loads), abs=1e-4)
                assert total.overload == pytest.approx(sum(max(0, x - 1) for x in loads), abs=1e-4)
            if not totals.overload.any():
                assert -cost == pytest.approx(evaluation.objective, abs=0.2)
                objectives.add(evaluation.objective)
    assert len(objectives) > len(FIELDS)
