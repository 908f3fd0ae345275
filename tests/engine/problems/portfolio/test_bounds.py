"""Each bound of a portfolio, alone, against the mixes and lines of brute force."""

from functools import cache

import numpy as np
import pytest

from coevo_cp.problems.portfolio.demand import Demand, Mix
from coevo_cp.problems.portfolio.model import OversupplyModel
from coevo_cp.problems.portfolio.relaxation import ObjectiveBound, Relaxation
from coevo_cp.search.budget import Budget
from coevo_cp.search.cpsat import minimize
from tests.engine.problems.portfolio import brute_force
from tests.engine.support import request_of

ROUNDING = 1e-7
PROHIBITIONS = [[], [["m0.1", "m1.1"]], [["m0.0", "m1.1", "m2.0"]], [["m0.1", "m1.0"]]]


@cache
def problem_of(seed):
    problem = brute_force.random_portfolio(seed)
    problem["family"]["prohibited"] = [{"instances": ids} for ids in PROHIBITIONS[seed % 4]]
    return problem


def demand_of(problem):
    return Demand(request_of({"portfolio": problem}).portfolio)


def oversupply(problem, mix):
    return sum(brute_force.supply(mix, [id_]) - share for id_, share in problem["demand"].items())


def total_work(problem, mix):
    seconds = sum(rate * instance["seconds"] for variant, rate in mix for instance in variant)
    return seconds / problem["cycle_seconds"]


@cache
def plans_of(seed):
    """The oversupply, the work and the centers of each valid plan."""
    problem = problem_of(seed)
    return {
        (oversupply(problem, mix), total_work(problem, mix), sum(centers))
        for mix, _, centers in brute_force.plans(problem)
    }


@pytest.mark.parametrize("work", [0, 1], ids=["interrupted", "finished"])
def test_the_relaxation_bounds_every_weighted_sum_of_supplies(listing, work):
    tight = 0
    for seed in range(40):
        problem = problem_of(seed)
        demand = demand_of(problem)
        mixes = list(brute_force.mixes(problem))
        if not mixes:
            continue
        supplies = np.array(
            [[brute_force.supply(m, [i]) for i in demand.family.ids] for m in mixes]
        )
        relaxation = Relaxation(demand)
        for weights in np.random.default_rng(seed).normal(size=(4, len(demand.family.ids))):
            bound, _ = relaxation.upper_bound(weights @ relaxation.supply, Budget(300, work))
            best = (supplies @ weights).max()
            assert bound >= best - ROUNDING
            tight += bound <= best + ROUNDING
    assert tight or not work


def test_no_mix_has_a_module_lighter_than_the_lightest_workload():
    for seed in range(40):
        problem = problem_of(seed)
        demand = demand_of(problem)
        lightest = demand.lightest_workload().seconds
        for mix in brute_force.mixes(problem):
            variants = [demand.family.completed(i["id"] for i in variant) for variant, _ in mix]
            rates = [rate for _, rate in mix]
            workload = demand.workload(Mix(np.array(variants), np.array(rates)))
            assert (lightest <= workload.seconds + ROUNDING).all()


@pytest.mark.parametrize("work", [0, 1], ids=["interrupted", "finished"])
def test_the_bound_on_the_objective_holds_for_perfectly_even_lines(listing, work):
    """Real lines are seldom even, so against their objective a false bound would seldom show."""
    tight = 0
    for seed in filter(plans_of, range(60)):
        bound = ObjectiveBound(demand_of(problem_of(seed)))
        bound.tighten(Budget(300, work))
        plans = plans_of(seed)
        assert bound.oversupply <= min(excess for excess, _, _ in plans) + ROUNDING
        assert bound.centers <= min(centers for _, _, centers in plans)
        best = max(1 / (1 + excess) + (load / centers + 2) / 3 for excess, load, centers in plans)
        assert bound.value >= best - ROUNDING
        tight += bound.value <= best + ROUNDING
    assert tight


def bound_of_one_variant(cycles, share):
    module = {"id": "module", "instances": [{"id": "only", "seconds": cycles}]}
    problem = {"family": {"modules": [module]}, "cycle_seconds": 1, "demand": {"only": share}}
    bound = ObjectiveBound(demand_of(problem))
    bound.tighten(Budget(300, 1))
    return bound


def test_the_bound_allows_for_oversupply_that_fills_the_line(listing):
    """A rate of a third fills the one center, which gains more than the oversupply loses."""
    assert bound_of_one_variant(cycles=3, share=0.1).value >= 1 / (1 + 1 / 3 - 0.1) + 1 - ROUNDING


def test_work_that_fills_a_center_exactly_needs_no_second(listing):
    assert bound_of_one_variant(cycles=2, share=0.5).centers == 1


@pytest.mark.parametrize("with_line", [False, True])
def test_the_cp_sat_model_bounds_the_oversupply(listing, with_line):
    tight = 0
    for seed in filter(plans_of, range(30)):
        problem = problem_of(seed)
        model = OversupplyModel(demand_of(problem), problem.get("max_variants", 0), with_line)
        outcome = minimize(model.model, model.oversupply, Budget(300, 5), lambda value: None)
        least = min(excess for excess, _, _ in plans_of(seed))
        assert outcome.bound <= least + ROUNDING
        tight += outcome.bound >= least - 1e-4
    assert tight


def test_rates_between_the_steps_of_the_model_are_not_cut_off(listing):
    """Thirds round up to more than the whole market, and fill the only station to the brim."""
    instances = [{"id": id_, "seconds": 10} for id_ in "abc"]
    problem = {
        "family": {"modules": [{"id": "module", "instances": instances}]},
        "cycle_seconds": 10,
        "demand": dict.fromkeys("abc", 1 / 3),
        "max_variants": 3,
    }
    model = OversupplyModel(demand_of(problem), slots=3, with_line=True)
    outcome = minimize(model.model, model.oversupply, Budget(300, 5), lambda value: None)
    assert outcome.bound <= 0
