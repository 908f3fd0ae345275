import pytest

import coevo_cp
from coevo import v1 as pb
from coevo_cp.problems.coevolution.model import RoadmapModel
from tests.engine import random_cases
from tests.engine.market import cases
from tests.engine.support import (
    COUNTED,
    EXAMPLES,
    assert_proves,
    case,
    faults_of,
    request_of,
    solve,
)


def first_family(plan):
    return {tuple(variant.instances) for variant in plan.generations[0].variants}


def test_the_known_optimum_is_proven():
    response = solve(case("coevolve_small"), work_limit=60, **COUNTED)
    assert_proves(response, 1_970_476.69)
    assert [b.name for b in response.baselines] == ["generation_by_generation", "design_then_plan"]


def test_looking_ahead_changes_the_first_family():
    response = solve(case("coevolution", EXAMPLES), work_limit=20, **COUNTED)
    blind = response.baselines[0]
    assert blind.gain > 0
    assert first_family(blind.plan) != first_family(response.plan)


def test_without_downtime_the_line_stays_and_the_family_changes():
    response = solve(case("next_family", EXAMPLES), work_limit=60, skip_baselines=True, **COUNTED)
    generation = response.plan.generations[0]
    assert response.status == pb.STATUS_OPTIMAL
    assert generation.downtime_seconds == 0
    assert not [
        c for c in generation.changes if c.subject in (pb.SUBJECT_CENTER, pb.SUBJECT_RESOURCE)
    ]
    assert any(variant.launched for variant in generation.variants)


def test_a_generation_needs_something_to_offer():
    document = case("coevolve_small")
    document["coevolution"]["generations"][1]["unavailable"] = ["M6.1", "M6.2"]
    assert list(faults_of(document)) == [("coevolution.generations[1].unavailable", "NO_VARIANT")]


def test_a_tree_gets_a_plan_a_bound_and_its_scenarios():
    options = {"method": "METHOD_GENETIC", "workers": 1, "time_limit_seconds": 300}
    response = solve(case("coevolve_tree"), work_limit=0.8, **options)
    assert response.bound > response.objective > 2_000_000
    assert [scenario.probability for scenario in response.scenarios] == pytest.approx([0.4, 0.6])
    assert response.foresight.expected_total >= response.expected_total
    assert "most_likely" in [baseline.name for baseline in response.baselines]


def test_patching_moves_no_module():
    baselines = solve(case("next_family", EXAMPLES), work_limit=60, **COUNTED).baselines
    (patching,) = (baseline for baseline in baselines if baseline.name == "patching")
    assert patching.gain > 0
    assert patching.plan.generations[0].task_moves == 0


def test_a_baseline_without_time_is_marked_as_cut_short():
    options = {"method": "METHOD_GENETIC", "workers": 1, "time_limit_seconds": 300}
    baselines = solve(case("coevolve_chair"), work_limit=0.15, **options).baselines
    assert any(baseline.cut_short for baseline in baselines)


def test_variants_without_lines_get_the_cheapest():
    document = case("coevolution", EXAMPLES)
    best = solve(document, work_limit=60, skip_baselines=True, **COUNTED)
    for generation in best.plan.generations:
        generation.ClearField("stations")
    response = coevo_cp.evaluate(request_of(document), best.plan)
    assert not response.violations
    assert response.objective == pytest.approx(best.objective)
    assert "one was worked out" in response.warnings[-1]


def test_a_plan_that_breaks_a_rule_cannot_be_kept():
    document = case("coevolve_small")
    kept = {"generations": [{"variants": [{"instances": ["M6.1"]}], "stations": [{"centers": 1}]}]}
    assert ("options.kept_plan", "VARIANT_INCOMPLETE") in faults_of(document, kept_plan=kept)


def test_a_tiny_request_without_line_limits_gets_a_small_model(monkeypatch):
    """Cheap centers and a rich market once made room for 1,620 stations."""
    lengths = []
    build = RoadmapModel.__init__

    def counting(self, program, formulation, limits):
        lengths.append(limits.length)
        build(self, program, formulation, limits)

    monkeypatch.setattr(RoadmapModel, "__init__", counting)
    problem = random_cases.coevolution(2) | {"line": {"max_parallel_centers": 2}}
    problem["center"] = {"purchase_cost": 1}
    for generation in problem["generations"]:
        generation.pop("center_prices", None)
    response = solve({"coevolution": problem}, work_limit=0.5, skip_baselines=True, **COUNTED)
    assert response.HasField("plan")
    assert 0 < max(lengths) < 50


def test_a_design_for_a_baseline_knows_no_existing_station():
    problem = cases.coevolution(356, "insert", "logit")
    assert problem["line"]["fixed"]
    response = solve({"coevolution": problem}, workers=1, work_limit=1, time_limit_seconds=300)
    assert "design_then_plan" in [baseline.name for baseline in response.baselines]


def test_patching_works_the_plain_hours_and_hours_only_keeps_the_line():
    """One shift makes 480 units at a center, and 600 with overtime."""
    shift = {"id": "day", "shifts": 1, "hours_per_shift": 8, "days_per_year": 1}
    market = {"survey": {"respondents": [{"outside_utility": -100}]}, "market_size": 600}
    problem = {
        "family": {"modules": [{"id": "m", "instances": [{"id": "i", "seconds": 60, "price": 9}]}]},
        "shift_plans": [shift | {"max_overtime_hours": 2}],
        "existing_line": {"stations": [{"centers": 1, "tasks": ["m"]}]},
        "generations": [market | {"wage_per_hour": 10}] * 2,
    }
    response = solve({"coevolution": problem}, work_limit=1, **COUNTED)
    decisions = {
        baseline.name: [(g.line.centers, g.overtime_hours) for g in baseline.plan.generations]
        for baseline in response.baselines
    }
    assert decisions["patching"] == [(2, 0), (2, 0)]
    assert decisions["hours_only"] == [(1, 2), (1, 2)]
