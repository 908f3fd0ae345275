"""Each bound on a market's value, alone, against the sales of every family."""

import itertools
import math
import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from coevo_cp.market import favorites
from coevo_cp.market.bounds import branch_and_bound, column_generation, lagrangian, overestimation
from coevo_cp.market.bounds.branch_and_bound import (
    BranchAndBound,
    Objective,
    relaxation_for,
    value_bound,
)
from coevo_cp.market.bounds.relaxation import IN, OPEN, OUT
from coevo_cp.market.choice import Logit
from coevo_cp.market.family import Family
from coevo_cp.market.survey import market_of
from coevo_cp.search.budget import Budget
from tests.engine import random_cases
from tests.engine.market import cases
from tests.engine.support import request_of

ROUNDING = 1e-6
RULES = ["first choice", "logit", "randomized"]
FEATURES = [(), ("forced",), ("interactions",), ("forced", "interactions")]


def random_market(rule, seed):
    """Up to 12 variants, and a value for each instance. Few respondents make a bound tight."""
    rng = random.Random(seed)
    family = random_cases.family(rng, rng.choice([(2, 2, 1), (2, 3, 1), (2, 2, 2), (3, 2, 2)]))
    problem = random_cases.market(rng, family["modules"], rng.choice([1, 1, 2, 4, 7]))
    problem |= {"family": family, "max_variants": rng.choice([1, 2, 2, 3])}
    for feature in FEATURES[seed % len(FEATURES)]:
        cases.FIELDS[feature](rng, problem)
    if rule != "first choice":
        cases.logit(rng, problem)
    if rule == "randomized":
        problem["survey"]["choice"] |= {"rule": "CHOICE_RULE_RANDOMIZED_FIRST_CHOICE", "draws": 2}
    if rng.random() < 0.3:
        problem["required_variants"] = [{"instances": ["m0.0", "m1.0", "m2.0"]}]
    unavailable = ["m1.1"] if rng.random() < 0.2 else []
    message = request_of({"design": problem}).design
    market = market_of(
        message,
        Family(message.family),
        message.production_seconds,
        unavailable,
        message.required_variants,
    )
    return market, np.array([rng.choice([-3, -1, 0.5, 1, 2, 2.2]) for _ in market.family.ids])


@cache
def enumerated(rule, seed):
    """The market, its instances' values, and the value that each allowed family sells."""
    market, value = random_market(rule, seed)
    variants = list(market.family.variants(market.choices))
    sold = {
        frozenset(family): market.sell(family).worth(value)
        for size in range(market.max_variants + 1)
        for family in itertools.combinations(variants, size)
        if set(family).issuperset(market.required)
    }
    return market, value, sold


def listed(market, value):
    table = market.family.listing(market.choices)
    return table, value[table].sum(axis=1)


def assert_valid_and_sometimes_tight(pairs):
    """A bound that is never met would also pass if it were a little too strong."""
    gaps = [bound - optimum for bound, optimum in pairs]
    assert min(gaps) >= -ROUNDING
    assert any(0 < optimum > bound * 0.999 for bound, optimum in pairs)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("lists_variants", [True, False])
def test_the_favorites_bound(rule, lists_variants, monkeypatch):
    if not lists_variants:
        monkeypatch.setattr(favorites, "_MOST_LISTED_PAIRS", 0)
    pairs = []
    for seed in range(80):
        market, value, sold = enumerated(rule, seed)
        liked = favorites.favorites(market, value, Budget(300))
        assert liked.complete == lists_variants
        assert all(map(market.family.allows, liked.variants))
        pairs.append((liked.bound, max(sold.values())))
    if rule == "randomized" and not lists_variants:
        assert all(bound >= optimum - ROUNDING for bound, optimum in pairs)
    else:
        assert_valid_and_sometimes_tight(pairs)


@pytest.mark.parametrize("rule", RULES)
def test_without_time_the_favorites_bound_stops_after_one_batch_and_still_holds(rule, monkeypatch):
    monkeypatch.setattr(favorites, "_MOST_LISTED_PAIRS", 0)
    monkeypatch.setattr(favorites, "_PART_WORTHS_AT_ONCE", 1)
    weaker = 0
    for seed in range(20):
        market, value, sold = enumerated(rule, seed)
        hurried = favorites.favorites(market, value, Budget(0))
        finished = favorites.favorites(market, value, Budget(300))
        assert hurried.variants
        assert hurried.bound >= finished.bound >= max(sold.values()) - ROUNDING
        weaker += hurried.bound > finished.bound
    assert weaker


