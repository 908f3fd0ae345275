"""The counting relaxation alone, against brute force."""

from unittest import mock

import pytest

from coevo_cp.lifecycle.relaxation import counting, sharing
from coevo_cp.search.features import Feature
from tests.engine.lifecycle.cases import (
    MONEY_SAMPLES,
    SAMPLES,
    claimed_features,
    features_in,
    solved,
)
from tests.engine.lifecycle.relaxation.support import TOLERANCE, by_counting, with_classes

# Cases in which it meets the optimum, so that any term that is too strong shows.
TIGHT = [
    (1, "risk", "prices", "full"),
    (6, "crews", "one_station", "prices"),
    (7, "move_cost", "shutdown", "one_station", "full"),
    (14, "limits", "full"),
    (17, "automatic", "exclusive", "tree", "kept"),
    (25, "crews", "processes", "tree", "one_station"),
    (30, "allowed", "tree", "full"),
    (31, "limits", "prices", "full"),
    (39, "max_moves", "one_station", "prices", "kept"),
    (62, "exclusive", "shutdown"),
    (78, "shutdown", "unit_cost", "full"),
    (152, "max_units", "move_cost", "pins"),
    (193, "automatic", "crews", "max_moves", "prices"),
    (261, "crews", "max_moves", "tree", "full"),
    (301, "limits", "max_units", "on_time", "full"),
    (306, "crews", "pins", "tree"),
    (397, "crews", "shutdown"),
    (474, "on_time", "one_station", "full"),
    (523, "allowed", "pins"),
    (535, "processes", "one_station", "kept"),
    (609, "limits", "risk", "prices", "full"),
    (627, "idle", "on_time", "shutdown", "one_station", "prices"),
    (753, "insert", "max_moves", "one_station", "full"),
    (3, "automatic", "hiring", "shift_plans", "unit_cost"),
    (6, "automatic", "hiring", "shift_plans", "unit_cost"),
    (44, "efficiency", "hiring", "mid_year", "residual", "shift_plans", "tree"),
    (50, "efficiency", "hiring", "mid_year", "residual", "shift_plans", "idle"),
    (65, "efficiency", "hiring", "mid_year", "residual", "shift_plans", "limits"),
]
# Cases in which it is close.
CLOSE = [(633, "move_cost", "prices", "full", "kept")]


def bounds_of(life):
    """As it is, and as it treats wide stations, many users, many generations and many hours."""
    yield by_counting(life)
    with with_classes(1):
        yield by_counting(life)
    with with_classes(2), mock.patch.object(sharing, "_MOST_USERS", 1):
        yield by_counting(life)
    with mock.patch.multiple(counting, _MOST_TASKS=3, _LEAST_CHANCE=0):
        yield by_counting(life)
    if Feature.SHIFT_PLANS in life.features:
        with mock.patch.object(counting, "_choose_bands", return_value=2):
            yield by_counting(life)


@pytest.mark.parametrize("sample", SAMPLES + MONEY_SAMPLES + CLOSE, ids=str)
def test_it_never_passes_the_optimum(sample):
    life, optimum = solved(*sample)
    assert max(bounds_of(life)) <= optimum + TOLERANCE


@pytest.mark.parametrize("sample", TIGHT, ids=str)
def test_it_meets_the_optimum(sample):
    life, optimum = solved(*sample)
    bounds = list(bounds_of(life))
    assert optimum - 1e-3 <= bounds[0] <= max(bounds) <= optimum + TOLERANCE


def test_it_is_tight_under_every_feature_that_it_claims():
    assert features_in(TIGHT) == claimed_features("counting relaxation")
