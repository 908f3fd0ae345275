"""Column generation alone, against brute force."""

import pytest

from tests.engine.lifecycle.cases import claimed_features, features_in, solved, supported_samples
from tests.engine.lifecycle.relaxation.support import TOLERANCE, by_column_generation, with_classes

STEP = "column generation"
# Cases in which it meets the optimum, so that any term that is too strong shows.
TIGHT = [
    (1, "risk", "prices", "full"),
    (6, "crews", "one_station", "prices"),
    (39, "max_moves", "one_station", "prices", "kept"),
    (109, "shutdown", "prices"),
    (152, "max_units", "move_cost", "pins"),
    (164, "exclusive", "prices"),
    (184, "limits", "tree"),
    (253, "allowed", "move_cost", "on_time", "prices", "kept"),
    (334, "exclusive"),
    (627, "idle", "on_time", "shutdown", "one_station", "prices"),
    (753, "insert", "max_moves", "one_station", "full"),
    (44, "efficiency", "hiring", "mid_year", "residual", "shift_plans", "tree"),
    (50, "efficiency", "hiring", "mid_year", "residual", "shift_plans", "idle"),
    (88, "efficiency", "hiring", "mid_year", "residual", "shift_plans", "shutdown"),
]


def bounds_of(life):
    """As it is, and as it treats wide stations."""
    yield by_column_generation(life)
    with with_classes(1):
        yield by_column_generation(life)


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