def random_decisions(rng, market, variants):
    """A node of branch and bound, with a vacancy."""
    decisions = np.array([rng.choice([OPEN, OPEN, OPEN, OUT]) for _ in variants], np.int8)
    decisions[rng.sample(range(len(variants)), rng.randrange(min(market.max_variants, 2)))] = IN
    decisions[[variant in market.required for variant in variants]] = IN
    return decisions


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("work", [0, 1], ids=["interrupted", "finished"])
def test_a_relaxation_bounds_a_node_and_both_sides_of_each_open_variant(rule, work):
    pairs = []
    for seed in range(80):
        market, value, sold = enumerated(rule, seed)
        table, values = listed(market, value)
        variants = list(map(tuple, table.tolist()))
        decisions = random_decisions(random.Random(seed), market, variants)
        vacancies = market.max_variants - int((decisions == IN).sum())
        if vacancies < 1 or OPEN not in decisions:
            continue
        offered = {v for v, decision in zip(variants, decisions, strict=True) if decision == IN}
        barred = {v for v, decision in zip(variants, decisions, strict=True) if decision == OUT}
        node = {f: worth for f, worth in sold.items() if f >= offered and not f & barred}
        relaxation = relaxation_for(market, table, values)
        root = np.full(len(variants), OPEN, np.int8)
        parent = relaxation.relax(root, market.max_variants, None, -math.inf, Budget(300, work))
        relaxed = relaxation.relax(decisions, vacancies, parent, -math.inf, Budget(300, work))
        pairs.append((relaxed.bound, max(node.values())))
        for v in np.flatnonzero(decisions == OPEN):
            for family, worth in node.items():
                if variants[v] not in family:
                    assert worth <= relaxed.bound_without[v] + ROUNDING
                elif relaxed.bound_with[v] > -math.inf:
                    assert worth <= relaxed.bound_with[v] + ROUNDING
                else:
                    sales = market.sell([variants[v], *family - {variants[v]}])
                    assert sales.volumes[0] == 0
    assert_valid_and_sometimes_tight(pairs)


def acceptable(market, table):
    return market.utilities(table) >= market.outside


def lagrangian_by_enumeration(market, table, values, multiplier):
    """The Lagrangian function, with every subset of the variants as each respondent's copy."""
    utilities = market.utilities(table)
    total = 0.0
    for row, units in enumerate(market.units):
        ranking = sorted(
            np.flatnonzero(acceptable(market, table)[:, row]), key=lambda v: -utilities[v, row]
        )
        copies = (
            list(copy)
            for size in range(1, len(ranking) + 1)
            for copy in itertools.combinations(ranking, size)
        )
        total += units * max([0, *(values[c[0]] - multiplier[c, row].sum() for c in copies)])
    reduced_profits = sorted(np.maximum(0, multiplier @ market.units), reverse=True)
    return total + sum(reduced_profits[: market.max_variants])


def small_markets_with_multipliers():
    """The subgradient method seldom reaches negative multipliers in so small a market."""
    for seed in range(40):
        market, value = random_market("first choice", seed)
        table, values = listed(market, value)
        if len(table) <= 8:
            drawn = np.random.default_rng(seed).normal(0, 2, (len(table), len(market.units)))
            yield market, table, values, np.where(acceptable(market, table), drawn, 0)


def test_the_subproblems_are_solved_exactly_at_any_multipliers():
    evaluate = lagrangian.KERNELS.compiled(lagrangian.subgradient_steps)
    for market, table, values, multiplier in small_markets_with_multipliers():
        utilities = market.utilities(table)
        rankings = lagrangian.rankings_of(utilities, market.outside, values, market.units)
        rows = np.repeat(np.arange(len(market.units)), np.diff(rankings.start))
        offered = np.zeros(len(table))
        iterate = lagrangian.iterate_of(rankings, multiplier[rankings.variant, rows], offered)
        evaluate(rankings, iterate, np.full(len(table), OPEN, np.int8), market.max_variants, 0, 0.0)
        offer = lagrangian.solve_offer(iterate.reduced_profit, market.max_variants)
        expected = lagrangian_by_enumeration(market, table, values, multiplier)
        assert market.units @ iterate.earned + offer.total == pytest.approx(expected)


@pytest.mark.parametrize("levels", [3, 256])
def test_priced_multipliers_leave_the_subproblems_as_they_are(levels, monkeypatch):
    monkeypatch.setattr(column_generation, "LEVELS", levels)
    for market, table, values, multiplier in small_markets_with_multipliers():
        by_level = column_generation.utility_levels(market, table, Budget(300))
        problem = column_generation.RestrictedProblem(market, table, values, by_level)
        problem.columns = np.arange(0, len(table), 2)
        problem.multiplier = multiplier[problem.columns]
        problem.offered = np.zeros(len(problem.columns))
        bound = problem.solve_and_price(0.0, Budget(300))
        priced = np.maximum(0, values[:, None] - problem.break_even[problem.rows, by_level])
        priced[problem.columns] = problem.multiplier
        assert bound == pytest.approx(lagrangian_by_enumeration(market, table, values, priced))


