"""The state-space search alone, against brute force."""

import pytest

from tests.engine.lifecycle.cases import claimed_features, features_in, solved, supported_samples
from tests.engine.lifecycle.relaxation.support import TOLERANCE, by_state_space, with_classes

STEP = "dynamic programming"
# Cases in which it meets the optimum, so that any term that is too strong shows.
TIGHT = [
    (1, "risk", "prices", "full"),
    (6, "crews", "one_station", "prices"),
    (7, "move_cost", "shutdown", "one_station", "full"),
    (14, "limits", "full"),
    (30, "allowed", "tree", "full"),
    (31, "limits", "prices", "full"),
    (39, "max_moves", "one_station", "prices", "kept"),
    (62, "exclusive", "shutdown"),
    (109, "shutdown", "prices"),
    (152, "max_units", "move_cost", "pins"),
    (164, "exclusive", "prices"),
    (184, "limits", "tree"),
    (253, "allowed", "move_cost", "on_time", "prices", "kept"),
    (261, "crews", "max_moves", "tree", "full"),
    (301, "limits", "max_units", "on_time", "full"),
    (306, "crews", "pins", "tree"),
    (334, "exclusive"),
    (397, "crews", "shutdown"),
    (474, "on_time", "one_station", "full"),
    (523, "allowed", "pins"),
    (609, "limits", "risk", "prices", "full"),
    (60, "efficiency", "hiring", "mid_year", "residual", "shutdown", "one_station"),
    (94, "efficiency", "hiring", "mid_year", "tree"),
    (97, "efficiency", "mid_year", "residual", "tree", "limits"),
]


def bounds_of(life):
    """As it is, and as it treats wide stations."""
    yield by_state_space(life)[0]
    with with_classes(1):
        yield by_state_space(life)[0]


@pytest.mark.parametrize("sample", supported_samples(STEP), ids=str)
def test_it_never_passes_the_optimum(sample):
    life, optimum = solved(*sample)
    assert max(bounds_of(life)) <= optimum + TOLERANCE


@pytest.mark.parametrize("sample", TIGHT, ids=str)
def test_it_meets_the_optimum(sample):
    life, optimum = solved(*sample)
    bounds = list(bounds_of(life))
    assert optimum - 1e-3 <= bounds[0] <= max(bounds) <= optimum + TOLERANCE


def test_it_is_tight_under_every_feature_that_it_claims():
    assert features_in(TIGHT) == claimed_features(STEP)
