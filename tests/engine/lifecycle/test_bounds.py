"""The ownership bound alone against brute force, and what follows from it by hand."""

import math
from dataclasses import replace

import pytest

from coevo_cp.lifecycle.bounds import centers_affordable, cost_bound, first_changeover_conflicts
from coevo_cp.search.features import Feature
from tests.engine.lifecycle.cases import (
    MONEY_SAMPLES,
    SAMPLES,
    claimed_features,
    features_in,
    life_of,
    solved,
)

# Cases in which it meets the optimum, so that any term that is too strong shows.
TIGHT = [
    (7, "move_cost", "shutdown", "one_station", "full"),
    (17, "automatic", "exclusive", "tree", "kept"),
    (25, "crews", "processes", "tree", "one_station"),
    (30, "allowed", "tree", "full"),
    (78, "shutdown", "unit_cost", "full"),
    (82, "limits", "prices"),
    (149, "allowed", "shutdown", "one_station", "prices", "full"),
    (152, "max_units", "move_cost", "pins"),
    (193, "automatic", "crews", "max_moves", "prices"),
    (324, "risk"),
    (535, "processes", "one_station", "kept"),
    (627, "idle", "on_time", "shutdown", "one_station", "prices"),
    (753, "insert", "max_moves", "one_station", "full"),
    (5, "efficiency", "hiring", "mid_year", "residual", "shift_plans", "one_station"),
    (12, "efficiency", "hiring", "mid_year", "shift_plans"),
    (21, "residual", "shift_plans", "automatic", "kept"),
    (34, "efficiency", "hiring", "mid_year", "residual", "shift_plans", "tree", "one_station"),
    (40, "efficiency", "hiring", "residual", "shift_plans", "on_time", "idle", "one_station"),
]


@pytest.mark.parametrize("sample", SAMPLES + MONEY_SAMPLES, ids=str)
def test_it_never_passes_the_optimum(sample):
    life, optimum = solved(*sample)
    assert cost_bound(life) <= optimum + 1e-6
    assert optimum == math.inf or not list(first_changeover_conflicts(life))


@pytest.mark.parametrize("sample", TIGHT, ids=str)
def test_it_meets_the_optimum(sample):
    life, optimum = solved(*sample)
    assert cost_bound(life) == pytest.approx(optimum, abs=1e-6)


def test_it_is_tight_under_every_feature_that_it_claims():
    assert features_in(TIGHT) == claimed_features("ownership bound")


def test_it_says_nothing_under_a_feature_that_it_does_not_know():
    life = two_centers()
    economy = replace(life.economy, features=frozenset({Feature.MODEL_OVERLOAD}))
    assert cost_bound(life) > 0
    assert cost_bound(replace(life, economy=economy)) == -math.inf


def two_centers(*terms, today=1):
    """Each generation needs two centers. Today's line has a press that none of them needs."""
    generation = {"tasks": ["a"], "volume": 10, "production_seconds": 100}
    return life_of(
        {
            "tasks": [{"id": "a", "seconds": 20}],
            "center": {"purchase_cost": 100, "install_seconds": 60},
            "resources": [
                {"id": "press", "purchase_cost": 50, "salvage_value": 30, "install_seconds": 500}
            ],
            "line": {"max_centers": 50},
            "existing_line": {"stations": [{"centers": today, "resources": ["press"]}]},
            "generations": [generation | own for own in terms or [{}]],
        }
    )


def test_spare_money_affords_centers_at_their_cheapest():
    life = two_centers({}, {"center_prices": {"purchase_cost": 40}})
    affordable = [centers_affordable(life, money, life) for money in (0, 39, 40, 80)]
    assert affordable == [2, 2, 3, 4]
    larger = two_centers(today=7)
    assert centers_affordable(larger, 100, larger) == 8


def test_a_center_that_gains_money_has_no_limit():
    life = two_centers({}, {"center_prices": {"purchase_cost": 200, "salvage_value": 150}})
    assert centers_affordable(life, 0, life) == math.inf


def test_a_spare_center_loses_the_output_of_the_lightest_workloads():
    second = {"center_prices": {"purchase_cost": 10}, "lost_unit_cost": 5}
    heaviest = two_centers({}, second)
    lightest = two_centers({"volume": 5}, second)
    assert centers_affordable(heaviest, 50, heaviest) == 2 + 50 // (10 + 30)
    assert centers_affordable(heaviest, 50, lightest) == 2 + 50 // (10 + 15)


@pytest.mark.parametrize(
    ("terms", "codes"),
    [
        ({"max_downtime_seconds": 30, "changeover_crews": 2}, []),
        ({"max_downtime_seconds": 29, "changeover_crews": 2}, ["MAX_DOWNTIME"]),
        # A center and a minute's wage, less the press's salvage.
        ({"budget": 100 + 1 - 30, "wage_per_hour": 60}, []),
        ({"budget": 100 - 30, "wage_per_hour": 60}, ["BUDGET"]),
    ],
)
def test_the_first_changeover_conflicts_only_beyond_its_limits(terms, codes):
    assert [conflict.code for conflict in first_changeover_conflicts(two_centers(terms))] == codes
