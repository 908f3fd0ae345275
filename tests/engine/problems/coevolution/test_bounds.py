"""The Lagrangian bound by markets alone, against brute force."""

from unittest import mock

import pytest

from coevo_cp.problems.coevolution import bounds
from coevo_cp.problems.coevolution.bounds import LinearCosts
from coevo_cp.problems.coevolution.listed.families import every_family
from coevo_cp.search.features import Feature
from tests.engine.problems.coevolution.bound_cases import (
    SAMPLES,
    claimed_features,
    features_in,
    solved,
)

# Cases in which it meets the optimum, so that any term that is too strong shows.
TIGHT = [
    (1, "one_price", "one_station", "full"),
    (44, "allowed", "insert", "interactions", "one_station", "full"),
    (54, "forced", "one_station", "full"),
    (156, "crews", "insert", "logit", "one_station", "prices", "full"),
    (185, "idle", "one_station", "full"),
    (313, "max_moves", "one_station", "full", "kept"),
    (584, "insert", "pins", "shutdown", "one_station", "prices", "full"),
    (807, "limits", "logit", "shutdown", "one_station", "full"),
    (1614, "move_cost", "shutdown", "one_station", "prices", "full"),
    (25, "hiring", "residual", "shift_plans", "one_station", "full"),
    (207, "efficiency", "hiring", "one_station", "full"),
    (338, "mid_year", "residual", "shutdown", "one_station", "full"),
]
# Cases in which it is close.
CLOSE = [
    (35, "forced", "shutdown", "one_station", "prices", "full"),
    (251, "crews", "interactions", "pins", "prices"),
    (364, "shutdown", "tree", "full"),
    (1078, "shutdown", "tree", "one_station", "prices", "full"),
]


def bound_of(program):
    """With each market's best sales by enumeration, so that no market bound hides a fault."""
    costs = LinearCosts(program)
    best_sales = [
        max(market.sell(family).worth(values) for family in every_family(market))
        for market, values in zip(program.markets, costs.values, strict=True)
    ]
    return costs.least_cost(best_sales)


def bounds_of(program):
    """As it is, and as it treats resources of which a line needs many."""
    yield bound_of(program)
    with mock.patch.object(bounds, "_FEW_UNITS", 0):
        yield bound_of(program)


@pytest.mark.parametrize("sample", SAMPLES + CLOSE, ids=str)
def test_it_never_passes_the_optimum(sample):
    program, optimum = solved(*sample)
    assert max(bounds_of(program)) <= optimum + 1e-6


@pytest.mark.parametrize("sample", TIGHT, ids=str)
def test_it_meets_the_optimum(sample):
    program, optimum = solved(*sample)
    found = list(bounds_of(program))
    assert optimum - 1e-3 <= found[0] <= max(found) <= optimum + 1e-6


def test_it_is_tight_under_every_feature_that_it_claims():
    """No tight case is known for a tree. Those in `CLOSE` stand in."""
    assert features_in(TIGHT) == claimed_features("favorites bound") - {Feature.TREE, Feature.RISK}
