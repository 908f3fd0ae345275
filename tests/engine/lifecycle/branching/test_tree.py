"""Branch and price alone, against brute force."""

from unittest import mock

import pytest

from coevo_cp.lifecycle.branching import tree
from coevo_cp.lifecycle.branching.compiled import KERNELS
from coevo_cp.lifecycle.construct import constructions
from coevo_cp.search.budget import Budget
from tests.engine.lifecycle.cases import (
    claimed_features,
    features_in,
    life_of,
    problem_of,
    solved,
    supported_samples,
)
from tests.engine.lifecycle.relaxation.support import TOLERANCE, budget, limits_of, with_classes

STEP = "branch and price"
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
    (627, "idle", "on_time", "shutdown", "one_station", "prices"),
    (753, "insert", "max_moves", "one_station", "full"),
    (50, "efficiency", "hiring", "mid_year", "residual", "shift_plans", "idle"),
    (88, "efficiency", "hiring", "mid_year", "residual", "shift_plans", "shutdown"),
    (51, "processes", "automatic", "unit_cost", "insert", "move_cost"),
    (52, "processes", "idle", "exclusive"),
    (53, "insert", "idle", "move_cost", "kept"),
]


def first_plan(life):
    """The first construction, which is a poor plan."""
    return next(constructions(life, lambda: False), None)


SAMPLES = [each for each in supported_samples(STEP) if first_plan(life_of(problem_of(*each)))]


def search_of(life):
    networks = tree.networks_of(life, limits_of(life), budget())
    return tree.BranchAndPrice(life, networks, first_plan(life), budget())


def bound_of(life, work=20):
    """It is kept from finding plans, since the best would cap a bound that is too high."""
    search = search_of(life)
    search.cost += 10 + abs(search.cost) / 20
    bounds = []
    with mock.patch.object(search, "_evaluate"):
        search.advance(Budget(600, work), lambda plan: None, bounds.append, known=lambda: None)
    return max(bounds)


@pytest.mark.parametrize("sample", SAMPLES, ids=str)
def test_it_never_passes_the_optimum(sample):
    """As it treats wide stations, and with so few labels that it drops most."""
    life, optimum = solved(*sample)
    with with_classes(1), mock.patch.multiple(tree, _FIRST_LABELS=2, _MOST_LABELS=8):
        assert bound_of(life, work=0.2) <= optimum + TOLERANCE


@pytest.mark.parametrize("sample", TIGHT, ids=str)
def test_it_meets_the_optimum(sample):
    life, optimum = solved(*sample)
    assert optimum - 1e-3 <= bound_of(life) <= optimum + TOLERANCE


@pytest.mark.parametrize("sample", TIGHT[-8:], ids=str)
def test_it_finds_a_best_plan(sample):
    life, optimum = solved(*sample)
    search = search_of(life)
    search.advance(budget(), lambda plan: None, lambda bound: None, workers=2)
    assert search.has_ended
    assert life.cost(search.plan) == pytest.approx(optimum)


def test_no_search_compiles_a_kernel_for_other_types():
    KERNELS.compile()
    for sample in TIGHT[-3:]:
        search_of(solved(*sample)[0]).advance(budget(), lambda plan: None, lambda bound: None)
    assert all(len(KERNELS.compiled(entry).signatures) == 1 for entry in KERNELS._entries)


def test_it_is_tight_under_every_feature_that_it_claims():
    assert features_in(TIGHT) == claimed_features(STEP)
