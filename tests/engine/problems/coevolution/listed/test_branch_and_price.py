"""The bound of branch and price alone, without a search of any lines, against brute force."""

import math

import pytest

from coevo_cp.problems.coevolution.listed.branch_and_price import BranchAndPrice
from coevo_cp.search.budget import Budget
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
    (35, "forced", "shutdown", "one_station", "prices", "full"),
    (36, "allowed", "tree"),
    (74, "move_cost", "prices"),
    (201, "max_moves", "one_station", "full"),
    (205, "limits", "logit", "shutdown"),
    (310, "insert", "one_station", "prices"),
    (331, "interactions", "limits"),
    (394, "insert", "full"),
    (398, "crews", "idle", "one_station", "kept"),
    (24, "efficiency", "hiring", "mid_year", "residual", "shift_plans"),
    (
        134,
        "efficiency",
        "hiring",
        "mid_year",
        "residual",
        "shift_plans",
        "idle",
        "one_station",
        "full",
    ),
]
# Cases in which it is close.
CLOSE = [
    (291, "logit", "pins"),
    (255, "idle"),
    (308, "shutdown", "tree", "one_station"),
    (342, "crews", "one_station", "prices", "kept"),
]


def bound_of(program):
    tree = BranchAndPrice(program)
    tree.search(Budget(600, work=20), lambda: math.inf, lambda families: -math.inf)
    return tree.bound


@pytest.mark.parametrize("sample", SAMPLES + CLOSE, ids=str)
def test_it_never_passes_the_optimum(sample):
    program, optimum = solved(*sample)
    assert bound_of(program) <= optimum + 1e-6


@pytest.mark.parametrize("sample", TIGHT, ids=str)
def test_it_meets_the_optimum(sample):
    program, optimum = solved(*sample)
    assert optimum - 1e-3 <= bound_of(program) <= optimum + 1e-6


def test_it_is_tight_under_every_feature_that_it_claims():
    """It leaves out the worst case and where a station stands, so it is short with those."""
    left_out = {Feature.RISK, Feature.PINS}
    assert features_in(TIGHT) == claimed_features("branch and price") - left_out