@pytest.mark.parametrize("rule", RULES)
def test_without_branching_the_root_is_bounded(rule, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_MOST_BRANCHED_PAIRS", 0)
    monkeypatch.setattr(branch_and_bound, "_MOST_ENUMERATED_PAIRS", 0)
    for seed in range(8):
        market, value, sold = enumerated(rule, seed)
        bound = value_bound(market, value, Budget(300, 1e-5 if market.ranks else 1e-3))
        assert max(sold.values()) - ROUNDING <= bound < math.inf


@pytest.mark.parametrize("rule", ["logit", "randomized"])
def test_every_round_of_the_logit_overestimator_bounds(rule, monkeypatch):
    monkeypatch.setattr(overestimation, "ENTERING", 2)
    pairs = []
    for seed in range(20):
        market, value, sold = enumerated(rule, seed)
        bounds = overestimation.bounds(market, *listed(market, value), Budget(300))
        pairs.append((min(itertools.islice(bounds, 4)), max(sold.values())))
    assert_valid_and_sometimes_tight(pairs)


def test_thresholds_and_surpluses_overestimate_what_a_family_earns():
    rng = np.random.default_rng(0)
    odds = rng.lognormal(-1, 2, (3, 5000))
    values = np.array([4.0, 5.0, 5.5])
    thresholds = rng.uniform(0, 6, 5000)
    surplus, _ = overestimation.surpluses(odds / (1 + odds), values, thresholds)
    excess = thresholds + surplus.sum(axis=0) - values @ odds / (1 + odds.sum(axis=0))
    assert -ROUNDING <= excess.min() < 0.01


@pytest.mark.parametrize("levels", [3, 256])
@pytest.mark.parametrize("columns", [1, 100])
def test_every_round_of_column_generation_bounds(levels, columns, monkeypatch):
    """Few columns leave most variants without multipliers, and few levels put many on one."""
    monkeypatch.setattr(column_generation, "LEVELS", levels)
    monkeypatch.setattr(column_generation, "ENTERING", columns)
    monkeypatch.setattr(column_generation, "STAYING", columns)
    pairs = []
    for seed in range(40):
        market, value, sold = enumerated("first choice", seed)
        bounds = column_generation.bounds(market, *listed(market, value), Budget(300, 1))
        pairs.append((min(itertools.islice(bounds, 8)), max(sold.values())))
    assert_valid_and_sometimes_tight(pairs)


@pytest.mark.parametrize("rule", RULES)
def test_branch_and_bound_ends_at_the_optimum_and_bounds_it_on_the_way(rule):
    for seed in range(60):
        market, value, sold = enumerated(rule, seed)
        optimum = max(sold.values())
        for work in (0, 5e-4):
            assert value_bound(market, value, Budget(300, work)) >= optimum - ROUNDING
        assert value_bound(market, value, Budget(300, 5)) == pytest.approx(optimum, abs=1e-3)


def profits_after_random_costs(market, sold):
    """Like a line's, the cost depends only on the variants that have buyers."""
    profits = {}
    for family, worth in sold.items():
        bought = sorted(market.sell(sorted(family)).without_unsold().variants)
        profits[family] = worth - random.Random(str(bought)).choice([0, 300, 3000, 9000])
    return profits


def search_with_cutoff(market, value, profits, cutoff):
    objective = Objective(lambda: cutoff, lambda variants, leaf: profits[frozenset(variants)])
    return BranchAndBound(market, value, objective)


@pytest.mark.parametrize("rule", RULES[:2])
@pytest.mark.parametrize("shortfall", [0.01, 500])
def test_variable_fixing_keeps_the_best_family_where_it_is_not_that_of_most_value(rule, shortfall):
    """The incumbent stays just below the optimum, so that as much as possible is fixed."""
    for seed in range(50):
        market, value, sold = enumerated(rule, seed)
        profits = profits_after_random_costs(market, sold)
        optimum = max(profits.values())
        search = search_with_cutoff(market, value, profits, optimum - shortfall)
        search.solve_root(Budget(300, 5))
        assert search.bound >= optimum - ROUNDING
        search.branch(Budget(300, 5))
        assert search.bound == pytest.approx(optimum)


@pytest.mark.parametrize("rule", RULES[:2])
def test_what_a_cutoff_above_the_optimum_prunes_stays_in_the_bound(rule):
    for seed in range(50):
        market, value, sold = enumerated(rule, seed)
        profits = profits_after_random_costs(market, sold)
        optimum = max(profits.values())
        search = search_with_cutoff(market, value, profits, optimum + 500)
        search.solve_root(Budget(300, 5))
        search.branch(Budget(300, 5))
        assert optimum - ROUNDING <= search.bound <= optimum + 500


def test_odds_that_would_overflow_give_no_bound():
    market, value, _ = enumerated("logit", 1)
    sharp = replace(market, rule=Logit(1e6), alternatives=market.alternatives - 10**8)
    assert value_bound(sharp, value, Budget(300, 1)) == math.inf
